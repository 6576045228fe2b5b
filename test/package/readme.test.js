import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { shell } from './examples.js';
import { readmeBlocks } from './support.js';

describe("the README's examples", { skip: process.platform === 'win32' }, () => {
  const { cwd, run } = shell({
    'cart.ts': 'export const total = (price: number): number => price * 2;',
    'cart.test.ts': `import { test } from 'node:test'; import { total } from './cart.js';${'\n'.repeat(8)}test('totals', (t) => t.assert.equal(total(2), 4));`,
    'test/cart.bats': '@test "totals" { true; }\n',
  });
  const commands = readmeBlocks('sh')
    .flatMap((code) => code.trim().split('\n'))
    .filter((line) => !line.startsWith('npm install'));

  for (const command of commands) {
    it(`work: ${command.replace(/ *#.*/, '')}`, () => {
      const { status, stdout, stderr } = run(command);
      assert.equal(status, 0, stdout + stderr);
    });
  }

  it('leave the reports that they name', () => {
    assert.match(readFileSync(join(cwd, 'junit.xml'), 'utf8'), /<testcase [^>]*name="totals"/);
    assert.match(readFileSync(join(cwd, 'lcov.info'), 'utf8'), /^SF:cart\.ts$/m);
    assert.match(readFileSync(join(cwd, 'report.html'), 'utf8'), /<h1>Passed</);
  });

  it('show a failure with its diff, also in the CommonJS project that `npm init` makes', () => {
    const files = { 'package.json': '{ "type": "commonjs" }', 'cart.test.ts': readmeBlocks('ts')[0] };
    const { status, stdout } = shell(files).run('npx tsr | npx tsr-spec');
    assert.equal(status, 1);
    assert.match(stdout, /total: 12\n.*total: 7/);
  });
});
