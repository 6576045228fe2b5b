// The comments by which a test file chooses its environment and tags all its tests.
import { messageOf } from '../../common/errors.js';

export interface FileComments {
  readonly environment: string | undefined;
  readonly environmentOptions: Record<string, unknown> | undefined;
  readonly tags: string[];
}

function parseOptions(text: string): Record<string, unknown> {
  try {
    return JSON.parse(text.replace(/\*\/\s*$/, ''));
  } catch (error) {
    throw new Error(`The comment @vitest-environment-options must hold JSON: ${messageOf(error)}`);
  }
}

/** As in Vitest, the whole text is searched, and Jest's comments count too. */
export function readComments(source: string): FileComments {
  const options = /@(?:vitest|jest)-environment-options\s+(.+)/.exec(source)?.[1];
  return {
    environment: /@(?:vitest|jest)-environment\s+([\w-]+)/.exec(source)?.[1],
    environmentOptions: options === undefined ? undefined : parseOptions(options),
    tags: Array.from(source.matchAll(/(?:\/\/|\*)\s*@module-tag\s+([\w\-/]+)\b/g), ([, tag = '']) => tag),
  };
}
