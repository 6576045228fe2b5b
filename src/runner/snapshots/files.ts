// Works out what becomes of each snapshot file: the entries to write, and those that are obsolete.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { SnapshotFileFindings, SnapshotFormat } from '../../channel/snapshot-findings.js';
import { attempt } from '../../common/errors.js';
import { byPath } from '../../harness/snapshot/inline/check.js';
import { defaultSnapshotPaths } from '../../harness/snapshot/paths.js';
import type { Evidence, FileEvidence } from './evidence.js';

export interface FileUse {
  readonly path: string;
  readonly format: SnapshotFormat;
  /** Empty for a file that no test opened. */
  readonly findings: readonly SnapshotFileFindings[];
  /** The test files that are known to use it. */
  readonly users: readonly string[];
  /** The full names of their tests that ran after a namesake which was skipped or has failed. */
  readonly displaced: readonly string[];
  /** That of every test file which could have entries in it. Undefined if one of them has not run completely. */
  readonly proof: readonly FileEvidence[] | undefined;
}

const FORMATS: readonly SnapshotFormat[] = ['node', 'expect'];

/** `isWhole` says that every test file of the project was to run. */
export function snapshotFilesOf(evidence: Evidence, isWhole: boolean): FileUse[] {
  const findings = [...evidence.findings].flatMap(({ files }) => files);
  const proofOf = (testFiles: readonly string[]): FileUse['proof'] => {
    const found = testFiles.map((path) => evidence.files.get(path));
    return found.every((each): each is FileEvidence => each?.isComplete === true) ? found : undefined;
  };
  // A path that a resolver has given may be that of any other test file too.
  const ofAll = isWhole ? proofOf([...evidence.files.keys()]) : undefined;
  const opened = Array.from(byPath(findings), ([path, all]): FileUse => {
    const format = all[0]?.format ?? 'node';
    const users = [...new Set(all.flatMap((each) => each.users))];
    const isOwn = users.every((testFile) => defaultSnapshotPaths(testFile)[format] === path);
    const displaced = users.flatMap((testFile) => [...(evidence.files.get(testFile)?.displaced ?? [])]);
    return { path, format, findings: all, users, displaced, proof: isOwn ? proofOf(users) : ofAll };
  });
  const used = new Set(opened.flatMap(({ path, format, users }) => [path, ...users.map((user) => format + user)]));
  const unopened = [...evidence.files.keys()].flatMap((testFile) =>
    FORMATS.flatMap((format) => {
      const path = defaultSnapshotPaths(testFile)[format];
      const proof = proofOf([testFile]);
      if (!proof || used.has(path) || used.has(format + testFile) || !existsSync(path)) return [];
      return { path, format, findings: [], users: [testFile], displaced: [], proof };
    }),
  );
  return [...opened, ...unopened];
}

/** The snapshot files beside these test files that are named after a script which does not exist. */
export function orphansBeside(testFiles: Iterable<string>): string[] {
  const list = (folder: string): string[] => attempt(() => readdirSync(folder)) ?? [];
  return [...new Set(Array.from(testFiles, (path) => dirname(path)))].flatMap((folder) => {
    const names = list(folder);
    const inFolder = names.includes('__snapshots__') ? list(join(folder, '__snapshots__')) : [];
    const scripts = [...names, ...inFolder].flatMap(
      (name) => /^(.+\.[cm]?[jt]sx?)\.snap(?:shot)?$/.exec(name)?.[1] ?? [],
    );
    const gone = [...new Set(scripts)].filter((name) => !names.includes(name));
    return gone.flatMap((name) =>
      Object.values(defaultSnapshotPaths(join(folder, name))).filter((path) => existsSync(path)),
    );
  });
}
