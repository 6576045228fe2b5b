import assert from 'node:assert/strict';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { describe, it } from 'node:test';
import { run } from 'tsr-tap';
import { dot, json, junit, lcov, spec, tap } from 'tsr-tap/reporters';
import { run as binary, node, project } from '../support/binaries.js';
import { source } from '../support/source.js';
import { cwd, named, textOf } from './support.js';

const runner = source(
  'node-api/events/node-events.ts',
  'runner/run-once.ts',
  'runner/tap/run-tap.ts',
  'select/plan.ts',
  'select/project.ts',
  'settings/flags/parse.ts',
);

/** The TAP and the events of one and the same run, so that even their times agree. */
async function runWith(args, folder = cwd, signal = undefined) {
  const events = [];
  const pieces = [];
  const runTap = new runner.RunTap((text) => void pieces.push(text));
  const listeners = [runTap.listen, runner.listenAsNode((event) => events.push(event), { cwd: folder })];
  const plan = runner.planRun(runner.loadProject(runner.parseCommandLine(['--concurrency=1', ...args], []), folder));
  await runner.runOnce(plan, { listeners, signal, drained: () => runTap.drained() });
  // Events have absolute paths, so they have no notice of the run's folder, and its line would shift all the others.
  return { events, stream: pieces.join('').replace(/^# tsr: folder .*\n/m, '') + runTap.plan };
}

const report = (events, reporter) => textOf(Readable.from(events).compose(reporter));
const documentOf = async (events) => JSON.parse(await report(events, json));
const outline = ({ tests, children = tests }) =>
  children
    .map((test) => `${test.status} ${test.name}${test.children.length > 0 ? ` [${outline(test)}]` : ''}`)
    .join(', ');
const transformed = (name, input, folder = cwd) => binary(`tsr-${name}`, [], { cwd: folder, input }).stdout;

const files = ['broad.mjs', 'beyond-node.mjs', 'no-tests.mjs', 'exits.mjs', 'passing.mjs'];
const { stream, events } = await runWith(files);

describe("the reporters, fed with the events of tsr's stream", () => {
  it('give back every point and every diagnostic', async () => {
    const original = JSON.parse(transformed('json', stream));
    assert.equal(original.counts.flaky, 1);
    assert.deepEqual(await documentOf(events), original);
  });

  for (const [name, reporter] of Object.entries({ spec, dot, junit })) {
    it(`${name} prints what tsr-${name} prints`, async () => {
      const text = await report(events, reporter);
      assert.equal(text.replace(/\x1b\[\d+m/g, ''), transformed(name, stream));
    });
  }

  it('tap prints strict TAP 14', async () => {
    const { stdout } = binary('tsr-json', ['--strict'], { input: await report(events, tap) });
    assert.deepEqual(JSON.parse(stdout).problems, []);
  });

  it('lcov prints what tsr-lcov prints, and nothing without coverage', async () => {
    const folder = project({
      'half.js': 'exports.pick = (a) => (a ? 1 : 2);',
      'a.test.js': "require('./half.js').pick(1);",
    });
    const { stream: covered, events: coverageEvents } = await runWith(['--coverage', '--coverage-branches=90'], folder);
    assert.match(await report(coverageEvents, lcov), /^BRH:1$/m);
    assert.equal(await report(coverageEvents, lcov), transformed('lcov', covered, folder));
    assert.deepEqual(await documentOf(coverageEvents), JSON.parse(transformed('json', covered, folder)));
    assert.equal(await report(events, lcov), '');
  });

  it('keep a bail out red', async () => {
    const bailed = await documentOf((await runWith(['passing.mjs'], cwd, AbortSignal.abort('no disk'))).events);
    assert.deepEqual([bailed.ok, bailed.bailout], [false, 'no disk']);
  });

  it('report each run of a watch', async () => {
    const text = await report([...events, { type: 'test:watch:restarted' }, ...events], tap);
    assert.equal(text, (await report(events, tap)).repeat(2));
  });
});

describe('a reporter can be used', () => {
  const sink = (chunks) => new Writable({ write: (chunk, _, done) => done(void chunks.push(chunk)) });
  async function throughPipeline(reporter) {
    const chunks = [];
    await pipeline(Readable.from(events), reporter, sink(chunks));
    return chunks.join('');
  }
  const ways = {
    'with new': () => report(events, new spec()),
    'called without arguments': () => report(events, spec()),
    'as the target of pipe': () => textOf(Readable.from(events).pipe(new spec())),
    'as a function in a pipeline': () => throughPipeline(spec),
    'as a stream in a pipeline': () => throughPipeline(new spec()),
    'as a generator': () => textOf(Readable.from(spec(events))),
  };
  for (const [title, way] of Object.entries(ways)) {
    it(title, async () => assert.equal(await way(), await report(events, spec)));
  }

  it('on the stream of run()', async () => {
    const text = await textOf(run({ cwd, files: ['passing.mjs'] }).compose(json));
    assert.equal(outline(JSON.parse(text)), 'pass passing.mjs [pass first, pass second]');
  });
});

describe("after a user's filter or map, the reporters", () => {
  const small = events.filter(
    ({ data }) => data.entryFile && ['outer', 'passes', 'inner', 'differs'].includes(data.name),
  );
  const without = (drop) => documentOf(small.filter((event) => !drop(event)));

  it('nest results that have no start', async () => {
    const document = await without(({ type }) => type !== 'test:fail');
    assert.equal(outline(document), 'fail broad.mjs [fail outer [fail inner [fail differs]]]');
  });

  it('keep the tests of a suite whose result is gone', async () => {
    const document = await without(({ data }) => data.details?.type === 'suite');
    assert.equal(outline(document), 'fail broad.mjs [fail outer [pass passes, fail inner [fail differs]]]');
  });

  it('do not put tests under a suite that is not theirs', async () => {
    const kept = events.filter(({ type, data }) => type === 'test:pass' && ['passes', 'empty'].includes(data.name));
    assert.equal(outline(await documentOf(kept)), 'pass broad.mjs [pass passes, pass empty]');
  });

  it('stay red while the summary is, even with every failure gone', async () => {
    assert.equal((await documentOf(events.filter(({ type }) => type !== 'test:fail'))).ok, false);
  });

  it('leave out the output and diagnostics that are gone', async () => {
    const text = await report(
      events.filter(({ type }) => type !== 'test:stdout' && type !== 'test:diagnostic'),
      tap,
    );
    assert.doesNotMatch(text, /to stdout|a remark/);
    assert.match(text, /a log/);
  });

  it('show changed names', async () => {
    const rename = ({ type, data }) => ({
      type,
      data: data.details ? { ...data, name: data.name.toUpperCase() } : data,
    });
    const document = await documentOf(small.map(rename));
    assert.equal(outline(document), 'fail broad.mjs [fail OUTER [pass PASSES, fail INNER [fail DIFFERS]]]');
    assert.deepEqual(document.problems, []);
  });

  it('show a changed error, and nothing of what it replaced', async () => {
    const { events: fresh } = await runWith(['broad.mjs']);
    named(fresh, 'broken before').details.error.cause.message = '[redacted]';
    const text = await report(fresh, tap);
    assert.match(text, /\[redacted\]/);
    assert.doesNotMatch(text, /no database/);
  });
});

describe("under Node's own runner", () => {
  const folder = project({
    'json.mjs': "export { json as default } from 'tsr-tap/reporters';",
    'lcov.mjs': "export { lcov as default } from 'tsr-tap/reporters';",
    'lib.js': 'exports.used = () => 1;\nexports.unused = () => {\n  return 2;\n};\n',
    'a.test.js': `const { describe, it } = require('node:test');
      describe('suite', () => {
        it('passes', (t) => { t.diagnostic('a remark'); require('./lib.js').used(); });
        it('differs', () => require('node:assert').deepStrictEqual(new Set([1]), new Set([2])));
      });`,
    'b.test.js': "console.error('last words'); process.exit(2);",
  });
  const underNode = (reporter, ...flags) =>
    node(['--test', `--test-reporter=./${reporter}.mjs`, ...flags, 'a.test.js', 'b.test.js'], { cwd: folder }).stdout;

  it('a reporter has the files, tests, errors and output', () => {
    const document = JSON.parse(underNode('json'));
    assert.equal(outline(document), 'fail a.test.js [fail suite [pass passes, fail differs]], fail b.test.js');
    const [passes, differs] = document.tests[0].children[0].children.map(({ diagnostics }) => diagnostics);
    assert.deepEqual(passes.diagnostics, ['a remark']);
    assert.deepEqual([differs.name, differs.at.file, differs.at.line], ['AssertionError', 'a.test.js', 4]);
    assert.match(differs.expected, /^Set\(1\) \{\s+2\s+\}$/);
    const { stderr, exitCode } = document.tests[1].diagnostics;
    assert.deepEqual([stderr, exitCode], ['last words\n', 2]);
  });

  it("lcov has Node's coverage", () => {
    const records = underNode('lcov', '--experimental-test-coverage').split('end_of_record');
    assert.match(
      records.find((record) => record.includes('SF:lib.js')),
      /^DA:1,[1-9]\d*$.*^DA:3,0$/ms,
    );
  });
});

it('node:test/reporters is tsr-tap/reporters inside tsr', () => {
  const folder = project({
    'a.test.mjs': `import { json } from 'node:test/reporters';
      import { json as same } from 'tsr-tap/reporters';
      if (json !== same) throw new Error('they differ');`,
  });
  const { status, stdout } = binary('tsr', [join(folder, 'a.test.mjs')], { cwd: folder });
  assert.equal(status, 0, stdout);
});
