// Under `--update-snapshots`, writes the inline snapshots once the last file has run. Until then every process loads the
// same sources, so all agree on where a call is, and two values of one call are noticed whichever processes got them.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { attempt, messageOf } from '../common/errors.js';
import { relativePath } from '../common/paths.js';
import { writeWhole } from '../common/whole-file.js';
import { byPath, checkFindings, FINDINGS_VARIABLE, type Findings } from '../harness/snapshot/inline/findings.js';
import type { ProjectFile } from '../select/project.js';
import type { RunContext } from './context.js';

export interface InlineSnapshots {
  /** The environment of a test process, from the one that it would have had. */
  environment(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv;
  /** Call it after every process has ended. False if a source was refused, which a process or a failed point reports. */
  write(): boolean;
}

function takeFindings(folder: string): Findings[] {
  // A process that was killed while it wrote has left a draft.
  const names = readdirSync(folder).filter((name) => name.endsWith('.json'));
  const findings = names.flatMap((name): Findings[] => JSON.parse(readFileSync(join(folder, name), 'utf8')));
  rmSync(folder, { recursive: true, force: true });
  return findings;
}

/** Undefined if every snapshot matched. */
function editedSource(findings: readonly Findings[]): string | undefined {
  const changes = findings.flatMap(({ change }) => change ?? []);
  const edits = new Map(changes.flatMap((change) => change.edits).map((edit) => [edit.start, edit]));
  let source = changes[0]?.source;
  for (const { start, end, text } of [...edits.values()].sort((a, b) => b.start - a.start))
    source &&= source.slice(0, start) + text + source.slice(end);
  return source;
}

/** Undefined when nothing is updated. Also without a temporary folder, which fails only a file that needs one. */
export function startInlineSnapshots(
  files: readonly ProjectFile[],
  { options, stream }: RunContext,
): InlineSnapshots | undefined {
  const updates = files.some(({ subproject }) => subproject.options.harness.updateSnapshots);
  const folder = updates && attempt(() => mkdtempSync(join(tmpdir(), 'tsr-snapshots-')));
  if (!folder) return undefined;

  function writeSource([path, findings]: [string, Findings[]]): boolean {
    if (findings.some(({ isRefused }) => isRefused)) return false;
    try {
      checkFindings(path, findings);
      const source = editedSource(findings);
      if (source !== undefined) writeWhole(path, source);
      return true;
    } catch (error) {
      const { expected, actual } = error as { expected?: string; actual?: string };
      const name = `inline snapshots of ${relativePath(options.cwd, path)}`;
      stream.point({ ok: false, name, diagnostics: { type: 'file', message: messageOf(error), expected, actual } });
      return false;
    }
  }

  return {
    environment: (env) => ({ ...env, [FINDINGS_VARIABLE]: folder }),
    write: () => [...byPath(takeFindings(folder))].map(writeSource).every(Boolean),
  };
}
