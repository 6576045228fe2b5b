// Reads a module's imports from its text. Patterns take a fraction of a parser's time, and may also match in a string.
// So they only rule files out; syntax/facts.ts has the exact answer.

/** Comments may stand between the tokens of an import. */
const GAP = String.raw`(?:\s|/\*[^*]*\*/|//.*\n)*`;
/** Starts a statement: not the flag `--import`, or the word alone in a string. */
const IMPORT = String.raw`(?<![\w$'".-])import\b`;
const STATEMENT = String.raw`(?:\}|(?:${IMPORT}|\bexport\b)[^;'"=(){}]*?)\s*\bfrom|${IMPORT}`;
const specifierAfter = (start: string) => new RegExp(String.raw`(?:${start})${GAP}(['"])([^'"\n]+)\1`, 'g');

const STATIC_IMPORT = specifierAfter(STATEMENT);
const LITERAL_IMPORT = specifierAfter(String.raw`${STATEMENT}|\bimport\s*\(`);
const REQUIRE = specifierAfter(String.raw`\brequire\s*\(`);
const COMPUTED_IMPORT = /\bimport\s*\((?!\s*(?:'[^'\n]*'|"[^"\n]*")\s*[,)])/;
const ANY_IMPORT = new RegExp(
  String.raw`\bimport\s*\(|${IMPORT}(?:\s*[{*'"/]|\s+[^\s,]+\s*(?:,|from\b|/[*/]))|\bexport\s*[{*/]`,
);
/** Type annotations have imports too. Only a comment that starts a line is surely no part of a string or a pattern. */
const COMMENT = /^[ \t]*(?:\/\/.*|\/\*[\s\S]*?\*\/)/gm;

/** Empty for a text that imports nothing, which most CommonJS shows at once. */
const codeToSearch = (source: string): string => (ANY_IMPORT.test(source) ? source.replace(COMMENT, '') : '');

const specifiersIn = (code: string, pattern: RegExp): string[] => [
  ...new Set(Array.from(code.matchAll(pattern), ([, , specifier = '']) => specifier)),
];

export const mayImport = (source: string): boolean => ANY_IMPORT.test(codeToSearch(source));

/** The specifiers of `import` and `export … from` statements. */
export const staticImports = (source: string): string[] => specifiersIn(codeToSearch(source), STATIC_IMPORT);

/** Those and the specifiers of `import()`. `isComputed` says that one of these is not a plain string. */
export function allImports(source: string): { specifiers: string[]; isComputed: boolean } {
  const code = codeToSearch(source);
  return { specifiers: specifiersIn(code, LITERAL_IMPORT), isComputed: COMPUTED_IMPORT.test(code) };
}

/** The specifiers of the calls of `require` that have a plain string. */
export const requiredSpecifiers = (source: string): string[] => specifiersIn(source, REQUIRE);
