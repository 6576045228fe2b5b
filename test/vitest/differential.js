// Runs a project under tsr and under Vitest itself, and gives the results of both in one form.
import { relative } from 'node:path';
import { node, readText, run } from '../support/binaries.js';

const [major, minor] = process.versions.node.split('.').map(Number);
const vitestRuns = major > 22 || (major === 22 && minor >= 12);

/** The options of a test that runs Vitest. */
export const needsVitest = { skip: !vitestRuns && 'Vitest needs Node 22.12' };

/** A line for each test, such as "pass a.test.js > cart > adds", and the text of the stream. */
export function underTsr(cwd, ...args) {
  const { stdout, status } = run(
    'tsr',
    ['--vitest', '--reporter', 'tap', '--reporter', 'events=events.jsonl', ...args],
    { cwd },
  );
  const events = readText(cwd, 'events.jsonl').trim().split('\n').map(JSON.parse);
  const declared = new Map(events.filter(({ type }) => type === 'declare').map((event) => [event.id, event]));
  const pathOf = ({ parent, name, file }) => `${declared.has(parent) ? pathOf(declared.get(parent)) : file} > ${name}`;
  const ends = events.filter(({ type, id }) => type === 'end' && declared.get(id)?.kind === 'test');
  return { stdout, status, lines: ends.map(({ id, status }) => `${status} ${pathOf(declared.get(id))}`).sort() };
}

export function underVitest(cwd) {
  node(['node_modules/vitest/vitest.mjs', 'run', '--reporter=json', '--outputFile=report.json'], { cwd });
  const statuses = { passed: 'pass', failed: 'fail', skipped: 'skip', todo: 'todo' };
  return JSON.parse(readText(cwd, 'report.json'))
    .testResults.flatMap(({ name, assertionResults }) =>
      assertionResults.map(({ status, ancestorTitles, title }) => {
        const file = relative(cwd, name).replaceAll('\\', '/');
        return `${statuses[status]} ${[file, ...ancestorTitles, title].join(' > ')}`;
      }),
    )
    .sort();
}
