// The text of `--list --why`: the plan of a run, with the reason for each file. No file is loaded for it.
import { fileLabel, gateLabel, whyNot } from '../account/words.js';
import { relativePath } from '../common/paths.js';
import { plural } from '../common/text.js';
import { safeLine } from '../report/text/lines.js';
import type { MeasuredPackage } from '../select/gates.js';
import type { PlanEntry, RunPlan } from '../select/plan.js';
import { fileName } from '../select/subproject.js';

const GATES: Record<NonNullable<MeasuredPackage['gate']>, string> = {
  judged: 'are judged',
  'left-to-merge': 'are left to the merge of the shards',
  'not-judged': 'are not judged, as only some tests run',
};

function reasonOf({ file: { foundBy }, skip, why }: PlanEntry): string {
  if (skip) return why ?? whyNot(skip);
  const found = foundBy === undefined ? 'has a default test name' : `matches ${JSON.stringify(foundBy)}`;
  return why === undefined ? found : `${found}, and ${why}`;
}

export function explainPlan({ entries, files, measured, project, options: { cwd } }: RunPlan): string {
  const rows = [
    ...entries.map((entry) => ({
      name: fileLabel(fileName(entry.file, cwd)),
      isIn: !entry.skip,
      why: reasonOf(entry),
    })),
    ...project.outside.map((path) => ({
      name: relativePath(cwd, path),
      isIn: false,
      why: 'looks like a test, but no pattern matches it',
    })),
  ].sort((a, b) => Number(b.isIn) - Number(a.isIn) || (a.name < b.name ? -1 : 1));
  const gates = measured.flatMap(({ folder, gate }) =>
    gate ? `${gateLabel({ folder: relativePath(cwd, folder) })} ${GATES[gate]}` : [],
  );
  const lines = [
    ...rows.map(({ name, isIn, why }) => `${isIn ? 'in ' : 'out'}  ${name} ${why}`),
    ...(rows.length > 0 ? [''] : []),
    ...gates,
    `${files.length} of ${plural(entries.length, 'test file')} would run`,
  ];
  return lines.map((line) => `${safeLine(line)}\n`).join('');
}
