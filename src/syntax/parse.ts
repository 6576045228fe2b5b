// Syntax trees. acorn reads JavaScript, and Babel what acorn cannot: TypeScript, JSX and decorators. Each loads on
// first use, as most processes parse nothing.
import type { ParserOptions, ParserPlugin } from '@babel/parser';
import type { Comment, Expression, Program } from 'acorn';
import { isTypeScript } from '../common/paths.js';

export interface ParsedProgram extends Program {
  comments: Comment[];
}

const offsetOf = (error: unknown) => (error instanceof Error && 'pos' in error ? Number(error.pos) : 0);

/**
 * Parses CommonJS or an ES module, trying the `likely` kind first. When the text is neither, throws the error of the
 * reading that got further.
 */
export function parseJavaScript(text: string, likely: 'commonjs' | 'module' = 'commonjs'): ParsedProgram {
  const { parse } = require('acorn') as typeof import('acorn');
  const errors: unknown[] = [];
  for (const sourceType of [likely, likely === 'module' ? 'commonjs' : 'module'] as const) {
    try {
      const comments: Comment[] = [];
      return { ...parse(text, { ecmaVersion: 'latest', sourceType, onComment: comments }), comments };
    } catch (error) {
      errors.push(error);
    }
  }
  throw errors.sort((a, b) => offsetOf(b) - offsetOf(a))[0];
}

/** The expression that a text starts with. It is read without the module or class around it, where it may have been valid. */
export function parseExpression(text: string): Expression {
  const { parseExpressionAt } = require('acorn') as typeof import('acorn');
  const lenient = { allowImportExportEverywhere: true, allowSuperOutsideMethod: true, checkPrivateFields: false };
  return parseExpressionAt(text, 0, { ecmaVersion: 'latest', ...lenient });
}

/** Babel's own kind of tree for any source, by the extension of `path`. It lists the errors that it could read past. */
export function readWithBabel(text: string, path: string, { plugins, ...options }: ParserOptions) {
  const { parse } = require('@babel/parser') as typeof import('@babel/parser');
  const parseWith = (decorators: ParserPlugin) =>
    parse(text, {
      sourceType: 'unambiguous',
      plugins: [
        ...(plugins ?? []),
        ...(isTypeScript(path) ? (['typescript'] as const) : []),
        // In a .ts file, `<T>value` is a type assertion.
        ...(/\.[cm]?ts$/.test(path) ? [] : (['jsx'] as const)),
        decorators,
        'decoratorAutoAccessors',
        'deprecatedImportAssert',
        'deferredImportEvaluation',
        'sourcePhaseImports',
      ],
      allowReturnOutsideFunction: true,
      allowUndeclaredExports: true,
      attachComment: false,
      errorRecovery: true,
      ...options,
    });
  try {
    return parseWith('decorators');
  } catch {
    // `experimentalDecorators` takes more kinds of expression after the `@`.
    return parseWith('decorators-legacy');
  }
}

/** Errors that the compiler accepts, or leaves to the type checker. The tree is whole despite them. */
const HARMLESS = new Set([
  'UnsupportedParameterDecorator',
  'DecoratorExportClass',
  'VarRedeclaration',
  'DuplicateExport',
]);

/** A tree like acorn's for any JavaScript or TypeScript file. Throws a `SyntaxError`. */
export function parseSource(text: string, path: string): ParsedProgram {
  const file = readWithBabel(text, path, { plugins: [['estree', { classFeatures: true }]] });
  const error = file.errors?.find((each) => !HARMLESS.has(each.reasonCode) && !('syntaxPlugin' in each));
  if (error) throw error;
  return { ...file.program, comments: file.comments } as unknown as ParsedProgram;
}
