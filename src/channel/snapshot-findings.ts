// What a test process tells the runner of its snapshots, as it exits. Only the runner writes snapshot files and sources,
// after the last test file. Until then every process reads the same text, and what two of them found can be compared.

/** `node` is the format of `t.assert.snapshot`, and `expect` that of `toMatchSnapshot`. */
export type SnapshotFormat = 'node' | 'expect';

export interface SnapshotFileFindings {
  /** Absolute. */
  readonly path: string;
  readonly format: SnapshotFormat;
  /** The test files that used it. */
  readonly users: readonly string[];
  /** The keys that tests asked for, such as `cart > adds an item 1`. */
  readonly asked: readonly string[];
  readonly recorded: readonly (readonly [key: string, value: string])[];
}

/** Replaces the text between two offsets. */
export interface SourceEdit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The inline snapshots of one source file. */
export interface SourceFindings {
  /** The real path. */
  readonly path: string;
  /** The text that each call gave, whether or not its snapshot matched. */
  readonly calls: readonly { readonly line: number; readonly column: number; readonly text: string }[];
  /** Absent if every snapshot matched. `source` is the file as it was loaded. */
  readonly change?: { readonly source: string; readonly edits: readonly SourceEdit[] };
  /** The process has failed its test file over this source, so no other's findings are written into it either. */
  readonly isRefused?: true;
}

export interface SnapshotFindings {
  readonly files: readonly SnapshotFileFindings[];
  readonly sources: readonly SourceFindings[];
  /** Tests may have asked for more than this says, as in a worker thread that was terminated. */
  readonly isPartial?: boolean;
  /** An obsolete entry of its test file fails the run. */
  readonly forbidsObsolete?: boolean | undefined;
}

/** Several processes may have sent the same edit. */
export function applyEdits(source: string, edits: readonly SourceEdit[]): string {
  const distinct = [...new Map(edits.map((edit) => [edit.start, edit])).values()];
  return distinct
    .sort((a, b) => b.start - a.start)
    .reduce((edited, { start, end, text }) => edited.slice(0, start) + text + edited.slice(end), source);
}

/** A test's full name, with which its keys begin. A suite without a name, which a dialect may allow, is left out. */
export const joinNames = (names: readonly string[]): string =>
  names.filter((name, index) => name !== '' || index === names.length - 1).join(' > ');
