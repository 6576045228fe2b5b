// The account of a run: every test file and gate is settled, the run says what it left out, and the stream proves it.
import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { project, readText, run, start, write } from '../support/binaries.js';
import { commitAll, FAIL, filesIn, testFile, tsr } from '../support/command.js';
import { source } from '../support/source.js';

const { closeAccount, loadProject, parseCommandLine, planRun, relativePath } = source(
  'select/project.ts',
  'select/plan.ts',
  'select/settle.ts',
  'settings/flags/parse.ts',
  'common/paths.ts',
);

const configured = (tsr, files) => project({ 'package.json': JSON.stringify({ tsr }), ...files });
const load = (cwd, ...args) => loadProject(parseCommandLine(args, [], {}), cwd, { quiet: true });
const found = (cwd, ...args) => load(cwd, ...args).files.map(({ path }) => relativePath(cwd, path));
const report = (tap) => JSON.parse(run('tsr-json', [], { input: tap }).stdout);

/** Runs each list of arguments as the next shard, and merges them. */
function merged(cwd, ...shards) {
  const names = shards.map((args, index) => {
    const name = `node_modules/${index}.tap`;
    assert.equal(tsr(cwd, ...args, `--shard=${index + 1}/${shards.length}`, `--reporter=tap=${name}`).status, 0);
    return name;
  });
  return run('tsr-merge', names, { cwd });
}

const TWO_FILES = { 'a.test.js': testFile({ adds: '' }), 'b.test.js': testFile({ totals: '', rounds: '' }) };

test('a file that a feature drops from the plan without a reason fails the run', () => {
  const plan = planRun(load(project(TWO_FILES)));
  const passed = { path: 'a.test.js', ok: true, clean: true, skipped: false, durationMs: 1, tests: [] };
  const { ok, points } = closeAccount({ ...plan, files: plan.files.slice(0, 1) }, [passed], true);
  assert.deepEqual(
    [ok, points.map(({ diagnostics }) => diagnostics.message)],
    [false, ['there is no result for b.test.js']],
  );
});

test('a run that left work out says how much and why, and a whole run says nothing', () => {
  const cwd = project({ ...TWO_FILES, 'db/c.test.js': testFile() });
  assert.deepEqual(report(tsr(cwd).stdout).notices, []);
  assert.equal(
    report(tsr(cwd, '!db', '--shard=2/2', '-t', 'totals').stdout).notices.at(-1),
    '1 of 3 test files ran: 1 was not asked for, 1 belongs to another shard; 1 test or suite was left out by --name-pattern totals',
  );
});

test('--why gives the reason for each file, and loads none', () => {
  const throws = 'throw new Error("loaded");';
  const cwd = configured({ files: 'src/*.js' }, { 'src/a.js': throws, 'src/b.js': throws, 'c.spec.js': throws });
  const { status, stdout } = tsr(cwd, '--list', '--why', '--shard=1/2', '--coverage-lines=90');
  assert.equal(status, 0);
  assert.deepEqual(stdout.split('\n'), [
    'in   src/a.js matches "src/*.js"',
    'out  c.spec.js looks like a test, but no pattern matches it',
    'out  src/b.js belongs to another shard',
    '',
    'the coverage thresholds are left to the merge of the shards',
    '1 of 2 test files would run',
    '',
  ]);
});

test('a report fails a stream that its account does not bear out', () => {
  const cwd = project({ ...TWO_FILES, 'sum.js': 'exports.one = 1;' });
  const tap = tsr(cwd, '--coverage-all', '--coverage-lines=0', '--concurrency=1').stdout;
  const problemsOf = (text) => report(text).problems.map(({ message }) => message);
  assert.deepEqual(problemsOf(tap), []);
  const cutFrom = (mark, count) =>
    tap.replace(new RegExp(`${mark}[^]*(?=# tsr: account)`), '').replace('1..3', `1..${count}`);
  assert.deepEqual(problemsOf(cutFrom('ok 3 - coverage', 2)), [
    'the run had coverage thresholds, but the stream has no coverage',
  ]);
  assert.equal(
    problemsOf(cutFrom('# Subtest: b.test.js', 1))[0],
    '2 test files ran, but the stream has the results of 1',
  );
  assert.match(problemsOf(tap.replace('"judged"', '"waived"')).join(), /account of the run is damaged/);
});

describe('finding', () => {
  test('a package whose tests run without its settings is named', () => {
    const cwd = project({
      'package.json': JSON.stringify({ workspaces: ['packages/*'], tsr: {} }),
      'packages/cart/package.json': JSON.stringify({ tsr: { coverage: true, coverageLines: 100 } }),
      'packages/cart/test/a.js': '',
      'packages/tax/package.json': '{}',
      'packages/tax/a.test.js': '',
    });
    assert.match(load(cwd).notices.join(), /^the tests of packages\/cart run without the "tsr" settings there/);
    assert.deepEqual(load(cwd, 'packages/tax').notices, []);
    assert.deepEqual(load(cwd, '--workspaces').notices, ['workspaces: 2 packages']);
    assert.deepEqual(load(join(cwd, 'packages/cart/test')).notices, []);
  });

  test('what looks like a test and is outside the plan is named, unless it is excluded or ignored', () => {
    const declares = "it('works', () => {});";
    const cwd = configured(
      { files: '!e2e' },
      {
        '.gitignore': 'dist\nnode_modules',
        'a.test.js': '',
        'dist/a.spec.js': '',
        'e2e/page.spec.ts': '',
        'src/__tests__/cart.js': '',
        'src/badge.test.jsx': '',
        'src/latest.js': declares,
        'src/price.spec.ts': '',
        'tests/helper.js': 'exports.open = () => {};',
        'tests/tax.js': declares,
      },
    );
    commitAll(cwd);
    const [notice] = load(cwd).notices;
    assert.match(
      notice,
      /^4 files .*: src\/__tests__\/cart.js, src\/badge.test.jsx, src\/price.spec.ts, tests\/tax.js\. /,
    );
    assert.match(load(cwd, 'tests').notices.join(), /^1 file .*: tests\/tax.js\. /);
    assert.deepEqual(load(cwd, 'a.test.js').notices, []);
  });

  test('a folder or an exclusion narrows the configured files', () => {
    const [cart, tax, slow] = ['src/cart/a.spec.js', 'src/tax/b.spec.js', 'src/slow/c.test.js'];
    const files = { [cart]: '', [tax]: '', [slow]: '', 'src/cart/other.test.js': '' };
    const cwd = configured({ files: ['src/**/*.spec.js', 'src/slow', '!src/slow'] }, files);
    assert.deepEqual(found(cwd, 'src/cart'), [cart]);
    assert.deepEqual(found(cwd, '!src/cart'), [tax]);
    assert.deepEqual(found(cwd, 'src'), [cart, tax]);
    assert.deepEqual(found(cwd, 'src/slow'), [slow], 'a folder without a configured file is searched by name');
  });

  test('a configured pattern that matches nothing fails the run and its stream, although the others match', () => {
    const cwd = configured({ files: ['*.test.js', 'spec/*.js'] }, TWO_FILES);
    const { status, stdout } = tsr(cwd);
    assert.deepEqual([status, report(stdout).ok], [1, false]);
    assert.match(stdout, /no test file matches "spec\/\*\.js"/);
    assert.deepEqual(load(cwd, '--allow-no-tests').unmatched, []);
    assert.deepEqual(load(cwd, 'a.test.js').unmatched, []);
  });

  test('a link to a test file that has gone fails as that file', () => {
    const cwd = project({ 'a.test.js': testFile() });
    symlinkSync('gone.js', join(cwd, 'b.test.js'));
    assert.deepEqual(found(cwd, '*.test.js'), ['a.test.js', 'b.test.js']);
    assert.match(tsr(cwd).stdout, /^not ok \d - b\.test\.js$/m);
  });
});

describe('a filter that selects no test', () => {
  const cwd = project(TWO_FILES);

  test("fails a whole run, but in Node's spelling or with --allow-no-tests only warns", () => {
    const outcomes = [
      ['--tag=db'],
      ['--skip-pattern=.'],
      ['--test-name-pattern=x'],
      ['-t', 'x', '--allow-no-tests'],
    ].map((args) => {
      const { status, stdout } = tsr(cwd, ...args);
      assert.match(stdout, / selects no test/);
      return status;
    });
    assert.deepEqual(outcomes, [1, 1, 0, 0]);
  });

  test('fails in a named project although that of another selects some', () => {
    const projects = { fast: { skipPattern: 'rounds' }, slow: { namePattern: 'rounding' } };
    const folder = configured({ projects }, TWO_FILES);
    assert.match(
      tsr(folder).stdout,
      /^not ok 5 - no test was selected\n.*\n.*\n.*--name-pattern rounding selects no test/m,
    );
    assert.equal(tsr(folder, 'a.test.js').status, 0);
  });

  test('is judged by the merge of the shards', () => {
    assert.equal(merged(cwd, ['-t', 'adds'], ['-t', 'adds']).status, 0);
    const { status, stdout } = merged(cwd, ['-t', 'x'], ['-t', 'x']);
    assert.equal(status, 1);
    assert.match(stdout, /^not ok 3 - --name-pattern x selects no test/m);
  });
});

test("under --isolation none, a file whose tests another file's .only left out is skipped", () => {
  const cwd = project({ 'a.test.js': "require('node:test').only('a', () => {});", 'b.test.js': testFile({ b: FAIL }) });
  const { stdout } = tsr(cwd, '--isolation=none');
  assert.match(stdout, /^ok 2 - b\.test\.js # SKIP no test was selected$/m);
  assert.match(stdout, /^# tsr: 2 test files ran; 1 test or suite was left out$/m);
});

describe('a gate', () => {
  const SIGN = {
    'sign.js': 'exports.sign = (n) => {\n  if (n < 0) {\n    return -1;\n  }\n  return 1;\n};\n',
    'a.test.js': testFile({ negative: "require('./sign.js').sign(-2)" }),
    'b.test.js': testFile({ positive: "require('./sign.js').sign(2)" }),
  };

  test('of package.json is not judged when tests are picked, and one of a flag is', () => {
    const cwd = configured({ coverage: true, coverageLines: 100 }, SIGN);
    const { status, stdout } = tsr(cwd, 'a.test.js:3');
    assert.equal(status, 0);
    assert.match(stdout, /^# tsr: the coverage thresholds of package.json were not judged/m);
    assert.equal(tsr(cwd, '-t', 'negative', '--coverage-lines=100').status, 1);
    const withoutOne = tsr(cwd, '--skip-pattern=positive');
    assert.equal(withoutOne.status, 1);
    assert.match(withoutOne.stdout, /thresholds were judged only on the tests that were asked for/);
  });

  test('of a package without tests fails, also when the changes affect no test', () => {
    const cwd = project({
      '.gitignore': 'node_modules',
      'package.json': JSON.stringify({ workspaces: ['*'] }),
      'cart/package.json': '{}',
      'cart/a.test.js': testFile(),
      'pay/package.json': JSON.stringify({ tsr: { coverage: true, coverageLines: 90 } }),
      'pay/sign.js': SIGN['sign.js'],
    });
    commitAll(cwd);
    for (const args of [[], ['--changed']])
      assert.match(tsr(cwd, '--workspaces', ...args).stdout, /pay: 0% of lines are covered/);
  });

  test('on changed lines also holds the files of a monorepo that lie in no package', () => {
    const cwd = project({
      '.gitignore': 'node_modules',
      'package.json': JSON.stringify({ workspaces: ['cart'] }),
      'cart/package.json': '{}',
      'cart/a.test.js': testFile(),
    });
    commitAll(cwd);
    write(cwd, { 'lib/sign.js': SIGN['sign.js'] });
    const { stdout } = tsr(cwd, '--workspaces', '--coverage-changed', '--coverage-lines=100');
    assert.match(stdout, /lib\/sign\.js: changed and not covered/);
  });

  test('gets the same counts from kept passes as from a whole run, and runs the files whose counts were not kept', () => {
    const cwd = configured({ coverage: true, coverageLines: 100 }, SIGN);
    const outcome = (...args) => {
      const { status, stdout } = tsr(cwd, ...args);
      return { status, ran: filesIn(stdout).sort(), files: report(stdout).coverage.files };
    };
    const whole = outcome();
    assert.deepEqual([whole.status, whole.ran], [0, ['a.test.js', 'b.test.js', 'coverage']]);
    write(cwd, { 'b.test.js': `${SIGN['b.test.js']}\n` });
    assert.deepEqual(outcome('--failed'), { ...whole, ran: ['b.test.js', 'coverage'] });
    write(cwd, { 'a.test.js': `${SIGN['a.test.js']}\n` });
    assert.equal(tsr(cwd, '--no-coverage').status, 0);
    assert.ok(outcome('--failed').ran.includes('a.test.js'));
  });

  test('is not passed on the shards that have coverage', () => {
    const cwd = project(SIGN);
    assert.equal(merged(cwd, ['--coverage-lines=100'], ['--coverage']).status, 0);
    const { status, stdout } = merged(cwd, ['--coverage-lines=50'], []);
    assert.equal(status, 1);
    assert.match(stdout, /thresholds cannot be judged, because some tests ran without coverage/);
  });
});

describe('evidence of origin', () => {
  test('shards of different commits, or with different filters, do not merge', () => {
    const cwd = project({ ...TWO_FILES, '.gitignore': 'node_modules' });
    commitAll(cwd);
    assert.match(merged(cwd, [], ['-t', 'totals']).stdout, /^not ok 3 - the shards ran with different filters/m);
    write(cwd, { 'README.md': 'A shop.' });
    commitAll(cwd);
    write(cwd, { 'node_modules/1.tap': tsr(cwd, '--shard=2/2').stdout });
    const { status, stdout } = run('tsr-merge', ['node_modules/0.tap', 'node_modules/1.tap'], { cwd });
    assert.equal(status, 1);
    assert.match(stdout, /^not ok 3 - the shards ran different commits/m);
  });

  test('a shard that only listed its tests, or picked others by line, does not merge', () => {
    const cwd = project({ ...TWO_FILES, 'b.test.js': "require('node:test')('one');\nrequire('node:test')('two');" });
    assert.match(merged(cwd, [], ['--list']).stdout, /^not ok 3 - the shards did not all run their tests/m);
    const byLine = ['a.test.js', 'b.test.js:2'];
    assert.match(merged(cwd, [], byLine).stdout, /^not ok 3 - the shards picked different tests by line or id/m);
    assert.equal(merged(cwd, byLine, byLine).status, 0);
  });

  test('a command that cannot start leaves no earlier report, but for one that it was to read', () => {
    const earlier = { 'run.tap': '1..1\nok 1\n', 'junit.xml': '<testsuites/>' };
    const cwd = configured({ reporter: ['tap=run.tap', 'junit=junit.xml'] }, TWO_FILES);
    const after = (...args) => {
      write(cwd, earlier);
      return [tsr(cwd, ...args).status, readText(cwd, 'run.tap'), readText(cwd, 'junit.xml')];
    };
    assert.deepEqual(after('--changed=no-such-ref'), [2, '', '']);
    assert.deepEqual(after('gone.test.js', '--timings=./run.tap'), [2, earlier['run.tap'], '']);
    assert.deepEqual(after('--why'), [0, ...Object.values(earlier)]);
    write(cwd, { 'package.json': JSON.stringify({ tsr: { timout: 1 } }) });
    assert.deepEqual(after('--reporter=junit=junit.xml'), [2, earlier['run.tap'], '']);
  });

  test('a report does not overwrite a test file', () => {
    const cwd = project(TWO_FILES);
    const { status, stderr } = tsr(
      cwd,
      '--test-reporter=junit',
      '--test-reporter-destination',
      'a.test.js',
      'b.test.js',
    );
    assert.deepEqual([status, readText(cwd, 'a.test.js')], [2, TWO_FILES['a.test.js']]);
    assert.match(stderr, /a\.test\.js is a test file, which a report would overwrite/);
  });

  test('a killed run leaves no earlier report', async () => {
    const waits = testFile({ first: '', waits: 'await new Promise((done) => setTimeout(done, 5000))' });
    const cwd = project({ 'a.test.js': waits, 'run.tap': '1..1\nok 1\n', 'junit.xml': '<testsuites/>' });
    const running = start('tsr', ['--reporter=tap=run.tap', '--reporter=junit=junit.xml'], { cwd });
    await running.printed(/ok 1 - first/);
    running.kill('SIGKILL');
    await running.ended;
    assert.deepEqual([readText(cwd, 'run.tap'), readText(cwd, 'junit.xml')], ['', '']);
  });

  test('the merge of shards is itself a whole run', () => {
    const { status, stdout } = merged(project(TWO_FILES), [], []);
    assert.deepEqual([status, filesIn(stdout), report(stdout).notices], [0, ['a.test.js', 'b.test.js'], []]);
    assert.match(stdout, /^# tsr: account {"version":1,"ran":2}$/m);
  });
});
