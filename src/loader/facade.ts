// ES modules that stand in for the modules that tsr provides. They are `data:` URLs, so a `resolve` hook is enough to
// serve them, and a process of plain JavaScript does without a `load` hook, which slows every module down.
import { STATE_EXPRESSION, state } from './state.js';

/**
 * Code that exports each of `names` from the variable `source`. A name need not be an identifier. With `isLive`, an
 * export follows the assignments to an `export let` behind it.
 */
export function exportStatements(source: string, names: string[], { isLive = false } = {}): string {
  const keys = names.map((name) => JSON.stringify(name));
  const values = keys.map((key, index) => {
    const copy = `$${index}=${source}[${key}]`;
    return isLive ? `let $${index};${STATE_EXPRESSION}.helpers().follow(()=>{${copy}});` : `const ${copy};`;
  });
  return `${values.join('')}export{${keys.map((key, index) => `$${index} as ${key}`).join()}};`;
}

/**
 * Ends in a comment, for hooks that add a query to every URL. Node decodes it byte by byte in every test process, so little
 * is escaped.
 */
const dataURL = (code: string): string =>
  `data:text/javascript,${encodeURI(code).replace(/['?#]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`)}//`;

/** The exports of modules that are too large to load only to list them. A test holds this to the module. */
const KNOWN_NAMES: Record<string, string[]> = {
  'node:test/reporters': ['cobertura', 'dot', 'istanbul', 'istanbulSummary', 'json', 'junit', 'lcov', 'spec', 'tap'],
};

/** The names that a provided module exports, apart from `default`. */
export function providedNames(specifier: string): string[] {
  const names = KNOWN_NAMES[specifier] ?? Object.keys(state.provided.get(specifier)?.() ?? {});
  return names.filter((name) => name !== 'default');
}

const providedValue = (specifier: string): string => `${STATE_EXPRESSION}.provided.get(${JSON.stringify(specifier)})()`;

export function providedURL(specifier: string): string {
  const exports = `const m=${providedValue(specifier)};export default m;`;
  return dataURL(exports + exportStatements('m', providedNames(specifier)));
}

/** The same as CommonJS. The assignments never run: Node reads from them the names that an `import()` gets. */
export function providedCommonJS(specifier: string): string {
  const names = providedNames(specifier).map((name) => `exports[${JSON.stringify(name)}]=0;`);
  return `module.exports=${providedValue(specifier)};if(0){${names.join('')}}`;
}
