// Where Vite compiles a file otherwise than its tsconfig says. Vite 8 compiles with oxc, and earlier versions with esbuild.
import type { CompilerOptions } from '../../loader/compiler/javascript.js';
import type { Tsconfig } from '../../loader/pipeline/tsconfig.js';
import type { ModuleOptions } from './options.js';

/** Vite 8 does not apply these to a file that the tsconfig's `include` leaves out. */
const OUTSIDE_TSCONFIG: CompilerOptions = {
  jsx: 'react-jsx',
  jsxImportSource: 'react',
  experimentalDecorators: false,
  verbatimModuleSyntax: false,
};

/** The options that take the place of the tsconfig's. */
export function compilerOptionsFor(
  file: string,
  tsconfig: Tsconfig | undefined,
  { compilerOptions, viteVersion }: Pick<ModuleOptions, 'compilerOptions' | 'viteVersion'>,
): CompilerOptions {
  const usesOxc = viteVersion >= 8;
  const { target, useDefineForClassFields, jsx, jsxFactory } = { ...tsconfig?.options, ...compilerOptions };
  const assignsFields = (target ?? useDefineForClassFields) === undefined && (!usesOxc || tsconfig !== undefined);
  return {
    ...(assignsFields && { useDefineForClassFields: false }),
    ...(usesOxc && (jsx ?? jsxFactory) === undefined && { jsx: 'react-jsx' }),
    ...(usesOxc && tsconfig?.includes(file) === false && OUTSIDE_TSCONFIG),
    ...compilerOptions,
  };
}
