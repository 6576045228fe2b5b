// Compiles with oxc, a native library that runs in the calling thread.
import { createRequire } from 'node:module';
import type { JsxOptions, TransformOptions } from 'oxc-transform';
import { attempt } from '../../common/errors.js';
import { isTypeScript } from '../../common/paths.js';
import { dlopen, readManifest, system } from '../files.js';
import { once } from '../state.js';
import { hasUsing } from '../versions/features.js';
import { withoutMocks } from '../without-mocks.js';
import type { CompilerInput, CompilerOptions, CompilerOutput } from './javascript.js';

type Oxc = typeof import('oxc-transform');

/**
 * The package's own entry point is an ES module, which cannot be loaded synchronously on every Node, nor unseen by a
 * test's loader hooks. So this opens its library directly. Linux has one for each C library, and only one will open.
 */
function openLibrary(): Oxc | undefined {
  const manifest = require.resolve('oxc-transform/package.json');
  const names = Object.keys(Object(readManifest(manifest).optionalDependencies));
  for (const name of names.filter((each) => each.includes(`-${system}`))) {
    const library: { exports: Partial<Oxc> } = { exports: {} };
    attempt(() => dlopen(library, createRequire(manifest).resolve(name)));
    if (library.exports.transformSync) return library.exports as Oxc;
  }
  return undefined;
}

/** Undefined where the package is not installed: it is optional, as it has no build for some systems. */
export const oxc = (): Oxc | undefined => once('oxc', () => attempt(() => withoutMocks(openLibrary)));

function jsxOptions({ jsx, jsxFactory, jsxFragmentFactory, jsxImportSource }: CompilerOptions): JsxOptions {
  const common = { throwIfNamespace: false, pure: false };
  if (jsx !== 'react-jsx' && jsx !== 'react-jsxdev')
    return { ...common, runtime: 'classic', pragma: jsxFactory, pragmaFrag: jsxFragmentFactory };
  return { ...common, runtime: 'automatic', importSource: jsxImportSource, development: jsx === 'react-jsxdev' };
}

function transformOptions({ file, options }: CompilerInput, keepsImports: boolean): TransformOptions {
  const assignsFields = isTypeScript(file) && options.useDefineForClassFields === false;
  const legacy = options.experimentalDecorators === true;
  return {
    lang: !isTypeScript(file) ? 'jsx' : file.endsWith('x') ? 'tsx' : 'ts',
    sourceType: 'unambiguous',
    target: hasUsing() ? 'esnext' : 'es2025',
    helpers: { mode: 'External' as never },
    sourcemap: true,
    jsx: jsxOptions(options),
    assumptions: { setPublicClassFields: assignsFields },
    decorator: {
      legacy,
      emitDecoratorMetadata: legacy && options.emitDecoratorMetadata === true,
      strictNullChecks: options.strictNullChecks ?? options.strict ?? false,
    },
    typescript: {
      jsxPragma: options.jsxFactory,
      jsxPragmaFrag: options.jsxFragmentFactory,
      onlyRemoveTypeImports: keepsImports,
      removeClassFieldsWithoutInitializer: assignsFields,
      optimizeConstEnums: true,
    },
  };
}

/** Those that helpers.ts has. */
const HELPERS = new Set(['decorate', 'decorateMetadata', 'decorateParam', 'usingCtx']);

/** oxc does not let one block of a namespace see what another block of it exports. */
function mergesNamespaces(source: string): boolean {
  const names = Array.from(source.matchAll(/^\s*(?:export\s+)?(?:namespace|module)\s+([\w$]+)/gm), ([, name]) => name);
  return new Set(names).size < names.length;
}

const EMPTY_EXPORT = /\bexport\s*\{\s*\}/;

/** Where oxc has removed all imports and exports, it adds `export {}`. Node takes such a file for CommonJS. */
const withoutAddedExport = (code: string, source: string): string =>
  code.endsWith('export {};\n') && !EMPTY_EXPORT.test(source) ? code.slice(0, code.lastIndexOf('export')) : code;

/** The compiled file, or a sentence that says why oxc cannot give it. */
export function runOxc(input: CompilerInput): CompilerOutput | { obstacle: string } {
  const { source, file, options } = input;
  const library = oxc();
  if (!library) return { obstacle: 'The package oxc-transform, which needs Node 20.19 or 22.12, is not installed' };
  if (mergesNamespaces(source)) return { obstacle: 'It declares one namespace twice' };
  const isVerbatim = options.verbatimModuleSyntax === true || options.preserveValueImports === true;
  const keepsModules = !isVerbatim && options.importsNotUsedAsValues === 'preserve';
  const run = (keepsImports: boolean) => library.transformSync(file, source, transformOptions(input, keepsImports));
  const { code, map, errors, helpersUsed } = run(isVerbatim || keepsModules);
  const helpers = Object.keys(helpersUsed);
  if (!map || errors.length > 0 || !helpers.every((name) => HELPERS.has(name)))
    return { obstacle: errors[0]?.message ?? `It needs the helpers ${helpers.join(', ')}` };
  return {
    code: withoutAddedExport(code, source),
    map,
    usesHelpers: helpers.length > 0,
    mayImportTypes: !isVerbatim && (helpers.includes('decorateMetadata') || (keepsModules && run(false).code !== code)),
  };
}
