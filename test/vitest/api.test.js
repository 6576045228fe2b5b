// The project in fixtures/vitest/api, under tsr and under Vitest itself. Its tests that must fail say so in their names.
import assert from 'node:assert/strict';
import { cpSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { it } from 'node:test';
import { fixture, node, project, readText, root, run } from '../support/binaries.js';
import { readResults } from '../support/results.js';

const [major, minor] = process.versions.node.split('.').map(Number);
const vitestRuns = major > 22 || (major === 22 && minor >= 12);

const cwd = project({ 'package.json': '{ "type": "module" }' });
cpSync(fixture('vitest/api'), cwd, { recursive: true });
cpSync(join(cwd, 'packages'), join(cwd, 'node_modules'), { recursive: true });
symlinkSync(join(root, 'node_modules/vitest'), join(cwd, 'node_modules/vitest'), 'junction');

/** A line for each test, such as "pass a.test.js > cart > adds", and the text of the stream. */
function underTsr(...args) {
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

function underVitest() {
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

const warm = underTsr('--concurrency', '1');

it('fails the tests that must fail, and no other', () => {
  assert.ok(warm.lines.length > 70, warm.stdout);
  const wrong = warm.lines.filter((line) => line.startsWith('fail') !== line.includes('FAILS'));
  assert.deepEqual(wrong, [], warm.stdout);
  assert.equal(warm.status, 1);
});

it('fails no file outside its tests, and runs them all in one process', () => {
  const { files } = readResults(warm.stdout);
  assert.deepEqual(
    files.filter(({ message }) => message),
    [],
  );
  assert.match(warm.stdout, /vi\.test\.js failed in a process that had run 7 files/);
});

it('gives the same results with a process for each file', () => {
  assert.deepEqual(underTsr('--isolation', 'process').lines, warm.lines);
});

it('gives each test the name and the result that Vitest does', {
  skip: !vitestRuns && 'Vitest needs Node 22.12',
}, () => {
  assert.deepEqual(warm.lines, underVitest());
});
