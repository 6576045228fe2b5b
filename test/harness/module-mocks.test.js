import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runProject } from '../support/results.js';

const MAILER = `export const send = () => 'real'; export const sender = 'shop'; export default 'main';`;
const FILES = {
  'mailer.mjs': MAILER,
  'signup.mjs': `import { send } from './mailer.mjs'; export const signUp = () => send();`,
  'outer.mjs': `export * from './signup.mjs'; export { state } from 'kept';`,
  'typed/mailer.ts': MAILER,
  'typed/signup.ts': `import { send } from './mailer'; export const signUp = (): string => send();`,
  'old/mailer.cjs': `module.exports = Object.assign(() => 'called', { send: () => 'real', sender: 'shop' });`,
  'old/signup.cjs': `const { send } = require('./mailer.cjs'); exports.signUp = () => send();`,
  'node_modules/kept/package.json': '{ "exports": "./index.mjs" }',
  'node_modules/kept/index.mjs': 'export const state = {};',
  'deep/native.mjs': `export { window } from 'editor-host'; export { default as built } from '../built/config.js';`,
  'deep/native.cjs': `exports.window = require('editor-host').window;`,
  'static.test.mjs': `import { test } from 'node:test'; import './outer.mjs'; import './mailer.mjs';
    test('imported at the top', (t) => void t.mock.module('./mailer.mjs'));`,
  'a.test.mjs': `import assert from 'node:assert/strict';
    import { createRequire } from 'node:module';
    import { test } from 'tsr-tap';
    const require = createRequire(import.meta.url);

    for (const [mailer, subject] of [
      ['./mailer.mjs', './outer.mjs'],
      ['./typed/mailer.ts', './typed/signup.ts'],
      ['./old/mailer.cjs', './old/signup.cjs'],
    ]) {
      const signUpWith = async (t, answer, reset) => {
        t.mock.module(mailer, { exports: { send: () => answer } });
        if (reset) t.mock.resetModules();
        return (await import(subject)).signUp();
      };
      test('first ' + mailer, async (t) => assert.equal(await signUpWith(t, 1), 1));
      test('stale ' + mailer, async (t) => assert.equal(await signUpWith(t, 2), 1));
      test('fresh ' + mailer, async (t) => assert.equal(await signUpWith(t, 3, true), 3));
    }

    test('a reset keeps packages', async (t) => {
      t.mock.resetModules();
      const before = await import('./outer.mjs');
      t.mock.resetModules();
      const after = await import('./outer.mjs');
      assert.deepEqual([before.signUp === after.signUp, before.state === after.state], [false, true]);
      assert.equal(after.signUp(), 'real');
    });

    test('keepOriginal', { skip: !process.features.require_module }, async (t) => {
      t.mock.resetModules();
      const options = { exports: { send: 'mock' }, keepOriginal: true };
      const original = require('./old/mailer.cjs');
      for (const name of ['./mailer.mjs', './typed/mailer.ts', './old/mailer.cjs', 'node:os']) t.mock.module(name, options);
      for (const name of ['./mailer.mjs', './typed/mailer.ts']) {
        assert.deepEqual({ ...(await import(name)) }, { send: 'mock', sender: 'shop', default: 'main' });
      }
      const mocked = require('./old/mailer.cjs');
      assert.deepEqual([mocked(), mocked.send, mocked.sender, original.send()], ['called', 'mock', 'shop', 'real']);
      const os = await import('node:os');
      assert.deepEqual([os.send, os.default.send, os.platform(), os.default.arch()], ['mock', 'mock', process.platform, process.arch]);
    });

    test('virtual', async (t) => {
      assert.throws(() => t.mock.module('editor-host'), { code: 'ERR_MODULE_NOT_FOUND', message: /"virtual"/ });
      const host = t.mock.module('editor-host', { exports: { window: 1 }, virtual: true });
      t.mock.module('./built/config.js', { exports: { default: 2 }, virtual: true });
      assert.deepEqual({ ...(await import('./deep/native.mjs')) }, { window: 1, built: 2 });
      assert.equal(require('./deep/native.cjs').window, 1);
      host.restore();
      await assert.rejects(import('editor-host'), { code: 'ERR_MODULE_NOT_FOUND' });
    });`,
};

for (const isolation of ['process', 'reuse']) {
  test(`module mocks reach fresh modules, and name the loaded ones that they cannot (${isolation})`, () => {
    const { status, stdout, tests } = runProject(FILES, [`--isolation=${isolation}`]);
    assert.equal(status, 0, stdout);
    const warned = tests.flatMap(({ name, diagnostics = [] }) =>
      diagnostics.map((text) => [name, /already loaded: (.*)\. Call/.exec(text)?.[1]]),
    );
    assert.deepEqual(Object.fromEntries(warned), {
      'stale ./mailer.mjs': 'signup.mjs',
      'stale ./typed/mailer.ts': 'typed/signup.ts',
      'stale ./old/mailer.cjs': 'old/signup.cjs',
      'imported at the top': 'signup.mjs',
    });
  });
}
