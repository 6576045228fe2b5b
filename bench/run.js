// `npm run bench -- [--quick] [--list] [WORD…]` prints the tables of docs/reference/performance.md, or the parts whose
// name has one of the words. `--list` prints the names. `--quick` repeats less, and runs only the first two suites on
// Node 20.
import { mkdirSync, readFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { bun, firstRun, mocha, nodeOf, nodeTest, tapParser, transform, tsr } from './contenders.js';
import { coverageScaling } from './coverage-scaling.js';
import { publishedSuite, workArea } from './install.js';
import { peakMemory, race } from './measure.js';
import { row, table, time, versus } from './table.js';
import { typescriptRuns, typescriptWatch } from './typescript.js';
import { writeStream, writeTests } from './workloads.js';

const { values: flags, positionals: words } = parseArgs({
  options: { quick: { type: 'boolean' }, list: { type: 'boolean' } },
  allowPositionals: true,
});
const ROUNDS = flags.quick ? { short: 7, usual: 3, long: 1 } : { short: 15, usual: 5, long: 3 };

const memory = (contender) => `${Math.round(peakMemory(contender))} MiB`;

const SYNTHETIC = [
  { name: 'one test', shape: { files: 1, suites: 1, tests: 1 }, rounds: ROUNDS.short },
  { name: '20,000 tests in one file', shape: { files: 1, suites: 200, tests: 100 }, rounds: ROUNDS.usual },
  { name: '100 files of 20 tests', shape: { files: 100, suites: 2, tests: 10 }, rounds: ROUNDS.usual },
];

function synthetic({ name, shape, rounds }) {
  const [node, node20] = [nodeOf(24), nodeOf(20)];
  const folder = join(workArea, Object.values(shape).join('-'));
  const tests = writeTests(folder, shape);
  const withGlobals = writeTests(`${folder}-globals`, shape, { globals: true });
  const [theirs, ours] = [nodeTest(node, tests), tsr(node, tests, 'process')];
  const peers = [nodeTest(node, tests, '--test-isolation=none'), mocha(node, withGlobals), bun(withGlobals)];
  const contenders = [theirs, ours, tsr(node, tests, 'reuse'), tsr(node, tests, 'none'), ...peers];
  const seconds = race(contenders, rounds);
  table(name, 'Time (speed against `node --test`)');
  for (const [index, { label }] of contenders.entries()) row(label, versus(seconds[index], seconds[0]));
  const [old, oursOld] = race([nodeTest(node20, tests), tsr(node20, tests, 'process')], rounds);
  row('Node 20: `node --test`', versus(old, old));
  row('Node 20: tsr, `process`', versus(oursOld, old));
  if (shape.files === 1) row('Memory: `node --test`, tsr', `${memory(theirs)}, ${memory(ours)}`);
}

let hasSuitesTable = false;

/** Each later run follows a first run, whose durations put the longest files first. */
function published(suite, major) {
  if (!hasSuitesTable) {
    table(
      'Suite',
      'Node',
      '`node --test`',
      '`process`, first run',
      '`process`, later',
      '`reuse`, first run',
      '`reuse`, later',
    );
  }
  hasSuitesTable = true;
  const [node, tests] = [nodeOf(major), publishedSuite(suite)];
  const ours = ['process', 'reuse']
    .map((isolation) => tsr(node, tests, isolation))
    .flatMap((each) => [firstRun(each), each]);
  const [theirs, ...seconds] = race([nodeTest(node, tests), ...ours], ROUNDS.long, { warmUp: false });
  row(suite.package, major, time(theirs), ...seconds.map((each) => versus(each, theirs)));
}

function streams() {
  const node = nodeOf(24);
  const stream = (points, yaml) => writeStream(join(workArea, 'stream.tap'), { points, yaml });
  table('Stream', '`tap-parser`', '`tsr-dot`');
  for (const [name, points, yaml] of [
    ['500,000 points', 500_000, false],
    ['100,000 points with YAML', 100_000, true],
  ]) {
    const input = stream(points, yaml);
    const [theirs, ours] = race(
      [tapParser(node, input), transform(node, 'tsr-dot', input, yaml ? 1 : 0)],
      ROUNDS.usual,
    );
    row(name, time(theirs), versus(ours, theirs));
  }
  table('`tsr-spec` on', 'Time', 'Memory');
  for (const points of [200_000, 2_000_000]) {
    const spec = transform(node, 'tsr-spec', stream(points, false), 0);
    row(`${points.toLocaleString('en')} points`, time(race([spec], ROUNDS.usual)[0]), memory(spec));
  }
}

function coverage() {
  table('Coverage of a file of', 'Time');
  for (const { lines, milliseconds } of coverageScaling()) {
    row(`${lines.toLocaleString('en')} lines`, time(milliseconds / 1000));
  }
}

const suites = JSON.parse(readFileSync(new URL('suites.json', import.meta.url), 'utf8'));
const parts = [
  ['typescript runs', () => typescriptRuns(ROUNDS)],
  ['typescript watch', () => typescriptWatch(ROUNDS)],
  ...SYNTHETIC.map((work) => [`synthetic ${work.name}`, () => synthetic(work)]),
  ...suites.flatMap((suite, index) =>
    (flags.quick && index >= 2 ? [24] : [24, 20]).map((major) => [
      `suites ${suite.name} on ${major}`,
      () => published(suite, major),
    ]),
  ),
  ['streams', streams],
  ['coverage', coverage],
].filter(([name]) => words.length === 0 || words.some((word) => name.includes(word)));

if (parts.length === 0) throw new Error(`no part's name has ${words.join(' or ')}; --list prints the names`);
if (flags.list) for (const [name] of parts) console.log(name);
else {
  mkdirSync(workArea, { recursive: true });
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}, ${process.platform} ${process.arch}`);
  for (const [, measure] of parts) await measure();
}
