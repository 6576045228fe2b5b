// The verdict on a file, for each phase of its life and each way in which its process can end there.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { runProject } from '../support/results.js';
import { source } from '../support/source.js';

const ENDINGS = {
  exit0: 'process.exit(0);',
  exitCode: 'process.exit(3);',
  signal: "process.kill(process.pid, 'SIGKILL');",
  uncaught: "throw new Error('nothing catches this');",
};

/** A test file that ends its process in each phase. For `starting`, the preload does it. */
const PHASES = {
  starting: () => `
    import { test } from 'node:test';
    test('is never declared', () => {});`,
  loading: (ending) => ending,
  declaring: (ending) => `
    import { test } from 'node:test';
    await test('passes', () => {});
    ${ending}`,
  testing: (ending) => `
    import { test } from 'node:test';
    test('ends the process', () => {
      return new Promise(() => setTimeout(() => { ${ending} }, 20));
    });`,
  finished: (ending) => `
    import { after, test } from 'node:test';
    test('passes', () => {});
    after(() => void setTimeout(() => { ${ending} }, 20));`,
  foreign: (ending) => `
    console.log('1..1');
    console.log('ok 1 - passes');
    ${ending}`,
};

const VERDICTS = {
  starting: { exit0: 'fail', exitCode: 'fail', signal: 'fail', uncaught: 'fail' },
  loading: { exit0: 'skip', exitCode: 'fail', signal: 'fail', uncaught: 'fail' },
  declaring: { exit0: 'fail', exitCode: 'fail', signal: 'fail', uncaught: 'fail' },
  testing: { exit0: 'fail', exitCode: 'fail', signal: 'fail', uncaught: 'fail' },
  finished: { exit0: 'pass', exitCode: 'fail', signal: 'fail', uncaught: 'fail' },
  foreign: { exit0: 'pass', exitCode: 'fail', signal: 'fail', uncaught: 'fail' },
};

const PRELOAD = Object.entries(ENDINGS)
  .map(([name, ending]) => `if (process.argv[1].endsWith('starting.${name}.test.mjs')) { ${ending} }`)
  .join('\n');

describe('the verdict on a file whose process ends', { skip: process.platform === 'win32' }, () => {
  for (const isolation of ['process', 'reuse']) {
    it(`in each phase and in each way, under --isolation ${isolation}`, () => {
      const files = { 'preload.mjs': PRELOAD };
      for (const [phase, program] of Object.entries(PHASES)) {
        for (const [name, ending] of Object.entries(ENDINGS)) files[`${phase}.${name}.test.mjs`] = program(ending);
      }
      const args = ['--import=./preload.mjs', `--isolation=${isolation}`, '--concurrency=2'];
      const verdicts = {};
      for (const { name, status } of runProject(files, args, { foreign: true }).files) {
        const [phase, ending] = name.split('.');
        verdicts[phase] = { ...verdicts[phase], [ending]: status };
      }
      assert.deepEqual(verdicts, VERDICTS);
    });
  }
});

describe('a preload that exits with code 0 fails the file', () => {
  const files = {
    'a.test.cjs': "require('node:test')('passes', () => {});",
    'exits.cjs': "if (!process.argv[1].endsWith('tsr.cjs')) process.exit(0);",
  };
  const ways = [
    ['from --require', ['--require=./exits.cjs']],
    ['from --node-arg', ['--node-arg=--import=./exits.cjs']],
    ['from NODE_OPTIONS', [], { NODE_OPTIONS: '--import ./exits.cjs' }],
    ['under --isolation none', ['--require=./exits.cjs', '--isolation=none']],
  ];
  for (const [title, args, env] of ways) {
    it(title, () => {
      const { status, file } = runProject(files, args, { env });
      assert.equal(status, 1);
      assert.match(file.message, /exited with code 0 before it had loaded this file/);
    });
  }
});

it("an exit in a fixture's cleanup fails the file", () => {
  const program = (scope) => `
    import { test as base } from 'node:test';

    const test = base.extend('server', { scope: '${scope}' }, (t) => t.after(() => process.exit(0)));
    test('uses the server', (t, { server }) => {});`;
  const { files, get } = runProject({ 'file.test.mjs': program('file'), 'test.test.mjs': program('test') });
  assert.deepEqual(
    files.map(({ status }) => status),
    ['fail', 'fail'],
  );
  assert.match(get('file.test.mjs').message, /process\.exit\(0\) was called before the file's fixtures had ended/);
});

it('a test that fails in a child process fails the file, and other failing TAP from a child does not', () => {
  const forking = (from, body, options = '{}') => `
    const { fork } = require('node:child_process');
    const { test } = require('${from}');

    if (process.argv[2] === 'child') {
      test('in the child', ${options}, () => { ${body} });
    } else {
      test('in the parent', () => {});
      fork(__filename, ['child']);
    }`;
  const { get } = runProject({
    'node.test.cjs': forking('node:test', "throw new Error('broken');"),
    'tsr.test.cjs': forking('tsr-tap', "throw new Error('broken');"),
    'passes.test.cjs': forking('node:test', ''),
    'todo.test.cjs': forking('node:test', "throw new Error('broken');", '{ todo: true }'),
    'early.test.cjs': `
      const { spawnSync } = require('node:child_process');

      spawnSync(process.execPath, ['node.test.cjs', 'child'], { stdio: 'inherit' });
      setTimeout(() => require('node:test')('comes after the child', () => {}), 200);`,
    'sample.test.cjs': `
      const { execFileSync } = require('node:child_process');

      require('node:test')('runs a sample', () => {
        const sample = "console.log('TAP version 13\\\\nnot ok 1 - sample\\\\n1..1')";
        execFileSync(process.execPath, ['-e', sample], { stdio: 'inherit' });
      });`,
  });
  for (const name of ['node', 'tsr', 'early']) {
    assert.match(get(`${name}.test.cjs`).message, /failed in a child process: in the child/, name);
    assert.match(get(`${name}.test.cjs`).stdout, /broken/, name);
  }
  for (const name of ['passes', 'todo', 'sample']) assert.equal(get(`${name}.test.cjs`).status, 'pass', name);
});

it('each cell of the table of verdicts gives its error, or none', () => {
  const { verdictOf, endingOf, STOPPED } = source('runner/file/life.ts', 'runner/processes/ending.ts');
  const exited = (code, more) => ({ code, signal: null, ...more });
  const killed = (more) => ({ code: null, signal: 'SIGKILL', ...more });
  const ends = {
    exit0: exited(0),
    exitCode: exited(3),
    signal: killed(),
    cause: killed({ cause: { message: 'timed out' } }),
    stopped: exited(0, { stopped: true }),
    dismissed: killed({ cause: STOPPED }),
    elsewhere: exited(3),
  };
  const WORDS = {
    loaded: /before it had loaded/,
    declared: /never declared/,
    finished: /without a word/,
    ran: /had run/,
  };
  const OTHERS = { code: /code 3$/, killed: /SIGKILL$/, cause: /^timed out$/, stopped: /was stopped/ };
  function cell(phase, ending, file) {
    assert.equal(endingOf(ends[ending], ending !== 'elsewhere'), ending);
    const { error, skipReason } = verdictOf(phase, ending, ends[ending], file);
    if (!error) return skipReason ? 'skip' : '-';
    return Object.entries({ ...WORDS, ...OTHERS }).find(([, pattern]) => pattern.test(error.message))[0];
  }
  const table = (file) =>
    Object.keys(PHASES).map((phase) =>
      [phase, ...Object.keys(ends).map((ending) => cell(phase, ending, file))].join(' '),
    );

  // The columns are in the order of `ends`.
  assert.deepEqual(table({ hasResults: false, failed: false }), [
    'starting loaded code killed cause stopped stopped loaded',
    'loading skip code killed cause stopped stopped ran',
    'declaring declared code killed cause stopped stopped ran',
    'testing finished code killed cause stopped stopped ran',
    'finished - code killed cause stopped - -',
    'foreign - code killed cause stopped stopped ran',
  ]);
  // A failed test explains an exit code or a stop, and nothing else.
  assert.deepEqual(table({ hasResults: true, failed: true }), [
    'starting loaded - killed cause - - loaded',
    'loading skip - killed cause - - -',
    'declaring declared - killed cause - - -',
    'testing finished - killed cause - - -',
    'finished - - killed cause - - -',
    'foreign - - killed cause - - -',
  ]);
});
