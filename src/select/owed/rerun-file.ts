// The file of `--rerun-failures`: a list with one entry for each attempt, which holds the records by file.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { codeOf, messageOf } from '../../common/errors.js';
import { JobError } from '../../common/job-error.js';
import { isMapping, type Mapping } from '../../common/objects.js';
import { relativePath } from '../../common/paths.js';
import { writeWhole } from '../../common/whole-file.js';
import { isEvidence } from '../inputs/evidence.js';
import type { FileRecord, RecordedTest } from './file-record.js';
import { isFileRecord, type RecordStore, type Records } from './record-store.js';

/** In version 1, a file's entry is a list of these: its topmost tests that passed with all below them. */
interface Version1Pass {
  /** The names from the top of the file down. */
  path: string[];
  /** Among all the tests of that path, whichever of several suites of one name they are in. */
  occurrence: number;
  suite: boolean;
  attempt: number;
  children: Version1Pass[];
}

function isVersion1(value: unknown): value is Version1Pass[] {
  const isPass = ({ path, occurrence, attempt, children }: Mapping) =>
    Number.isInteger(occurrence) && Number.isInteger(attempt) && Array.isArray(path) && isVersion1(children);
  return Array.isArray(value) && value.every((pass) => isMapping(pass) && isPass(pass));
}

const recordedPass = ({ path, occurrence, suite, attempt, children }: Version1Pass): RecordedTest => ({
  name: String(path.at(-1)),
  occurrence,
  suite,
  passedOn: attempt,
  children: children.map(recordedPass),
});

/** Those of the first sibling of this name, which is added if need be. Undefined when that one passed as a whole. */
function childrenOfOwed(siblings: RecordedTest[], name: string): RecordedTest[] | undefined {
  const first = siblings.findLast((test) => test.name === name && test.occurrence === 0);
  if (first) return first.passedOn === undefined ? first.children : undefined;
  const children: RecordedTest[] = [];
  siblings.push({ name, occurrence: 0, suite: true, children });
  return children;
}

/**
 * Puts each pass under the first suite or test of its parent's name, as there the two ways of counting agree. A pass
 * from a later namesake then has an occurrence that no test there has, so its test runs again.
 */
function fromVersion1(passes: readonly Version1Pass[]): FileRecord {
  const tests: RecordedTest[] = [];
  for (const pass of passes) {
    let siblings: RecordedTest[] | undefined = tests;
    for (const name of pass.path.slice(0, -1)) siblings &&= childrenOfOwed(siblings, name);
    siblings?.push(recordedPass(pass));
  }
  return { standing: 'unproven', tests };
}

/** A file that holds something else is refused, as the run would overwrite it. */
function readAttempts(path: string): Mapping[] {
  try {
    const attempts: unknown = JSON.parse(readFileSync(path, 'utf8').trim() || '[]');
    if (Array.isArray(attempts) && attempts.every(isMapping)) return attempts;
  } catch (error) {
    const code = codeOf(error);
    if (code === 'ENOENT') return [];
    if (code) throw new JobError(`--rerun-failures cannot read ${path}: ${messageOf(error)}`);
  }
  throw new JobError(`--rerun-failures: ${path} is not a record of earlier runs; delete it or name another file`);
}

/** Only the last attempt is read again, and evidence is most of the file's size. */
const withoutEvidence = (attempt: Mapping): Mapping =>
  Object.fromEntries(
    Object.entries(attempt).map(([file, record]) => [
      file,
      isMapping(record) ? { ...record, evidence: undefined } : record,
    ]),
  );

/** `attempt` is the number of the run that is about to start, from 0. */
export function rerunFile(name: string, cwd: string): RecordStore & { readonly attempt: number } {
  const path = resolve(cwd, name);
  const earlier = readAttempts(path).map(withoutEvidence);

  /** What Node's runner wrote is passed over. */
  function read(): Records {
    const records = new Map<string, FileRecord>();
    for (const [file, stored] of Object.entries(readAttempts(path).at(-1) ?? {})) {
      const record = isVersion1(stored) ? fromVersion1(stored) : stored;
      if (!isFileRecord(record) || (record.evidence !== undefined && !isEvidence(record.evidence))) continue;
      records.set(resolve(cwd, file), record);
    }
    return records;
  }

  function update(changed: Records): void {
    const entries = [...changed].map(([file, record]) => [relativePath(cwd, file), record]);
    const entry = { ...readAttempts(path).at(-1), ...Object.fromEntries(entries) };
    try {
      writeWhole(path, JSON.stringify([...earlier, entry]));
    } catch (error) {
      throw new JobError(`--rerun-failures cannot write ${path}: ${messageOf(error)}`);
    }
  }

  return { attempt: earlier.length, read, update };
}
