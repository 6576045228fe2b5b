// A style sheet that `test.css` asks to be processed. Plain CSS goes into the document, where it decides what is visible.
import { dirname, resolve } from 'node:path';
import { isFile, readFileSync } from '../../loader/files.js';

const IMPORT = /@import\s+(?:url\(\s*)?['"]([^'"]+)['"]\s*\)?\s*;/g;
/** Comments, strings, addresses and `:global(…)` are passed over. A class is what has no end of a declaration before a brace. */
const CLASS = /\/\*[\s\S]*?\*\/|"[^"]*"|'[^']*'|url\([^)]*\)|:global\(([^)]*)\)|\.(-?[a-z_][\w-]*)(?=[^{};]*\{)/gi;

function textOf(file: string): string {
  return readFileSync(file, 'utf8').replace(IMPORT, (rule, path: string) => {
    const imported = resolve(dirname(file), path);
    return imported !== file && isFile(imported) ? textOf(imported) : rule;
  });
}

interface Page {
  head: { append(node: object): void };
  createElement(name: string): object;
}

/** Returns its default export. `names` gives any class of a CSS module its name, and is a string for another sheet. */
export function applyStyles(file: string, query: string, names: unknown): unknown {
  const [isModule, written] = [typeof names === 'object', textOf(file)];
  if (!file.endsWith('.css') || (isModule && /\bcomposes\s*:|@value\b|:export\b/.test(written))) {
    throw new Error(
      `test.css asks for ${file} to be processed, and tsr can do that only for plain CSS. Name it in test.css.exclude.`,
    );
  }
  if (query.includes('inline')) return written;
  const classes: Record<string, string> = {};
  const scoped = (match: string, global?: string, name?: string): string => {
    if (name === undefined) return global ?? match;
    classes[name] = String(Reflect.get(Object(names), name));
    return `.${classes[name]}`;
  };
  const textContent = isModule ? written.replace(CLASS, scoped) : written;
  const { document } = globalThis as { document?: Page };
  document?.head.append(Object.assign(document.createElement('style'), { textContent }));
  return isModule ? classes : '';
}
