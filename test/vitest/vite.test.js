// What Vite does to a module besides linking it, and how that depends on the versions that a project has installed.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { runProject } from '../support/results.js';

const installed = (vitest, vite) => ({
  'node_modules/vitest/package.json': `{ "version": "${vitest}" }`,
  'node_modules/vite/package.json': `{ "version": "${vite}" }`,
  'node_modules/react/jsx-runtime.js': `exports.jsx = () => 'automatic';`,
  'node_modules/react/package.json': '{ "exports": { "./jsx-runtime": "./jsx-runtime.js" } }',
});

const compiled = (fields, runtime) => `
  import { expect, it } from 'vitest';
  globalThis.React = { createElement: () => 'classic' };
  class Cart { total: number; }
  it('compiles', () => expect([Object.keys(new Cart()), <a />]).toEqual([${JSON.stringify(fields)}, '${runtime}']));`;

function assertAllPass(files, count) {
  const { tests, status, stdout } = runProject(files, ['--vitest']);
  assert.deepEqual([status, tests.length], [0, count], stdout);
}

it('Vitest 3 on Vite 7 assigns fields without a target, has classic JSX, and imports from the root', () => {
  const files = {
    ...installed('3.2.4', '7.1.0'),
    'node_modules/@vitest/spy/index.js': 'exports.mocks = new Set();',
    'bare.test.tsx': compiled([], 'classic'),
    'modern/tsconfig.json': '{ "compilerOptions": { "target": "es2022" } }',
    'modern/a.test.tsx': compiled(['total'], 'classic'),
    'src/price.ts': 'export const price = 4;',
    'test/root.test.js': `
      import { expect, it } from 'vitest';
      import { price } from 'src/price';
      it('imports', () => expect(price).toBe(4));`,
  };
  assertAllPass(files, 3);
});

it('Vitest 5 on Vite 8 has automatic JSX, and its own rules for assets, aliases and variables', () => {
  const files = {
    ...installed('5.1.2', '8.0.0'),
    'vitest.config.js': `export default {
      mode: 'staging',
      define: { 'import.meta.env.SHOP': "'corner'", 'process.env.NODE_ENV': '"production"' },
      test: { alias: { '@': './src' }, env: { UNSET: undefined } },
    };`,
    'bare.test.tsx': compiled(['total'], 'automatic'),
    'strict/tsconfig.json': '{ "compilerOptions": { "strict": true } }',
    'strict/a.test.tsx': compiled([], 'automatic'),
    'classic/tsconfig.json': '{ "compilerOptions": { "jsx": "react", "target": "esnext" } }',
    'classic/a.test.tsx': compiled(['total'], 'classic'),
    'partly/tsconfig.json': '{ "compilerOptions": { "jsx": "react", "target": "es2020" }, "include": ["src"] }',
    'partly/outside.test.tsx': compiled([], 'automatic'),
    'public/logo.svg': '<svg fill="#fff">\n  <g/>\n</svg>\n',
    'public/photo.png': '',
    'src/label.svg': '<text/>',
    'src/large.svg': `<svg>${' '.repeat(4096)}</svg>`,
    'src/price.ts': 'export const price = 4;',
    'test/rules.test.js': `
      import { expect, it, vi } from 'vitest';
      import logo from '/logo.svg';
      import photo from '/photo.png';
      import label from '../src/label.svg';
      import large from '../src/large.svg';
      import { price } from '@/price';

      it('finds assets', () => expect([logo, photo, label, large]).toEqual([
        "data:image/svg+xml,%3csvg%20fill='%23fff'%3e%3cg/%3e%3c/svg%3e",
        '/photo.png',
        'data:image/svg+xml;base64,PHRleHQvPg==',
        '/src/large.svg',
      ]));
      it('takes an alias from the root', () => expect(price).toBe(4));
      it('has variables', () => expect(import.meta.env).toMatchObject({ MODE: 'test', NODE_ENV: 'test', SHOP: 'corner' }));
      it('makes text of a variable', () => expect(process.env.UNSET).toBe('undefined'));
      it('resolves a path to no file', () => expect(import.meta.resolve('./out')).toMatch(/test\\/out$/));
      it('calls a failed factory again', async () => {
        vi.doMock('../src/price', vi.fn(() => ({ price: 5 })).mockRejectedValueOnce(new Error('not yet')));
        await expect(import('../src/price')).rejects.toThrow();
        expect((await import('../src/price')).price).toBe(5);
      });`,
  };
  assertAllPass(files, 10);
});
