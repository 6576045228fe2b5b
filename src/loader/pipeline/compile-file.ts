// Compiles one file by its rules, with no look at what it imports. Results are kept in memory and on disk.
import { join } from 'node:path';
import { withoutByteOrderMark } from '../../common/text.js';
import { factsOf, type Links } from '../../syntax/facts.js';
import { parseJavaScript } from '../../syntax/parse.js';
import { cached } from '../compiler/cache.js';
import type { Compiled, CompileSettings } from '../compiler/compile.js';
import type { CompilerOptions } from '../compiler/javascript.js';
import { isDeclaration, readBytes, readManifest } from '../files.js';
import { declaredFormat, type ModuleFormat } from '../format.js';
import { isMeasuringCoverage } from '../node-flags.js';
import { fixedFormat, prefersCommonJS, projectOf, type Rules, rulesOf } from './rules.js';
import { type Step, stepFor } from './stages.js';
import { emitsCommonJS } from './tsconfig.js';

/** The options of a tsconfig that change what a single file compiles to. */
const OPTIONS_USED = [
  'alwaysStrict',
  'emitDecoratorMetadata',
  'experimentalDecorators',
  'importsNotUsedAsValues',
  'jsx',
  'jsxFactory',
  'jsxFragmentFactory',
  'jsxImportSource',
  'preserveValueImports',
  'strict',
  'strictNullChecks',
  'useDefineForClassFields',
  'verbatimModuleSyntax',
] as const;

export interface CompileRequest {
  /** The file's content, if it has been read already. */
  source?: string | Buffer | undefined;
  /** The format to produce, in place of the file's own. */
  format?: ModuleFormat | undefined;
  /** In place of the step of the stages. */
  step?: Step | undefined;
}

function optionsOf(file: string, { hasOneTsconfig, ignoredOptions }: Rules): CompilerOptions {
  const project = projectOf(file);
  if (!project || (hasOneTsconfig && !project.includes(file))) return {};
  const used = OPTIONS_USED.filter((name) => name in project.options && !ignoredOptions.includes(name));
  const assignsFields = /^es(?:[356]|201\d|202[01])$/i.test(project.options.target ?? '');
  return {
    useDefineForClassFields: !assignsFields,
    ...Object.fromEntries(used.map((name) => [name, project.options[name]])),
  };
}

function settingsOf(file: string, format: ModuleFormat | undefined, step: Step | undefined): CompileSettings {
  const rules = rulesOf(file);
  const project = projectOf(file);
  const declared = declaredFormat(file);
  const isBuiltAsCommonJS = declared !== 'module' && project !== undefined && emitsCommonJS(project);
  const assignsExports = rules.emitsAsTsc && isBuiltAsCommonJS;
  return {
    file,
    format,
    prefersCommonJS: prefersCommonJS(file),
    assignsExports,
    hasInterop: !assignsExports || project.options.esModuleInterop === true,
    lends: declared === undefined ? 'all' : rules.lendsToModules ? 'require for import =' : 'none',
    // A source map that holds the source is three times the size, and only coverage tools read that part.
    embedsSource: isMeasuringCoverage,
    options: { ...optionsOf(file, rules), ...step?.compilerOptions?.(file, project) },
  };
}

const IMPORTS_AS_NODE_DOES = /\bfrom\s*['"][^'"\n]*\.[cm]?ts['"]/;

function compileSource(bytes: Buffer, settings: CompileSettings, { keepsImports }: Rules, step?: Step): Compiled {
  const { compile } = require('../compiler/compile.js') as typeof import('../compiler/compile.js');
  const source = withoutByteOrderMark(bytes.toString());
  const keeps = keepsImports === 'always' || (keepsImports !== 'never' && IMPORTS_AS_NODE_DOES.test(source));
  const options: CompilerOptions = { ...(keeps && { importsNotUsedAsValues: 'preserve' }), ...settings.options };
  return compile(source, { ...settings, options }, step);
}

let versions: string | undefined;

/** Of Node, of tsr's build and of oxc, which tsr's manifest names exactly. */
function compilerVersions(): string {
  if (versions === undefined) {
    const { optionalDependencies } = readManifest(join(__dirname, '../package.json'));
    const { build } = readManifest(join(__dirname, 'package.json'));
    versions = JSON.stringify([process.version, build, optionalDependencies]);
  }
  return versions;
}

const inMemory = new Map<string, { source: Buffer; result: Compiled }>();

/** The source stays in bytes, as decoding it would cost more than the cache's lookup. */
export function compileFile(file: string, request: CompileRequest = {}): Compiled {
  const { format = fixedFormat(file), step = stepFor(file) } = request;
  const given = isDeclaration(file) ? '' : (request.source ?? readBytes(file));
  const source = typeof given === 'string' ? Buffer.from(given) : given;
  const rules = rulesOf(file);
  const variant = `${format} ${rules.keepsImports} ${step?.key}`;
  const known = inMemory.get(variant + file);
  if (known?.source.equals(source)) return known.result;
  const settings = settingsOf(file, format, step);
  const inputs = [Buffer.from(compilerVersions() + variant + JSON.stringify(settings)), source];
  const text = cached(file, `${variant}${process.version}${settings.embedsSource}`, inputs, () => {
    const { code, ...description } = compileSource(source, settings, rules, step);
    return `${JSON.stringify(description)}\n${code}`;
  });
  const lineEnd = text.indexOf('\n');
  const result: Compiled = { ...JSON.parse(text.slice(0, lineEnd)), code: text.slice(lineEnd + 1) };
  inMemory.set(variant + file, { source, result });
  return result;
}

/** How a file is tied to others, given what it is compiled to, or its own text. Throws if that cannot be parsed. */
export function linksOf(file: string, { code, converted }: Omit<Compiled, 'format'>): Links {
  const find = () => JSON.stringify(factsOf(parseJavaScript(code, 'module')).links);
  return converted?.links ?? JSON.parse(cached(file, 'links', [Buffer.from(compilerVersions() + code)], find));
}
