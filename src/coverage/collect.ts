// The runner's side of coverage: the environment that makes processes record it, and the sum of what they recorded.
import { resolve } from 'node:path';
import { realPath } from '../common/disk.js';
import { changedLines } from './changed-lines.js';
import { Measurement } from './measure.js';
import { gateOnTotal } from './model/gates.js';
import { coverageOf, type FileEntry } from './model/merge.js';
import type { Coverage, Gate, Thresholds } from './model.js';
import { type RecordingFolder, RecordingFolders } from './recording/folders.js';
import { requestedFilesIn, threadsIn } from './recording/read.js';
import { SourceFilter, type SourceFilterOptions } from './source-filter.js';
import { sourceReader } from './sources/source.js';

export interface CollectOptions extends SourceFilterOptions {
  all: boolean;
  thresholds: Thresholds;
  perFile?: boolean;
  /** For one package of several. False for the files of the others, which count only if they are loaded. */
  isOwnFile?: (path: string) => boolean;
  /** The run's environment, whose own NODE_V8_COVERAGE is served too. */
  env: Readonly<Record<string, string | undefined>>;
}

export interface Collected {
  readonly sum: Coverage;
  /**
   * By the key of its test file, what each that recorded apart has reached. It has only the items with a count, and is
   * meant to be given to a later `finish`. A file is missing if any of its counts are in doubt.
   */
  readonly byTestFile: Map<string, Coverage>;
}

export interface Collector {
  /**
   * The environment of a test process, from the one that it would have without coverage. With `testFile`, the process
   * and its children record apart from all others.
   */
  environment(env: NodeJS.ProcessEnv, testFile?: RecordingFolder['testFile']): NodeJS.ProcessEnv;
  /**
   * Call it after every process has ended. `kept` are the counts of the test files that did not run again, and `passed`
   * the keys of those that ran to their end and passed.
   */
  finish(kept: readonly Coverage[], passed: ReadonlySet<string>): Collected;
  /** Removes the temporary folder. */
  dispose(): void;
}

/** Bounds the memory and the disk space of the counts by test file. The files beyond it run again when a gate needs them. */
const MAX_KEPT_ITEMS = 300_000;
const LOST = 'a process could not write its counts, as when the temporary folder is full';

const itemsIn = ({ files }: Coverage): number =>
  files.reduce((sum, file) => sum + file.statements.length + file.branches.length + file.functions.length, 0);

export function startCoverage(options: CollectOptions): Collector {
  // Node names modules by their real paths.
  const cwd = realPath(options.cwd);
  const filter = new SourceFilter({ ...options, cwd, testFiles: options.testFiles.map(realPath) });
  const read = sourceReader();
  // git is asked before the tests run, so that a bad ref costs no time and the files that tests write are no changes.
  const { changed: ref } = options;
  const changes = ref === undefined ? undefined : changedLines(cwd, ref === true ? undefined : ref, read);
  const isOwn = (path: string) => options.isOwnFile?.(path) ?? true;
  const folders = new RecordingFolders(cwd, filter.hasDependencies);

  /** A run that counted nothing has measured the wrong thing, unless there was nothing to count. */
  function withoutEntries(measurement: Measurement): Coverage {
    const sources = filter.candidates().filter((path) => isOwn(path) && filter.has(path));
    // Such as a package of end-to-end tests. With a glob, the fault may be the glob's.
    if (options.isOwnFile && options.include.length === 0 && sources.length === 0) return coverageOf([], []);
    // `import type` loads no file.
    const isAllEmpty = sources.every((path) => read(path)?.hasNothingToCover());
    const empty = [...measurement.emptySources(), ...(isAllEmpty ? sources : [])].map((path) => filter.relative(path));
    return coverageOf([], [gateOf(options)], empty);
  }

  function readRecordings(measurement: Measurement, passed: ReadonlySet<string>) {
    const byTestFile = new Map<string, Coverage>();
    const lost: FileEntry[] = [];
    let room = MAX_KEPT_ITEMS;
    for (const { path, testFile } of folders.all) {
      const hasPassed = testFile !== undefined && passed.has(testFile.key);
      let [hasCounts, isLost] = [false, false];
      measurement.startPart();
      for (const thread of threadsIn(path)) {
        for (const evaluation of thread.evaluations) measurement.add(evaluation);
        hasCounts ||= thread.hasCounts;
        isLost ||= thread.isLost;
      }
      for (const file of requestedFilesIn(path)) measurement.addRequested(file);
      if (isLost || (hasPassed && !hasCounts)) {
        // Nothing tells which sources that process had loaded, so the entry is named after what started it.
        lost.push({ path: testFile ? filter.relative(testFile.path) : '(a test process)', loaded: true, reason: LOST });
        continue;
      }
      const reached = hasPassed && room > 0 ? measurement.reachedInPart() : undefined;
      if (testFile && reached) {
        const counts = coverageOf(reached, []);
        byTestFile.set(testFile.key, counts);
        room -= itemsIn(counts);
      }
    }
    return { byTestFile, lost };
  }

  return {
    environment: (env, testFile) => folders.environment(env, testFile),
    finish(kept, passed) {
      if (options.env.NODE_V8_COVERAGE) folders.copyCountsTo(resolve(cwd, options.env.NODE_V8_COVERAGE));
      const measurement = new Measurement({ cwd, read }, filter);
      const { byTestFile, lost } = readRecordings(measurement, passed);
      const earlier = kept.flatMap(({ files }) => files);
      for (const path of new Set(earlier.map((file) => file.path))) measurement.addKept(resolve(cwd, path));
      if (options.all) for (const path of filter.candidates().filter(isOwn)) measurement.addUnloaded(path);
      // A changed file that no test loads is what --coverage-changed is there to catch.
      for (const path of changes?.files.filter((each) => isOwn(each) && filter.mayBeSource(each)) ?? []) {
        if (changes?.linesOf(path).length) measurement.addUnloaded(path);
      }
      const entries = [...measurement.entries(), ...earlier, ...lost].map((entry) => {
        const changed = changes?.linesOf(resolve(cwd, entry.path)) ?? [];
        return changed.length > 0 ? { ...entry, changed } : entry;
      });
      return {
        byTestFile,
        sum: entries.length > 0 ? coverageOf(entries, [gateOf(options)]) : withoutEntries(measurement),
      };
    },
    dispose: () => folders.remove(),
  };
}

const gateOf = ({ thresholds, perFile = false, changed }: CollectOptions): Gate => ({
  ...gateOnTotal(thresholds),
  perFile,
  changedSince: changed === true ? 'HEAD' : (changed ?? null),
});
