// `--failed`, `--rerun-failures` and a watch: each leaves out the tests whose recorded passes still hold.
import { relativePath } from '../../common/paths.js';
import { plural } from '../../common/text.js';
import { warn } from '../../common/warn.js';
import { digestOf } from '../inputs/disk-view.js';
import { type Effect, effectInWords } from '../inputs/inputs.js';
import { PresentInputs } from '../inputs/present-inputs.js';
import type { Decision, Selector } from '../plan.js';
import type { Project, ProjectFile } from '../project.js';
import { fileKey } from '../subproject.js';
import { type FileRecord, hasPasses, isWhole, withoutNamesakesOfOwed, withoutPartsOfTests } from './file-record.js';
import { rerunFile } from './rerun-file.js';
import { keptCounts, lastRecords } from './standings.js';

const inWords = (effect: Effect, { options }: Project): string =>
  effectInWords(effect, relativePath(options.cwd, effect.path) || 'the project');

/** `--failed`: the files that owe something, each without its tests whose passes still hold. */
export const withoutPassed =
  (project: Project): Selector =>
  (files) => {
    const records = lastRecords(files, project);
    if (!records) {
      warn('there is no usable record of an earlier run, so every test runs');
      return () => ({ run: {}, why: 'has no recorded pass' });
    }
    const present = new PresentInputs(files, project);
    return (file) => {
      const record = records.of(file);
      if (!hasPasses(record)) return { run: {}, why: 'has no recorded pass' };
      const effect = present.changeSince(file, record);
      if (effect) return { run: { deferred: record.standing === 'passed' }, why: inWords(effect, project) };
      const counts = keptCounts(file, record);
      if (record.standing === 'passed') return { skip: 'recorded-pass', counts };
      const known = withoutNamesakesOfOwed(withoutPartsOfTests(record.tests));
      return { run: { known, omitPassed: true }, why: 'has tests without a recorded pass', counts };
    };
  };

/** Earlier releases kept no counts. Their passes stand under a threshold all the same, and count as code that did not run. */
const NO_COUNTS = { files: [], unmeasured: [], thresholds: {} };

/** `--rerun-failures`: each file runs, with the passes that it reports again without running them. */
export const withKeptPasses =
  (name: string, project: Project): Selector =>
  (files) => {
    const records = rerunFile(name, project.options.cwd).read();
    if (!records?.size) return () => ({ run: {} });
    const present = new PresentInputs(files, project);

    // The digest of a record without evidence is of another kind, so there the times of files tell alone.
    const holds = (file: ProjectFile, record: FileRecord) =>
      (!record.evidence || record.digest === digestOf(file.path)) && !present.changeSince(file, record);

    const decisions = new Map<string, Decision>();
    let voided = 0;
    for (const file of files) {
      const record = records.get(fileKey(file));
      if (!record || !hasPasses(record)) continue;
      const counts = record.evidence ? keptCounts(file, record) : NO_COUNTS;
      if (holds(file, record))
        decisions.set(fileKey(file), { run: { known: withoutPartsOfTests(record.tests) }, counts });
      else voided++;
    }
    if (voided > 0)
      warn(`${name}: the inputs of ${plural(voided, 'test file')} have changed, which voids their passes`);
    return (file) => decisions.get(fileKey(file)) ?? { run: {} };
  };

/** A watch: only the files with these keys run. It has dropped the records of all that a change has affected. */
export const withoutUnaffected =
  (keys: ReadonlySet<string>, project: Project): Selector =>
  (files) => {
    const records = lastRecords(files, project);
    return (file) => {
      if (keys.has(fileKey(file))) return { run: {} };
      const record = file.subproject.options.coverage && records?.of(file);
      return { skip: 'unaffected', counts: record && isWhole(record) ? keptCounts(file, record) : undefined };
    };
  };
