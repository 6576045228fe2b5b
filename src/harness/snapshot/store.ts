// The snapshots of one session: their settings, the files in use, and what the runner is told at the end.
import { resolve } from 'node:path';
import type { SnapshotFindings, SnapshotFormat } from '../../channel/snapshot-findings.js';
import { checkFunction, invalidState } from '../../common/argument-errors.js';
import { obtain } from '../../common/memoized.js';
import { AttemptSnapshots, type SharedSnapshots, type Taker } from './attempt.js';
import { SnapshotFile } from './file.js';
import { InlineUpdate } from './inline/update.js';
import { defaultSnapshotPaths } from './paths.js';
import { checkSerializers } from './serialize.js';
import type { SnapshotSerializer, SnapshotSettings } from './types.js';

type PathResolver = (testFile: string | undefined) => unknown;

export class SnapshotStore implements SnapshotSettings, SharedSnapshots {
  /** Those of `t.assert`. Undefined for the default. */
  serializers: readonly SnapshotSerializer[] | undefined;
  /** The options of pretty-format for the snapshots of `expect`, over the usual ones. */
  printOptions: object = {};
  /** Where a test file's snapshots are, if not at their default path. A test file asks once for each format. */
  readonly resolvePath: Partial<Record<SnapshotFormat, PathResolver>> = {};
  /** Whether an obsolete entry fails the run, where otherwise it is only named. */
  forbidsObsolete = false;
  inline: InlineUpdate | undefined;
  #recording: 'all' | 'missing' | undefined;
  readonly #byPath = new Map<string, SnapshotFile>();
  readonly #byTestFile = new Map<string, SnapshotFile>();
  readonly #attempts: AttemptSnapshots[] = [];

  constructor(private readonly testFiles: readonly string[]) {}

  /** Call it before the test files load, so that it can tell later whether one has changed since. */
  startRecording(which: 'all' | 'missing'): void {
    this.#recording = which;
    this.inline ??= new InlineUpdate(this.testFiles);
  }

  records(isMissing: boolean): boolean {
    return this.#recording === 'all' || (this.#recording === 'missing' && isMissing);
  }

  setResolveSnapshotPath(fn: PathResolver): void {
    checkFunction(fn, 'fn');
    this.resolvePath.node = fn;
  }

  setDefaultSnapshotSerializers(serializers: readonly SnapshotSerializer[]): void {
    checkSerializers(serializers, 'serializers');
    this.serializers = [...serializers];
  }

  forAttempt(taker: Taker): AttemptSnapshots {
    const snapshots = new AttemptSnapshots(this, taker);
    if (this.#recording) this.#attempts.push(snapshots);
    return snapshots;
  }

  fileOf(testFile: string | undefined, format: SnapshotFormat): SnapshotFile {
    return obtain(this.#byTestFile, `${format} ${testFile}`, () => {
      const custom = this.resolvePath[format];
      const given = custom ? custom(testFile) : testFile && defaultSnapshotPaths(testFile)[format];
      if (typeof given !== 'string')
        throw Object.assign(invalidState('Invalid snapshot filename.'), { filename: given });
      const path = resolve(given);
      return obtain(this.#byPath, path, () => new SnapshotFile(path, format));
    });
  }

  /** `refusals` are the reasons why sources cannot be updated. They fail the test file. */
  finish(): { findings: SnapshotFindings; refusals: unknown[] } {
    // A test may have been marked as todo after it took its snapshots.
    for (const snapshots of this.#attempts.splice(0)) if (snapshots.taker.unrecordable()) snapshots.discard();
    const { sources = [], refusals = [] } = this.inline?.finish() ?? {};
    const files = Array.from(this.#byPath.values(), (file) => file.findings);
    return { findings: { files, sources, forbidsObsolete: this.forbidsObsolete || undefined }, refusals };
  }
}
