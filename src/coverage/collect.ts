// The runner's side of coverage: the environment that makes processes record it, and the sum of what they recorded.
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { realPath } from '../common/disk.js';
import { messageOf } from '../common/errors.js';
import { JobError } from '../common/job-error.js';
import { isInPackage } from '../common/paths.js';
import { changedLines } from './changed-lines.js';
import { Measurement } from './measure.js';
import { gateOnTotal } from './model/gates.js';
import { coverageOf } from './model/merge.js';
import type { Coverage, Gate, Thresholds } from './model.js';
import { layoutOf, withPreload } from './recording/layout.js';
import { countsFiles, evaluationsIn, requestedFilesIn } from './recording/read.js';
import { SourceFilter, type SourceFilterOptions } from './source-filter.js';
import { sourceReader } from './sources/source.js';

export interface CollectOptions extends SourceFilterOptions {
  all: boolean;
  thresholds: Thresholds;
  perFile?: boolean;
  /** The git ref of `--coverage-changed`, or true for uncommitted changes. */
  changed?: string | true;
  /** For one package of several. False for the files of the others, which count only if they are loaded. */
  isOwnFile?: (path: string) => boolean;
  /** The run's environment, whose own NODE_V8_COVERAGE is served too. */
  env: Readonly<Record<string, string | undefined>>;
}

export interface Collector {
  /** The environment of a test process, from the one that it would have without coverage. */
  environment(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv;
  /** Call it after every process has ended. `kept` are the counts of the test files that did not run again. */
  finish(kept: readonly Coverage[]): Coverage;
  /** Removes the temporary folder. */
  dispose(): void;
}

export function startCoverage(options: CollectOptions): Collector {
  // Node names modules by their real paths.
  const cwd = realPath(options.cwd);
  const filter = new SourceFilter({ ...options, cwd, testFiles: options.testFiles.map(realPath) });
  const read = sourceReader();
  // git is asked before the tests run, so that a bad ref costs no time and the files that tests write are no changes.
  const { changed: ref } = options;
  const changesOf = ref === undefined ? () => [] : changedLines(cwd, ref === true ? undefined : ref, read);
  const ownFiles = () => filter.candidates().filter((path) => options.isOwnFile?.(path) ?? true);

  /** A run that counted nothing has measured the wrong thing, unless there was nothing to count. */
  function withoutEntries(measurement: Measurement): Coverage {
    const sources = ownFiles().filter((path) => filter.has(path));
    // Such as a package of end-to-end tests. With a glob, the fault may be the glob's.
    if (options.isOwnFile && options.include.length === 0 && sources.length === 0) return coverageOf([], []);
    // `import type` loads no file.
    const isAllEmpty = sources.every((path) => read(path)?.hasNothingToCover());
    const empty = [...measurement.emptySources(), ...(isAllEmpty ? sources : [])].map((path) => filter.relative(path));
    return coverageOf([], [gateOf(options)], empty);
  }

  const folder = mkdtempSync(join(tmpdir(), 'tsr-coverage-'));
  const { logs, texts, dependencies, runner } = layoutOf(folder);
  mkdirSync(logs);
  mkdirSync(texts);
  writeFileSync(runner(process.pid), '');
  if (filter.hasDependencies || isInPackage(join(cwd, sep))) writeFileSync(dependencies, '');
  return {
    environment: (env) => ({
      ...env,
      NODE_V8_COVERAGE: folder,
      NODE_OPTIONS: withPreload(env.NODE_OPTIONS),
      // V8 counts no blocks in code that comes from a cache.
      NODE_DISABLE_COMPILE_CACHE: '1',
    }),
    finish(kept) {
      if (options.env.NODE_V8_COVERAGE) copyCounts(folder, resolve(cwd, options.env.NODE_V8_COVERAGE));
      const measurement = new Measurement({ cwd, read }, filter);
      for (const evaluation of evaluationsIn(folder)) measurement.add(evaluation);
      for (const path of requestedFilesIn(folder)) measurement.addRequested(path);
      // A changed file that no test loads is what --coverage-changed is there to catch.
      for (const path of options.all || ref !== undefined ? ownFiles() : []) {
        if (options.all || changesOf(path).length > 0) measurement.addUnloaded(path);
      }
      const earlier = kept.flatMap(({ files, unmeasured }) => [...files, ...unmeasured]);
      const entries = [...measurement.entries(), ...earlier].map(({ changed: _, ...entry }) => {
        const changed = changesOf(resolve(cwd, entry.path));
        return changed.length > 0 ? { ...entry, changed } : entry;
      });
      return entries.length > 0 ? coverageOf(entries, [gateOf(options)]) : withoutEntries(measurement);
    },
    dispose: () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }),
  };
}

const gateOf = ({ thresholds, perFile = false, changed }: CollectOptions): Gate => ({
  ...gateOnTotal(thresholds),
  perFile,
  changedSince: changed === true ? 'HEAD' : (changed ?? null),
});

/** Gives the user's own NODE_V8_COVERAGE folder the files that it would have got. */
function copyCounts(folder: string, destination: string): void {
  try {
    mkdirSync(destination, { recursive: true });
    for (const name of countsFiles(folder)) copyFileSync(join(folder, name), join(destination, name));
  } catch (error) {
    throw new JobError(`cannot write to the folder of NODE_V8_COVERAGE: ${messageOf(error)}`);
  }
}
