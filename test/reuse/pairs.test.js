// Untidy files in a random order: each must find what it finds in a process of its own, and get the same verdict.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import fc from 'fast-check';
import { run } from '../support/binaries.js';
import { assertAllRanWarm, commonJSTest, runProject } from './support.js';
import { LEAKS, RETIREMENTS } from './untidy.js';

const SEED = 1509;
const FILES = 16;
/** Few files do what retires a process, as the next file then shows nothing of the guard's restoring. */
const RETIRING_FILES = 2;

const leak = fc.constantFrom(...Object.keys(LEAKS));
const untidyFile = fc.record({
  format: fc.constantFrom('cjs', 'mjs'),
  leaks: fc.uniqueArray(leak, { minLength: 2, maxLength: 8 }),
  lasting: fc.constantFrom(...Object.keys(RETIREMENTS)),
  /** Such a file passes only if it finds what another left, so it must fail. */
  needs: fc.oneof({ weight: 5, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: leak }),
});

const AS_COMMONJS = `import { createRequire } from 'node:module';
  const require = createRequire(import.meta.url), { filename: __filename, dirname: __dirname } = import.meta;`;

function textOf({ format, leaks, lasting, needs }, index) {
  const probes = Object.entries(LEAKS).map(([name, [isClean]]) => `(${isClean}) ? '' : ${JSON.stringify(name)}`);
  const body = `
    const counts = [require('./counter.cjs').next(), (await import('./counter.mjs')).next()];
    console.log('found', JSON.stringify([counts, [${probes}].filter(Boolean)]));
    ${needs ? `assert.ok(!(${LEAKS[needs][0]}));` : ''}
    ${index < RETIRING_FILES ? `{ ${RETIREMENTS[lasting][0]} }` : ''}
    ${leaks.map((name) => `try { ${LEAKS[name][1]} } catch {}`).join('\n')}`;
  return (format === 'mjs' ? AS_COMMONJS : '') + commonJSTest(body);
}

const LIBRARY = {
  'counter.cjs': 'let count = 0; exports.next = () => ++count;',
  'counter.mjs': 'let count = 0; export const next = () => ++count;',
};

function outcomes({ stdout }) {
  const { tests } = JSON.parse(run('tsr-json', [], { input: stdout }).stdout);
  return Object.fromEntries(
    tests.map((file) => [
      file.name,
      { status: file.status, found: /found (\[.*?\]\])/.exec(JSON.stringify(file))?.[1] },
    ]),
  );
}

it('shuffled untidy files do under reuse what they do under process', () => {
  const property = fc.property(fc.array(untidyFile, { minLength: FILES, maxLength: FILES }), (drawn) => {
    const files = { ...LIBRARY };
    for (const [index, file] of drawn.entries()) files[`${index}.test.${file.format}`] = textOf(file, index);
    const [fresh, warm] = ['process', 'reuse'].map((isolation) =>
      runProject(files, { isolation, env: { KEPT: 'yes' } }),
    );
    const expected = outcomes(fresh);
    assert.deepEqual([...new Set(Object.values(expected).map(({ found }) => found))], ['[[1,1],[]]']);
    assert.deepEqual(outcomes(warm), expected);
    assertAllRanWarm(warm);
    assert.ok(warm.processes <= 5, 'most files must follow another in its process');
  });
  fc.assert(property, { seed: SEED, numRuns: 2, endOnFailure: true });
});
