// Compiles with oxc, a native library that runs in the calling thread.
import { createRequire } from 'node:module';
import type { JsxOptions, TransformOptions } from 'oxc-transform';
import { attempt } from '../../common/errors.js';
import { isTypeScript } from '../../common/paths.js';
import { dlopen, readManifest, system } from '../files.js';
import { staticImports } from '../import-syntax.js';
import { once } from '../state.js';
import { hasUsing } from '../versions/features.js';
import { withoutMocks } from '../without-mocks.js';
import { withoutIgnoredSyntax } from './ignored-syntax.js';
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

function transformOptions(file: string, options: CompilerOptions): TransformOptions {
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
      onlyRemoveTypeImports: options.verbatimModuleSyntax === true,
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

const IMPORT_ASSERTION = /\bfrom\s*(['"])[^'"\n]*\1\s*assert\s*\{/;
/** An `@` that is not plainly in a comment or a string. */
const MAY_HAVE_DECORATORS = /@(?<!(?:\*[ \t]*|\/\/.*|['"`\w{])@)[\p{ID_Start}_$(]|\baccessor\s/u;
/** oxc leaves the decorators of a class expression in, under any option. */
const DECORATED_EXPRESSION = /(?:[=(,:?>[]|\breturn)\s*@[\w$(].*\sclass\b/;
const TYPE_IMPORT = /^\s*(?:import|export)\s+type\s+[{*\w][^'";=]*?\bfrom\s*['"][^'"]*['"]/gm;

/** Where fields are assigned, oxc gives the decorator of a field with a computed name `null` for that name. */
const DECORATES_NULL = /\], [\w$.]+, null, void 0\);$/m;
/** A namespace's own code reads its exported constant from a variable, and so would not see a mock of it. */
const NAMESPACE_CONSTANT = /^\t+const ([\w$]+) = _[\w$]+\.\1 = /m;

export const needsMetadata = ({ source, options }: CompilerInput): boolean =>
  options.experimentalDecorators === true && options.emitDecoratorMetadata === true && /^\s*@\w/m.test(source);

/** Whether `code` may have lost a module that `source` imports, apart from those of `import type`. */
function losesModules(source: string, code: string): boolean {
  const written = staticImports(source.replace(TYPE_IMPORT, ''));
  const left = staticImports(code).filter((specifier) => written.includes(specifier));
  return left.join() !== written.join();
}

/** The compiled file, or a sentence that says why oxc cannot give it. */
export function runOxc(input: CompilerInput): CompilerOutput | { obstacle: string } {
  const { file, options } = input;
  const source = withoutIgnoredSyntax(input);
  const library = oxc();
  if (!library) return { obstacle: 'The package oxc-transform, which needs Node 20.19 or 22.12, is not installed' };
  if (mergesNamespaces(source)) return { obstacle: 'It declares one namespace twice' };
  if (IMPORT_ASSERTION.test(source)) return { obstacle: 'It has an import with `assert`, which is now written `with`' };
  const run = (more: CompilerOptions) =>
    library.transformSync(file, source, transformOptions(file, { ...options, ...more }));
  const isVerbatim = options.verbatimModuleSyntax === true || options.preserveValueImports === true;
  const first = run({ verbatimModuleSyntax: isVerbatim });
  // oxc cannot drop an unused name and keep its module. It can keep both, and type-imports.ts then drops the name.
  const keepsUnused = !isVerbatim && options.importsNotUsedAsValues === 'preserve' && losesModules(source, first.code);
  const { code, map, errors, helpersUsed } = keepsUnused ? run({ verbatimModuleSyntax: true }) : first;
  const helpers = Object.keys(helpersUsed);
  if (!map || errors.length > 0 || !helpers.every((name) => HELPERS.has(name)))
    return { obstacle: errors[0]?.message ?? `It needs the helpers ${helpers.join(', ')}` };
  if (helpers.includes('decorate') && DECORATES_NULL.test(code))
    return { obstacle: 'It decorates a field with a computed name' };
  // The metadata of decorators matters more, and esbuild cannot write it.
  if (NAMESPACE_CONSTANT.test(code) && !needsMetadata(input) && !helpers.includes('decorateMetadata'))
    return { obstacle: 'It has a namespace that exports a constant' };
  // oxc leaves standard decorators in. A second run that takes them for the older kind shows if there are any.
  const hasDecorators = () =>
    DECORATED_EXPRESSION.test(code) ||
    (!options.experimentalDecorators &&
      run({ verbatimModuleSyntax: isVerbatim, experimentalDecorators: true }).code !== first.code);
  if (MAY_HAVE_DECORATORS.test(code) && hasDecorators()) return { obstacle: 'It has standard decorators' };
  return {
    code: withoutAddedExport(code, source),
    map,
    usesHelpers: helpers.length > 0,
    mayImportTypes: keepsUnused || (!isVerbatim && helpers.includes('decorateMetadata')),
  };
}
