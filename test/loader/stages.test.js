// The stages of the pipeline, set by a preload.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/binaries.js';
import { assertPassed, tsr } from './support.js';

const HEAD = `import test from 'node:test'; import assert from 'node:assert/strict';`;

const STAGES = `
  const { join } = require('node:path');
  process[Symbol.for('tsr.loader')].useStages({
    aliases: [
      { find: '@', replacement: join(__dirname, 'src') },
      { find: /^old-(\\w+)$/, replacement: '$1' },
    ],
    conditions: ['browser'],
    bundler: { root: __dirname, extensions: ['.js', '.ts', '.json'] },
    assets: { root: __dirname, className: '[name]_[local]' },
    step: { module: join(__dirname, 'step.cjs'), options: { word: 'stepped' } },
  });`;

/** Replaces a marker by text of the same length, so the map stays true. */
const STEP = `
  exports.createStep = ({ word }) => ({
    key: word,
    appliesTo: (file) => /[\\\\/]marked[^\\\\/]*$/.test(file),
    run: ({ code, map }) => ({ code: code.replaceAll('__MARKER_', JSON.stringify(word)), map }),
  });`;

const FILES = {
  'package.json': '{ "type": "module" }',
  'stages.cjs': STAGES,
  'step.cjs': STEP,
  'node_modules/sides/package.json': '{ "exports": { "browser": "./browser.js", "default": "./node.js" } }',
  'node_modules/sides/browser.js': `module.exports = 'browser';`,
  'node_modules/sides/node.js': `module.exports = 'node';`,
  'src/both.js': `export default 'js';`,
  'src/both.ts': `export default 'ts';`,
  'src/shapes/index.js': `export * from './circle.js';`,
  'src/shapes/circle.ts': 'export enum Unit { Cm }',
  'src/data.json': '{ "size": 2 }',
  'src/marked.js': '\n\n\nexport const word = __MARKER_;\n\n\nexport const error = new Error();',
  'src/marked-typed.ts': 'export const word: string = __MARKER_;',
  'src/marked.cjs': 'module.exports = __MARKER_;',
  'src/theme.css': 'body { margin: 0 }',
  'src/card.module.css': '.title { color: red }',
  'src/logo.png': Buffer.from([0x89, 0x50, 0xff, 0xfe]),
  'src/query.sql': 'select `a`',
};

const CHECKS = `${HEAD}
  import { createRequire } from 'node:module';
  import side from 'sides';
  import sideByAlias from 'old-sides';
  import { sep } from 'old-path';
  import both from './src/both';
  import bothByAlias from '@/both';
  import bothFromRoot from '/src/both';
  import { Unit } from './src/shapes';
  import data from './src/data';
  import * as marked from './src/marked';
  import * as typed from './src/marked-typed';
  import markedCommonJS from './src/marked.cjs';
  import './src/theme.css';
  import styles from './src/card.module.css';
  import logo from '@/logo.png';
  import query from '@/query.sql?raw';
  import text from './src/data.json?raw';
  import address from './src/both.js?url';
  const require = createRequire(import.meta.url);
  test('resolution', () => {
    assert.deepEqual([side, sideByAlias, require('old-sides'), sep.length], ['browser', 'browser', 'browser', 1]);
    assert.deepEqual([both, bothByAlias, bothFromRoot, Unit.Cm, data.size], ['js', 'js', 'js', 0, 2]);
    assert.throws(() => require('./src/nothing'), { code: 'MODULE_NOT_FOUND' });
  });
  test('step', () => {
    assert.deepEqual([marked.word, typed.word, markedCommonJS, require('@/marked.cjs')], Array(4).fill('stepped'));
    assert.match(marked.error.stack, /marked\\.js:7:22/);
  });
  test('assets', () => {
    assert.deepEqual([styles.title, require('./src/card.module.css').other], ['card_title', 'card_other']);
    assert.deepEqual([logo, address, query, text], ['/src/logo.png', '/src/both.js', 'select \`a\`', '{ "size": 2 }']);
  });`;

for (const isolation of ['process', 'reuse']) {
  test(`aliases, conditions, a bundler's resolution, a step and assets work under ${isolation}`, () => {
    const cwd = project({ ...FILES, 'a.test.js': CHECKS, 'b.test.js': CHECKS });
    const result = tsr(cwd, ['--require', './stages.cjs', '--isolation', isolation, '--concurrency', '1']);
    assertPassed(result, ['resolution', 'step', 'assets', 'resolution', 'step', 'assets']);
    assert.doesNotMatch(result.stdout, /# tsr: reuse/);
  });
}
