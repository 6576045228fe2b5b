// Whose rules a file is resolved and compiled by. Every difference between them is a field of this table.
import { resolve } from 'node:path';
import { messageOf } from '../../common/errors.js';
import { isInPackage, isSource, startFolder } from '../files.js';
import { declaredFormat, type ModuleFormat } from '../format.js';
import { state } from '../state.js';
import { emitsCommonJS, type Tsconfig, Tsconfigs } from './tsconfig.js';

export interface Rules {
  /** The format of a file whose extension and package leave it open. */
  openFormat: 'by syntax' | 'by tsconfig' | 'commonjs';
  /** Whether a module is evaluated although none of the names imported from it is used. */
  keepsImports: 'always' | 'if it imports by a .ts name' | 'never';
  /** Whether `a.js` means `a.ts` even where both exist. */
  prefersSource: boolean;
  /** Whether an ES module may have `import x = require()`, or import a folder by the `main` of its package.json. */
  lendsToModules: boolean;
  /** Whether an import may lead to a declaration file, which is then an empty module. */
  findsDeclarations: boolean;
  /** Which files under `baseUrl` hide an installed package. */
  baseUrlHides: 'TypeScript' | 'any';
  /** Whether JavaScript gets these rules in full, and not only to reach TypeScript. */
  governsJavaScript: boolean;
  /** Whether the working directory's tsconfig holds for all files, and not the nearest one. */
  hasOneTsconfig: boolean;
  ignoredOptions: readonly string[];
  /** Whether CommonJS is written as `tsc` writes it, where the tsconfig asks for CommonJS. */
  emitsAsTsc: boolean;
  /** Whether `require` compiles an ES module to CommonJS. */
  requiresAsCommonJS: boolean;
  /** Whether the `import.meta` of a file that runs as CommonJS has `resolve`. */
  hasMetaResolve: boolean;
  /** Whether an ES module sees a file that is compiled to CommonJS by its `export` statements, or as Node sees CommonJS. */
  importsCompiled: 'as written' | 'as CommonJS';
  /** Whether an ES module can import the keys of a JSON file by name. */
  namesJSONKeys: boolean;
  /** Whether tsr passes its compiler on to a forked child. */
  compilesForForks: boolean;
}

/** For a file with no tsconfig, which may be written for Node's type stripping. */
const NODE: Rules = {
  openFormat: 'by syntax',
  keepsImports: 'always',
  prefersSource: false,
  lendsToModules: true,
  findsDeclarations: true,
  baseUrlHides: 'TypeScript',
  governsJavaScript: false,
  hasOneTsconfig: false,
  ignoredOptions: [],
  emitsAsTsc: false,
  requiresAsCommonJS: false,
  hasMetaResolve: true,
  importsCompiled: 'as written',
  namesJSONKeys: false,
  compilesForForks: true,
};

/** For TypeScript and JSX under a tsconfig. */
const TSC: Rules = {
  ...NODE,
  openFormat: 'by tsconfig',
  keepsImports: 'if it imports by a .ts name',
  prefersSource: true,
  emitsAsTsc: true,
};

/** For all files of a warm process that stands in for `--import tsx`. */
const TSX: Rules = {
  openFormat: 'commonjs',
  keepsImports: 'never',
  prefersSource: true,
  lendsToModules: false,
  findsDeclarations: false,
  baseUrlHides: 'any',
  governsJavaScript: true,
  hasOneTsconfig: true,
  ignoredOptions: ['customConditions', 'emitDecoratorMetadata', 'rootDirs'],
  emitsAsTsc: false,
  requiresAsCommonJS: true,
  hasMetaResolve: false,
  importsCompiled: 'as CommonJS',
  namesJSONKeys: true,
  compilesForForks: false,
};

/** The rules for JavaScript, and for what concerns no one file. */
export const processRules = (): Rules => (state.typescript === 'tsx' ? TSX : NODE);

// Node runs TypeScript without reading a tsconfig, so a broken one must not stop a test.
const projects = new Tsconfigs((path, error) => process.emitWarning(`tsr ignores ${path}: ${messageOf(error)}`));

const tsxConfig = process.env.TSX_TSCONFIG_PATH;

/** The tsconfig of a file in this process. */
export function projectOf(file: string): Tsconfig | undefined {
  if (!processRules().hasOneTsconfig) return projects.of(file);
  if (isInPackage(file)) return undefined;
  return projects.at(tsxConfig ? resolve(startFolder, tsxConfig) : projects.nearestConfig(startFolder));
}

export const configurationFilesRead = (): string[] => projects.filesRead();

/** Reads no tsconfig for JavaScript, so that a JavaScript project never pays for one. */
export function rulesOf(file: string): Rules {
  const rules = processRules();
  return rules === NODE && isSource(file) && projectOf(file) ? TSC : rules;
}

/** The tsconfig's value for an option, unless the rules ignore it. */
export function optionOf<Name extends keyof Tsconfig['options']>(file: string, name: Name) {
  return rulesOf(file).ignoredOptions.includes(name) ? undefined : projectOf(file)?.options[name];
}

/** The format that a file must have. Undefined when its text has a say. */
export const fixedFormat = (file: string): ModuleFormat | undefined =>
  declaredFormat(file) ?? (rulesOf(file).openFormat === 'commonjs' ? 'commonjs' : undefined);

/** Whether a file is CommonJS if it can be, although it is written with `import` and `export`. */
export function prefersCommonJS(file: string): boolean {
  const project = !declaredFormat(file) && rulesOf(file).openFormat === 'by tsconfig' && projectOf(file);
  return !!project && emitsCommonJS(project);
}
