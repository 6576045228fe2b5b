import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, run, write } from '../support/binaries.js';
import { tsr } from '../support/command.js';

test('--list prints files and tests, and runs no test and no other program', () => {
  const touch = `require('fs').writeFileSync('ran', '')`;
  const cwd = project({
    'a.test.js': `const { describe, it, before } = require('node:test');
      describe('cart', () => { before(() => ${touch}); it('adds', () => ${touch}); it('totals', () => ${touch}); });`,
    'b.t': `open(my $file, '>', 'ran'); print "1..1\\nok 1\\n";`,
  });
  const { status, stdout } = tsr(cwd, '--list', 'a.test.js', 'b.t');
  assert.deepEqual([status, stdout], [0, 'a.test.js\n  cart\n    adds\n    totals\nb.t\n\n2 tests in 2 files\n']);
  assert.equal(existsSync(join(cwd, 'ran')), false);

  write(cwd, { 'c.test.js': `throw new Error('does not load');` });
  const broken = run('tsr', ['--list'], { cwd });
  assert.equal(broken.status, 1);
  assert.match(broken.stdout, /✖ c\.test\.js.*does not load/s);
});

test('--list runs the global setup, on which the loading of a file may depend', () => {
  const cwd = project({
    'setup.cjs': "exports.globalSetup = () => { process.env.API_URL = 'http://localhost/'; };",
    'a.test.js': "require('node:test')(new URL('ping', process.env.API_URL).pathname, () => {});",
  });
  const { status, stdout } = run('tsr', ['--list', '--global-setup=setup.cjs'], { cwd });
  assert.deepEqual([status, stdout], [0, 'a.test.js\n  /ping\n\n1 test in 1 file\n']);
});
