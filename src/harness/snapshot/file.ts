import type { SnapshotFileFindings, SnapshotFormat } from '../../channel/snapshot-findings.js';
import { obtain } from '../../common/memoized.js';
import { fileError, readText } from './disk.js';
import { parseSnapshots, type Snapshots } from './format.js';

/** Undefined if there is no such file. */
export function readSnapshots(path: string): Snapshots | undefined {
  const text = readText(path);
  try {
    return text === undefined ? undefined : parseSnapshots(text, path);
  } catch (error) {
    throw fileError('read', path, error, `It is malformed (${error}): repair it, or delete it and update.`);
  }
}

/** Numbers the snapshots of all the tests in a file that have one full name. */
class Counter {
  #highest = 0;
  readonly #returned: number[] = [];

  take(): number {
    return this.#returned.sort((a, b) => b - a).pop() ?? ++this.#highest;
  }

  giveBack(number: number): void {
    this.#returned.push(number);
  }
}

/** One snapshot file: what it holds, and what this process has asked of it and recorded for it. */
export class SnapshotFile {
  readonly asked = new Set<string>();
  readonly recorded: Snapshots = new Map();
  /** By test file, and then by name. */
  readonly #counters = new Map<string, Map<string, Counter>>();
  #stored: Snapshots | undefined;

  constructor(
    readonly path: string,
    readonly format: SnapshotFormat,
  ) {}

  /** Undefined if the file does not exist. */
  get stored(): Snapshots | undefined {
    this.#stored ??= readSnapshots(this.path);
    return this.#stored;
  }

  get findings(): SnapshotFileFindings {
    const { path, format, asked, recorded } = this;
    return { path, format, users: [...this.#counters.keys()], asked: [...asked], recorded: [...recorded] };
  }

  counterOf(testFile: string, name: string): Counter {
    const counters = obtain(this.#counters, testFile, () => new Map());
    return obtain(counters, name, () => new Counter());
  }

  /** The highest number among the stored keys of a name. */
  countOf(name: string): number {
    const rests = [...(this.stored?.keys() ?? [])].map((key) => key.startsWith(name) && key.slice(name.length));
    return rests.reduce((most, rest) => (rest && /^ \d+$/.test(rest) ? Math.max(most, Number(rest)) : most), 0);
  }
}
