// istanbul's own comments are in the differential test.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { project } from '../support/binaries.js';
import { linesOf, measure, pathsOf } from './support.js';

/** The lines that hold `kept` are the ones to count. */
const cases = {
  'node:coverage disable and enable':
    'kept;\n/* node:coverage disable */\nout;\nout;\n/* node:coverage enable */\nkept;',
  'node:coverage disable without an end': 'kept;\n/* node:coverage disable */\nout;',
  'node:coverage ignore next': '/* node:coverage ignore next */\nout;\nkept;',
  'node:coverage ignore next N': '/* node:coverage ignore next 3 */\nif (out) {\n  out;\n}\nkept;',
  'c8 ignore next, on a line of its own': '/* c8 ignore next */\nif (out) {\n  kept;\n}',
  'c8 ignore next, after code': 'out; /* c8 ignore next */\nkept;',
  'c8 ignore next N': '// c8 ignore next 2\nout;\nout;\nkept;',
  'c8 ignore start and stop': '/* c8 ignore start */\nout;\n/* c8 ignore stop */\nkept;',
  'v8 ignore next, for a whole node': '/* v8 ignore next -- @preserve */\nif (out) {\n  out;\n}\nkept;',
  'v8 ignore next, between code and a node': 'try { kept; }\ncatch /* v8 ignore next */ {\n  out;\n}',
  'v8 ignore next, after code': 'out; /* v8 ignore next */\nkept;',
  'v8 ignore else': '/* v8 ignore else */\nif (kept)\n  kept;\nelse\n  out;',
  'v8 ignore start and stop, around another comment':
    '/* v8 ignore start */\n/* c8 ignore next */\nout;\nout;\n/* v8 ignore stop */\nkept;',
  'istanbul ignore next, before an export': '/* istanbul ignore next */\nexport function f() {\n  out;\n}\nkept;',
  'istanbul ignore next, before an else': 'if (kept) kept;\n/* istanbul ignore next */\nelse if (out) out;',
  'a comment that is only text': "kept = '/* c8 ignore start */';\nkept = `// node:coverage disable`;\nkept;",
};
const texts = Object.values(cases);
const files = texts.flatMap((text, index) => [
  [`${index}.js`, text],
  [`${index}.ts`, text],
]);
const coverage = await measure(
  project({
    ...Object.fromEntries(files),
    'whole.js': '/* istanbul ignore file */\nout;',
    'decorated.ts': '@mark class A {}\n/* c8 ignore next */\nout;\nkept;',
  }),
  [],
  { all: true },
);

for (const [index, [name, text]] of Object.entries(cases).entries()) {
  test(`${name} is honoured in JavaScript and TypeScript`, () => {
    const kept = text.split('\n').flatMap((line, at) => (line.includes('kept') ? `${at + 1}` : []));
    assert.deepEqual(Object.keys(linesOf(coverage, `${index}.js`)), kept);
    assert.deepEqual(Object.keys(linesOf(coverage, `${index}.ts`)), kept);
  });
}

test('comments are found in a file with decorators', () =>
  assert.deepEqual(linesOf(coverage, 'decorated.ts'), { 4: 0 }));

test('ignore file leaves the file out', () => assert.ok(!pathsOf(coverage).includes('whole.js')));
