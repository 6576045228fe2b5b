// How the dialect links modules: the forms of import and export, cycles, and mocks that wait for each other.
import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';
import { runProject } from '../support/results.js';

const FILES = {
  'vitest.config.js': `export default { test: { css: { include: [/card/] } } };`,
  'forms.js': `#!/usr/bin/env node
    import { twice as double } from './helpers.js'
    const calls = []
    double(calls)
    export let count = 0, { a, b: [c] } = { a: 1, b: [2] }
    export const add = () => count++
    export { double, calls as "the calls" }
    export * as helpers from './helpers.js'
    export default (1, { double, self: this })
    import { late } from './late.js'
    export const shadowed = (late) => late
    export const early = late`,
  'helpers.js': 'export function twice(list) { list.push(this === undefined) }',
  'late.js': `export const late = 'hoisted';`,
  'odd.js': `import { isEven } from './even.js'; export function isOdd(n) { return n > 0 && isEven(n - 1); }`,
  'even.js': `import { isOdd } from './odd.js'; export const isEven = (n) => n === 0 || isOdd(n - 1);`,
  'legacy.cjs': 'module.exports = Object.assign(() => 1, { size: 3 });',
  'card.module.css': '.title { width: 1.5em; background: url(a.png) } :global(.dark) .title:hover { color: red }',
  'forms.test.js': `
    import { expect, it } from 'vitest';
    import styles from './card.module.css';
    import main, * as forms from './forms.js';
    import legacy, { size } from './legacy.cjs';

    it('links every form, without semicolons', () => {
      forms.add();
      expect({ ...forms }).toMatchObject({ count: 1, a: 1, c: 2, 'the calls': [true], early: 'hoisted' });
      expect([forms.shadowed(5), forms.helpers.twice, main]).toEqual([5, forms.double, { double: forms.double }]);
    });
    it('loads a cycle from both ends at once', async () => {
      const [{ isOdd }, { isEven }] = await Promise.all([import('./odd.js'), import('./even.js')]);
      expect([isOdd(3), isEven(3)]).toEqual([true, false]);
    });
    it('gives CommonJS a default and names', () => expect([legacy(), size]).toEqual([1, 3]));
    it('knows the classes of a processed style sheet', () => expect(Object.keys(styles)).toEqual(['title']));`,
  'cyclic-mock.test.js': `
    import { expect, it, vi } from 'vitest';
    import { isOdd } from './odd.js';

    export const { calls } = vi.hoisted(() => ({ calls: [] }));
    vi.mock('./even.js', async () => {
      const { isEven } = await import('./even.js');
      return { isEven: (n) => (calls.push(n), isEven(n)) };
    });
    vi.mock('./not-there.js', () => ({ default: 'made up' }));

    it('lets a factory import its own module, which imports the importer', () => {
      expect([isOdd(3), calls]).toEqual([true, [2, 0]]);
    });
    it('mocks a module that does not exist', async () => expect((await import('./not-there.js')).default).toBe('made up'));`,
  'nested.test.js': `
    import { it, vi } from 'vitest';
    it('mocks', () => { vi.mock('./late.js'); });`,
  'place.test.ts': `
    import { expect, it, vi } from 'vitest';
    import { late } from './late.js';
    vi.mock('./late.js', () => ({ late: 'mocked' as string }));
    it('fails at its own line', () => {
      expect(late).toBe('real');
    });`,
};

for (const isolation of ['reuse', 'process']) {
  describe(`under ${isolation}`, () => {
    let results;
    before(() => {
      results = runProject(FILES, ['--vitest', `--isolation=${isolation}`]);
    });

    it('modules link as under Vite', () => {
      const failed = results.tests.filter(({ status }) => status !== 'pass');
      assert.deepEqual(
        failed.map(({ name }) => name),
        ['fails at its own line'],
        results.stdout,
      );
      assert.equal(results.tests.length, 7);
    });

    it('a failure keeps its place in a file with hoisted code', () => {
      const { at, actual } = results.get('fails at its own line');
      assert.deepEqual([at.file, at.line, actual], ['place.test.ts', 6, 'mocked']);
    });

    it('a mock below the top level is refused', () => {
      assert.match(results.get('nested.test.js').message, /must stand at the top level/);
    });
  });
}
