// Vitest and QUnit write a YAML block for each error of a test. TAP allows one, so the others reach a report as text.
import type { Mapping } from '../../common/objects.js';
import { readDiagnostics } from '../../tap/parse/point-event.js';
import { dedent } from './fields.js';

/** Takes out of the lines after a point the blocks that `isError` accepts. Vitest closes only the last of them. */
export function furtherBlocks(
  lines: readonly string[],
  isError: (block: Mapping) => boolean,
): { blocks: Mapping[]; rest: readonly string[] } {
  const blocks: Mapping[] = [];
  const rest: string[] = [];
  for (let start = 0; start < lines.length; ) {
    const margin = /^( *)---$/.exec(lines[start] ?? '')?.[1];
    let end = start + 1;
    if (margin !== undefined) {
      while (end < lines.length && lines[end] !== `${margin}---` && lines[end - 1] !== `${margin}...`) end++;
    }
    const taken = lines.slice(start, end);
    const body = taken.slice(1).filter((line) => line !== `${margin}...`);
    const block = body.length > 0 ? readDiagnostics(`${dedent(body).join('\n')}\n`) : null;
    if (block && isError(block)) blocks.push(block);
    else for (const line of taken) rest.push(line);
    start = end;
  }
  return { blocks, rest };
}
