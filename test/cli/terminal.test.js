import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { binary, environment, project, start, write } from '../support/binaries.js';
import { testFile } from '../support/command.js';

const hasScript = /util-linux/.test(spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout);
const options = { skip: !hasScript && "needs util-linux's script for a terminal", timeout: 120_000 };

const WAITS = `while (!require('fs').existsSync('go')) await new Promise((done) => setTimeout(done, 20));`;
const PROGRESS = '1/2 files done, running b.test.js';

/** Runs a command line on a terminal. The last test ends once `cue` has been printed. */
async function onTerminal(command, cue, { first = '', last = WAITS, status: expected = 0 } = {}) {
  const cwd = project({ 'a.test.js': testFile({ first }), 'b.test.js': testFile({ last }) });
  const paths = { NODE: process.execPath, TSR: binary('tsr'), SPEC: binary('tsr-spec') };
  const env = environment({ ...paths, SHELL: '/bin/sh', TERM: 'xterm', NO_COLOR: '1' });
  const child = spawn('script', ['-qec', `"$NODE" "$TSR" --concurrency=1 ${command}`, '/dev/null'], { cwd, env });
  let printed = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    printed += text;
    if (printed.includes(cue)) write(cwd, { go: '' });
  });
  const [status] = await once(child, 'close');
  assert.equal(status, expected, printed);
  const screen = printed.split('\r\n').map((line) => line.split('\r\x1b[2K').at(-1));
  return { printed, screen: screen.join('\n') };
}

test('a terminal gets the spec report, under a progress line that leaves no trace', options, async () => {
  const { screen } = await onTerminal('', PROGRESS);
  assert.match(screen, /✔ first.*✔ last/s);
  assert.doesNotMatch(screen, /files done|TAP version|\x1b/);
});

test('the progress line also shows while the stream goes to a file', options, async () => {
  assert.equal((await onTerminal('> run.tap', PROGRESS)).screen, '');
});

test('behind a pipe, the terminal is left to the other program', options, async () => {
  const { printed } = await onTerminal('| "$NODE" "$SPEC"', 'first');
  assert.match(printed, /✔ last/);
  assert.doesNotMatch(printed, /files done/);
});

test('a terminal shows what a running test prints, and the report does not repeat it', options, async () => {
  const last = `console.log('connecting\\x1b[2J'); ${WAITS} console.error('connected');`;
  const { screen } = await onTerminal('', 'connecting', { last });
  assert.match(screen, /… b\.test\.js > last \(running\)\n {2}│ connecting.*\n {2}┃ connected\n.*✔ last/s);
  assert.equal(screen.match(/connect/g).length, 2);
  assert.doesNotMatch(screen, /\x1b/);
});

test('a terminal shows a failure while its file still runs beside another', options, async () => {
  const first = `await require('node:test')('inner', () => { throw new Error('the reason'); }); ${WAITS}`;
  const { screen } = await onTerminal('--concurrency=2', 'the reason', { first, status: 1 });
  assert.match(screen, /^✖ a\.test\.js > first > inner\n {2}.*the reason \(a\.test\.js:\d+:\d+\)$/m);
});

test('the progress line names a test that has run long', options, async () => {
  const { printed } = await onTerminal('', ' s) in b.test.js');
  assert.match(printed, /running last \(\d+ s\) in b\.test\.js/);
});

test('off a terminal, the output of a running test goes to standard error, and the report stays whole', async () => {
  const cwd = project({ 'a.test.js': testFile({ slow: `console.log('connecting'); ${WAITS}` }) });
  const tsr = start('tsr', ['--reporter=spec'], { cwd });
  await tsr.printed(/connecting/);
  write(cwd, { go: '' });
  const { stdout, stderr } = await tsr.ended;
  assert.match(stderr, /│ connecting/);
  assert.match(stdout, /✔ slow.*\n +│ connecting/);
});

test('the last file that is running has its results written as they come', async () => {
  const cwd = project({ 'a.test.js': testFile({ quick: '' }), 'b.test.js': testFile({ early: '', last: WAITS }) });
  const tsr = start('tsr', ['--concurrency=2'], { cwd });
  await tsr.printed(/ok 1 - early/);
  write(cwd, { go: '' });
  assert.equal((await tsr.ended).status, 0);
});
