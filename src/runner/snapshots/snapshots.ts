// The runner's part in snapshots. Once the last test file has run, it writes what the processes have recorded into
// snapshot files and sources, and names the snapshots that are obsolete.
import { applyEdits, type SourceFindings } from '../../channel/snapshot-findings.js';
import { messageOf } from '../../common/errors.js';
import { relativePath } from '../../common/paths.js';
import { writeWhole } from '../../common/whole-file.js';
import { byPath, checkFindings } from '../../harness/snapshot/inline/check.js';
import type { RunPlan } from '../../select/plan.js';
import type { RunContext } from '../context.js';
import { Evidence } from './evidence.js';
import { type FileUse, orphansBeside, snapshotFilesOf } from './files.js';

const MOST_NAMED = 20;

function listed(keys: readonly string[]): string {
  const rest = keys.length > MOST_NAMED ? ` and ${keys.length - MOST_NAMED} more` : '';
  return (
    keys
      .slice(0, MOST_NAMED)
      .map((key) => JSON.stringify(key))
      .join(', ') + rest
  );
}

export class RunSnapshots {
  readonly #evidence = new Evidence();

  /** Make it before the first file starts. */
  constructor(
    private readonly plan: RunPlan,
    private readonly context: RunContext,
  ) {
    context.stream.subscribe(this.#evidence.listen);
  }

  /** Call it after every process has ended. False if something was refused, which a process or a failed point reports. */
  finish(): boolean {
    const { plan, context } = this;
    const { files, findings } = this.#evidence;
    if (plan.options.harness.list) return true;
    const isWhole =
      !plan.project.namedFilesOnly && plan.entries.every(({ file, skip }) => !skip && files.has(file.path));
    const uses = snapshotFilesOf(this.#evidence, isWhole);
    const sources = byPath([...findings].flatMap((each) => each.sources));
    const outcomes = [
      ...uses.map((use) => this.#reporting('snapshots in', use.path, () => this.#settle(use))),
      ...Array.from(sources, ([path, found]) =>
        this.#reporting('inline snapshots of', path, () => writeSource(path, found)),
      ),
    ];
    if (isWhole && [...files.values()].some(({ isComplete }) => isComplete)) {
      for (const path of orphansBeside(files.keys()).filter((orphan) => !uses.some((use) => use.path === orphan)))
        this.#tell(`${relativePath(context.options.cwd, path)} is obsolete, as its test file is gone. Delete it`);
    }
    return outcomes.every(Boolean);
  }

  #settle(use: FileUse): boolean {
    if (!use.proof && use.findings.every(({ recorded }) => recorded.length === 0)) return true;
    const { settleFile } = require('./entries.js') as typeof import('./entries.js');
    const users = this.plan.files.filter(({ path }) => use.users.includes(path));
    const drops = users.length > 0 && users.every(({ subproject }) => subproject.options.harness.updateSnapshots);
    const obsolete = settleFile(use, drops);
    if (obsolete.length === 0) return true;
    const count = `${obsolete.length} obsolete snapshot${obsolete.length === 1 ? '' : 's'}`;
    const name = relativePath(this.context.options.cwd, use.path);
    if (drops) this.#tell(`removed ${count} from ${name}: ${listed(obsolete)}`);
    else {
      const text = `${name} has ${count}, which --update-snapshots removes: ${listed(obsolete)}`;
      if (use.proof?.some(({ forbidsObsolete }) => forbidsObsolete)) throw new Error(text);
      this.#tell(text);
    }
    return true;
  }

  /** The caller of `run()` gets the events that Node would give. */
  #tell(text: string): void {
    if (!this.plan.project.programmatic) this.context.stream.notice(text);
  }

  #reporting(what: string, path: string, write: () => boolean): boolean {
    try {
      return write();
    } catch (error) {
      const { expected, actual } = error as { expected?: string; actual?: string };
      const name = `${what} ${relativePath(this.context.options.cwd, path)}`;
      const diagnostics = { type: 'file', message: messageOf(error), expected, actual } as const;
      this.context.stream.point({ ok: false, name, diagnostics });
      return false;
    }
  }
}

function writeSource(path: string, findings: readonly SourceFindings[]): boolean {
  if (findings.some(({ isRefused }) => isRefused)) return false;
  checkFindings(path, findings);
  const changes = findings.flatMap(({ change }) => change ?? []);
  const edits = changes.flatMap((change) => change.edits);
  if (changes[0]) writeWhole(path, applyEdits(changes[0].source, edits));
  return true;
}
