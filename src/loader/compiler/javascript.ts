// The first step of compiling: takes types, JSX and decorators out of a file, and leaves its imports and exports.
import type { TsConfigJson } from 'get-tsconfig';
import { messageOf } from '../../common/errors.js';
import { type Mapped, originOf } from '../../syntax/edits.js';
import { type Facts, factsOf } from '../../syntax/facts.js';
import { parseJavaScript } from '../../syntax/parse.js';
import { syntaxError } from './errors.js';
import { runEsbuild } from './esbuild.js';
import { needsMetadata, runOxc } from './oxc.js';

export type CompilerOptions = TsConfigJson.CompilerOptions;

export interface CompilerInput {
  source: string;
  file: string;
  options: CompilerOptions;
}

export interface CompilerOutput extends Mapped {
  /** Whether it calls the functions of helpers.ts. */
  usesHelpers?: boolean;
  /** Whether it may still import names that are only types: unused ones, or those in the metadata of decorators. */
  mayImportTypes?: boolean;
}

export interface JavaScript extends CompilerOutput {
  /** Parsing takes ten times as long as compiling, so it waits for a question that only the tree can answer. */
  facts(): Facts;
}

/** The compilers let some errors pass, such as one in a regular expression. */
function parseOutput(output: Mapped, file: string) {
  try {
    return parseJavaScript(output.code, 'module');
  } catch (error) {
    if (!(error instanceof SyntaxError && 'pos' in error)) throw error;
    throw syntaxError(messageOf(error).replace(/ \(\d+:\d+\)$/, ''), file, originOf(output, Number(error.pos)));
  }
}

export function withFacts(output: CompilerOutput, file: string): JavaScript {
  let facts: Facts | undefined;
  return {
    ...output,
    facts() {
      facts ??= factsOf(parseOutput(output, file));
      return facts;
    },
  };
}

/**
 * oxc runs inside the process and is ten times as fast as esbuild. esbuild takes the files that oxc cannot compile, and
 * has the last word on whether a file's syntax is wrong. It cannot write the metadata of decorators.
 */
export function toJavaScript(input: CompilerInput): JavaScript {
  const result = runOxc(input);
  if ('code' in result) return withFacts(result, input.file);
  const output = runEsbuild(input);
  if (!needsMetadata(input)) return withFacts(output, input.file);
  throw syntaxError(`tsr cannot apply emitDecoratorMetadata to this file. ${result.obstacle}`, input.file);
}
