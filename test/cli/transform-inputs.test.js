// Where a transform's input comes from: a producer that it starts, globs, and runs that follow each other.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { failing, lines, parseXml, passing } from '../report/support.js';
import { fixture, project, readText, run, start } from '../support/binaries.js';

const cwd = project({
  'producer.cjs': lines(
    'const [tap, code, stderr] = process.argv.slice(2);',
    "console.log(tap.replaceAll('|', '\\n'));",
    'if (stderr) console.error(stderr.toUpperCase());',
    'process.exitCode = Number(code);',
  ),
  'runs/a.tap': passing(1),
  'runs/b.tap': passing(2),
  'runs/[id].tap': failing({}),
});
const producing = (tap, code, stderr = '') => [
  '--run',
  `"${process.execPath}" producer.cjs "${tap}" ${code} "${stderr}"`,
];

describe('--run', () => {
  it('passes with exit code 0, keeps standard error, and gives JUnit the time and the name', () => {
    const { status, stdout } = run('tsr-junit', [...producing('1..1|ok 1 $HOME', 0, 'a <note>'), '--name', 'shell'], {
      cwd,
    });
    const [{ attributes, children }] = parseXml(stdout).children;
    assert.equal(status, 0);
    assert.equal(attributes.name, 'shell');
    assert.match(attributes.timestamp, /^\d{4}-.*Z$/);
    assert.deepEqual([children[0].attributes.name, children[1].text], ['$HOME', 'A <NOTE>\n']);
  });

  for (const name of ['dot', 'junit', 'merge']) {
    it(`fails a passing stream in tsr-${name} for its exit code, with standard error`, () => {
      const { status, stdout } = run(`tsr-${name}`, producing('1..1|ok 1', 3, 'no cleanup'), { cwd });
      assert.equal(status, 1);
      assert.match(stdout, /exited with code 3[\s\S]*NO CLEANUP/);
    });
  }

  it("passes on a failed producer's standard error, unless the report on standard output is for a person", () => {
    const stderrOf = (name, code, ...flags) =>
      run(`tsr-${name}`, [...flags, ...producing('1..1|ok 1', code, 'why')], { cwd }).stderr;
    assert.match(stderrOf('json', 3, '--ndjson'), /^WHY$/m);
    assert.match(stderrOf('lcov', 3), /^WHY$/m);
    assert.equal(stderrOf('json', 0) + stderrOf('dot', 3), '');
  });

  it('adds no fault for the exit code of a run whose tests failed, and shows its standard error', () => {
    const { problems, trailer } = JSON.parse(run('tsr-json', producing('1..1|not ok 1', 1, 'why'), { cwd }).stdout);
    assert.deepEqual({ problems, trailer }, { problems: [], trailer: ['WHY'] });
  });

  it('reads TAP that the command prints to standard error only', () => {
    const script = "console.log('a banner'); console.error('1..1'); console.error('ok 1')";
    assert.match(run('tsr-dot', ['--run', `"${process.execPath}" -e "${script}"`], { cwd }).stdout, /PASS {2}1 test/);
  });

  it('passes its verdict down the pipe with --tee', () => {
    const { stdout } = run('tsr-junit', [...producing('1..1|ok 1', 3), '-o', 'a.xml', '--tee'], { cwd });
    assert.equal(run('tsr-dot', [], { input: stdout }).status, 1);
  });

  it('is refused with its cause when the command cannot run', () => {
    const refusals = [
      [['--run', 'no-such-producer'], /cannot run no-such-producer: no such file/],
      [['--run', 'node "a'], /--run takes a command whose quotes are closed/],
    ];
    for (const [args, message] of refusals) {
      const { status, stderr } = run('tsr-dot', args, { cwd });
      assert.equal(status, 2, stderr);
      assert.match(stderr, message);
    }
  });

  it('shows results live, and ends the producer when it is ended itself', {
    skip: process.platform === 'win32',
  }, async () => {
    const script = lines(
      "process.on('SIGTERM', () => process.exit(require('fs').writeFileSync('ended', '')));",
      "console.log('1..2\\nok 1 - early');",
      'setTimeout(() => {}, 60_000);',
    );
    const folder = project({ 'hang.cjs': script });
    const spec = start('tsr-spec', ['--run', `"${process.execPath}" hang.cjs`], { cwd: folder });
    await spec.printed(/✔ early/);
    spec.kill();
    await spec.ended;
    for (let tries = 0; tries < 600 && !existsSync(join(folder, 'ended')); tries++) await setTimeout(50);
    assert.ok(existsSync(join(folder, 'ended')));
  });
});

describe('--run with files', () => {
  const writer = lines(
    'const [file, code, inside = ""] = process.argv.slice(2);',
    "console.log('collected 1 test');",
    `const xml = '<testsuite name="cart"><testcase name="adds">' + inside + '</testcase></testsuite>';`,
    "require('fs').writeFileSync(file, xml);",
    'process.exitCode = Number(code);',
  );
  const dotOf = (args, files, earlier = {}) =>
    run('tsr-dot', ['--run', `"${process.execPath}" writer.cjs ${args}`, ...files], {
      cwd: project({ 'writer.cjs': writer, ...earlier }),
    });

  it('reads what the command wrote, also over an earlier file, and not what it printed', () => {
    const { status, stdout } = dotOf('a.xml 0', ['*.xml'], { 'a.xml': '<testsuite' });
    assert.deepEqual([status, stdout], [0, lines('.', '', 'PASS  1 test: 1 passed')]);
  });

  it('fails for an exit code that no test explains, and shows what the command printed', () => {
    assert.match(dotOf('a.xml 2', ['a.xml']).stdout, /exited with code 2[\s\S]*collected 1 test[\s\S]*^FAIL/m);
    assert.match(dotOf('a.xml 1 <failure/>', ['a.xml']).stdout, /^FAIL {2}1 test: 1 failed$/m);
  });

  it('fails for a file that the command did not write', () => {
    const { status, stdout } = dotOf('a.xml 0', ['*.xml', 'gone.tap'], {
      'old.xml': '<testsuite><testcase/></testsuite>',
    });
    assert.equal(status, 1);
    assert.match(stdout, /did not write gone\.tap[\s\S]*old\.xml is stale[\s\S]*: 1 passed/);
  });
});

describe('--require-tests', () => {
  it('fails a run in which every test was skipped, and judges several inputs as one run', () => {
    const statusOf = (name, input, ...files) =>
      run(`tsr-${name}`, ['--require-tests', ...files], { cwd, input }).status;
    assert.equal(statusOf('dot', '1..1\nok 1 # SKIP\n'), 1);
    assert.equal(statusOf('merge', '1..0 # SKIP no display\n'), 1);
    assert.equal(statusOf('merge', '1..0 # SKIP no display\n', '-', 'runs/a.tap'), 0);
  });
});

describe('a glob', () => {
  it('is expanded, without the output among its files, unless a file has that very name', () => {
    const merge = () => run('tsr-merge', ['runs/?.tap', '-o', 'runs/z.tap'], { cwd });
    assert.deepEqual([merge().status, merge().status], [0, 0]);
    assert.match(readText(cwd, 'runs/z.tap'), /\n1\.\.3\n$/);
    assert.equal(run('tsr-dot', ['runs/[id].tap'], { cwd }).status, 1);
  });

  it('that matches nothing stops the job', () => {
    const { status, stderr } = run('tsr-merge', ['runs/a.tap', 'gone-*.tap'], { cwd });
    assert.deepEqual({ status, stderr }, { status: 2, stderr: 'tsr-merge: no file matches gone-*.tap\n' });
  });
});

describe('runs that follow each other', () => {
  const merged = (input, ...flags) => run('tsr-merge', flags, { input });

  it('are joined by tsr-merge, with or without a version, and with the tests that tape skipped', () => {
    const tape = lines('TAP version 13', '# a', 'ok 1 b', '# SKIP c', '1..1', '# tests 1');
    const input = tape + lines('ok 1 - perl', '1..1', '1..1', 'ok 1 bats') + tape;
    assert.match(run('tsr-dot', [], { input: merged(input).stdout }).stdout, /PASS {2}6 tests: 4 passed, 2 skipped/);
    assert.equal(merged(passing(1) + passing(1), '--strict').status, 1);
  });

  it('fail if one is cut, even before its first test, or a script between them died', () => {
    const cut = merged(`TAP version 13\n# a\n${passing(1)}`);
    assert.equal(cut.status, 1);
    assert.match(cut.stderr, /standard input, run 1: line 2: the stream has no plan/);
    assert.match(
      merged(readText(fixture('tap', 'logs', 'npm.log'))).stdout,
      /^not ok \d - .*npm error[\s\S]*cannot start/m,
    );
  });
});

it('tsr-merge joins the runs that follow each other under one label, and fails one that was cut', () => {
  const merged = (...runs) => {
    const input = runs.join('').replace(/^(.*)\n/gm, '[cart] $1\n[stock] ok - counts\n');
    return run('tsr-dot', [], {
      input: run('tsr-merge', [], { input: `${input}[stock] 1..${input.split('\n').length >> 1}\n` }).stdout,
    });
  };
  assert.match(merged(passing(1), passing(2)).stdout, /^PASS {2}10 tests/m);
  assert.equal(merged('TAP version 14\n', passing(1)).status, 0);
  assert.equal(merged('TAP version 14\nok 1\n', passing(1)).status, 1);
});

it('a brace after a YAML block opens a subtest in any version of TAP', () => {
  const points = lines(
    'ok 1 - cart',
    '  ---',
    '  owner: shop',
    '  ...',
    '{',
    '    ok 1 - adds',
    '    1..1',
    '}',
    '1..1',
  );
  for (const version of ['', 'TAP version 14\n']) {
    assert.equal(
      run('tsr-spec', [], { input: version + points }).stdout,
      lines('▸ cart', '  ✔ adds', '', 'PASS  1 test: 1 passed'),
    );
  }
});
