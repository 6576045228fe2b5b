import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { binary, node, project, root } from '../support/binaries.js';
import { assertRefused, FAIL, testFile, testsIn, tsr } from '../support/command.js';
import { source } from '../support/source.js';

const { parseCommandLine, toRunnerOptions } = source('settings/flags/parse.ts', 'settings/run-options.ts');
const parse = (line) => parseCommandLine(line.split(' '));

test("Node's spellings mean the same as tsr's", () => {
  const pairs = {
    '--test --test-name-pattern=a --test-skip-pattern b --test-only': '--name-pattern a --skip-pattern b --only',
    '--test-concurrency=3 --test-timeout 50 --test-force-exit': '--concurrency 3 --timeout 50 --force-exit',
    '--experimental-test-isolation=none --test-shard=1/2': '--isolation none --shard 1/2',
    '--experimental-test-coverage --test-coverage-lines=80': '--coverage-lines 80',
    '--test-reporter=dot --test-reporter=junit --test-reporter-destination=stdout --test-reporter-destination=a.xml':
      '--reporter dot=stdout --reporter junit=a.xml',
    '-r ./a.js -C dev --experimental-test-tag-filter=db': '--require ./a.js --conditions dev --tag db',
    '--test-random-seed=4 --test-update-snapshots': '--seed 4 --update-snapshots',
    '--experimental-test-snapshots --test_only': '--only',
  };
  for (const [theirs, ours] of Object.entries(pairs)) {
    const line = parse(theirs);
    // The one difference is that a filter in Node's spelling may select no test.
    delete line.settings.inNodeSpelling;
    assert.deepEqual(line, parse(ours));
  }
});

test('-t and -u are short for --name-pattern and --update-snapshots', () => {
  assert.deepEqual(parse('-t a -u b.js -t=c'), parse('--name-pattern a --update-snapshots b.js --name-pattern c'));
});

test("an empty pattern is refused, but not in Node's spelling", () => {
  for (const flag of ['--name-pattern', '--skip-pattern', '-t'])
    assert.throws(() => parseCommandLine([flag, '']), /takes a regular expression that is not empty/);
  assert.match('any name', new RegExp(parseCommandLine(['--test-name-pattern', '']).settings.namePattern[0].source));
});

test("Node's own flags are passed on with their values, and paths stay paths", () => {
  const { nodeFlags, settings } = parse('a.js --no-warnings --loader x b.js --expose-gc --stack-size=900 -- --c.js');
  assert.deepEqual(nodeFlags, ['--no-warnings', '--loader=x', '--expose-gc', '--stack-size=900']);
  assert.deepEqual(settings.files, ['a.js', 'b.js', '--c.js']);
});

test('a threshold turns coverage on, except in the spelling of Node', () => {
  assert.equal(parse('--coverage-lines 80').settings.coverage, true);
  assert.equal(parse('--no-coverage --coverage-lines 80').settings.coverage, false);
  assert.equal(parse('--test-coverage-lines 80').settings.coverage, undefined);
});

test('--changed takes a ref and leaves a path', () => {
  assert.deepEqual(parse('--changed origin/main a.js').settings, { changed: 'origin/main', files: ['a.js'] });
  assert.deepEqual(parse('--changed --bail').settings, { changed: true, bail: true });
  for (const path of ['.', 'src/**', 'gone.test.js']) {
    assert.deepEqual(parse(`--changed ${path}`).settings, { changed: true, files: [path] });
  }
});

test('--exec is split into words without a shell', () => {
  const words = (command) => parseCommandLine(['--exec', command]).settings.exec;
  assert.deepEqual(words(`perl  -I'my lib' "a \\"b\\"" '' c\\ d`), ['perl', '-Imy lib', 'a "b"', '', 'c d']);
  assert.deepEqual(words('C:\\perl\\perl.exe $HOME ; *'), ['C:\\perl\\perl.exe', '$HOME', ';', '*']);
  assert.throws(() => words(`perl 'open`), /quotes are closed/);
});

test('the inspector takes one file at a time, and no path for its port', () => {
  const { settings } = parse('--concurrency 4 --inspect-brk a.js');
  const { concurrency, inspect } = toRunnerOptions(settings, root);
  assert.deepEqual([concurrency, inspect(), settings.files], [1, '--inspect-brk', ['a.js']]);
  assert.equal(toRunnerOptions(parse('--inspect=9300').settings, root).inspect(), '--inspect=9300');
});

test('a wrong flag or value is refused by name', () => {
  const mistakes = {
    '--covrage': /unknown flag --covrage; did you mean --coverage\?/,
    '--forceExit': /did you mean --force-exit\?/,
    '-watch': /did you mean --watch\?/,
    '--test-name-patern=a': /did you mean --test-name-pattern\?/,
    '--zzzzzz': /see tsr --help/,
    '--timeout': /--timeout needs a value/,
    '--name-pattern --bail': /--name-pattern needs a value/,
    '--timeout 5s': /--timeout takes a whole number .* not "5s"/,
    '--retries -1': /--retries takes a whole number/,
    '--bail=no': /--bail takes no value/,
    '--name-pattern (': /--name-pattern takes a regular expression \(Unterminated group\)/,
    '--coverage-lines 101': /from 0 to 100/,
    '--isolation thread': /one of process, reuse, none/,
    '--shard 0/2': /I from 1 to N/,
    '--shard 3/2': /I from 1 to N/,
    '--tag a&b': /invalid tag expression/,
    '--reporter junit=': /NAME=FILE/,
    '--test-reporter-destination a': /for each reporter: 1 for 0/,
  };
  for (const [line, message] of Object.entries(mistakes)) {
    assert.throws(() => parse(line), { code: 'ERR_TSR_JOB', message }, line);
  }
});

test('a mistake exits 2 with one line before anything runs', () => {
  const cwd = project({ 'a.test.js': testFile() });
  assertRefused(tsr(cwd, '--covrage'), /did you mean --coverage/);
  assertRefused(tsr(cwd, '--rerun-failures=state.json', '--randomize'), /needs a fixed order/);
});

test('every flag of the help is in the docs', () => {
  const { stdout, status } = tsr(root, '--help');
  const docs = readFileSync(join(root, 'docs/reference/command-line.md'), 'utf8');
  const flags = stdout.match(/(?<=^ {2}(?:-\w, )?)--[a-z-]+/gm);
  assert.equal(status, 0);
  assert.ok(flags.length > 40, stdout);
  assert.deepEqual(
    flags.filter((flag) => !new RegExp(`\`${flag}[\` []`).test(docs)),
    [],
  );
  assert.match(stdout, /^Select:.*^Coverage:.*^Examples:/ms);
});

test("--version prints the package's version", () => {
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  assert.equal(tsr(root, '--version').stdout, `${version}\n`);
});

test('flags for Node reach the tests, from before and after the binary', () => {
  const cwd = project({
    '.env': 'FROM_FILE=yes',
    'preload.js': 'globalThis.preloaded = true;',
    'a.test.js': testFile({
      sees: `t.assert.deepEqual([typeof gc, preloaded, process.env.FROM_FILE, process.noDeprecation], ['function', true, 'yes', true])`,
      skipped: FAIL,
    }),
  });
  const flags = ['--test', '--experimental-strip-types', '--no-deprecation', '--test-name-pattern=sees'];
  const envFiles = ['--env-file-if-exists=.env', '--env-file-if-exists=.env.local'];
  const { status, stdout } = node(['--expose-gc', '-r', './preload.js', binary('tsr'), ...flags, ...envFiles], { cwd });
  assert.deepEqual([status, testsIn(stdout)], [0, ['sees']], stdout);
});

test('a report file after --reporter is not run as a test', () => {
  const cwd = project({ 'a.test.js': testFile(), 'junit.xml': '<testsuites/>', 'run.tap': '1..1\nok\n' });
  assertRefused(tsr(cwd, '--reporter', 'junit', 'junit.xml'), /use --reporter junit=junit\.xml/);
  const recorded = project({ 'run.tap': '1..1\nok 1\n' });
  assertRefused(tsr(recorded, '--reporter', 'tap', 'run.tap'), /use --reporter tap=run\.tap/);
  assert.equal(tsr(recorded, 'run.tap', '--reporter', 'tap').status, 0);
  assertRefused(tsr(cwd, 'a.test.js', '--test-reporter=html', 'new.html'), /use --reporter html=new\.html/);
  assert.equal(tsr(cwd, '--reporter', 'dot', 'run.tap').status, 0);
});

test("values that look like flags, negations and Node's short forms are read as before", () => {
  const { settings } = parse(
    '--node-arg --x --name-pattern -y --skip-pattern=--z -r=./a.js --no-test-only --no-changed',
  );
  assert.deepEqual(settings, {
    nodeArg: ['--x'],
    namePattern: [{ source: '-y', flags: '' }],
    skipPattern: [{ source: '--z', flags: '' }],
    require: ['./a.js'],
    only: false,
    changed: false,
  });
});
