// Turns the text of one file into JavaScript of the right module format. It looks at no other file.
import { pathToFileURL } from 'node:url';
import { asOwnWork } from '../../common/own-work.js';
import { applyEdits, type Mapped, originOf } from '../../syntax/edits.js';
import type { Facts, Links } from '../../syntax/facts.js';
import { type ModuleFormat, parsesAsCommonJS } from '../format.js';
import type { Step } from '../pipeline/stages.js';
import { STATE_EXPRESSION } from '../state.js';
import { type CommonJSStyle, type Conversion, toCommonJS } from './commonjs.js';
import { syntaxError } from './errors.js';
import { HELPERS_SOURCE } from './esbuild.js';
import { HELPERS } from './helpers-name.js';
import { type CompilerOptions, type JavaScript, toJavaScript, withFacts } from './javascript.js';
import { typeImportEdits } from './type-imports.js';

/** All that a result depends on, besides the text and the step. */
export interface CompileSettings extends Omit<CommonJSStyle, 'keepsImports'> {
  file: string;
  /** Left out when the syntax has a say. */
  format: ModuleFormat | undefined;
  /** Without a format: `import` and `export` alone do not make an ES module. */
  prefersCommonJS: boolean;
  /** The variables of CommonJS that an ES module is given if it needs them. */
  lends: 'all' | 'require for import =' | 'none';
  /** Whether the source map holds the source. */
  embedsSource: boolean;
  options: CompilerOptions;
}

export interface Compiled {
  format: ModuleFormat;
  /** Ends in an inline source map, whose first source is the file's URL. */
  code: string;
  /** For CommonJS that was written with `import` or `export`. */
  converted?: {
    links: Links;
    /** Whether it also uses `module` or `exports`, and so cannot be an ES module. */
    isMixed: boolean;
  };
}

const COMMONJS_VARIABLES: Record<string, string> = {
  require: `${STATE_EXPRESSION}.Module.createRequire(import.meta.url)`,
  __filename: 'import.meta.filename',
  __dirname: 'import.meta.dirname',
};

const IMPORT_REQUIRE = /\bimport\s+[\w$]+\s*=\s*require\s*\(/;
const STRICT_DIRECTIVE = /^(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*['"]use strict['"]/;

/** Most files do not have the word at all, and need not be parsed. */
const needs = (script: JavaScript, name: string): boolean =>
  new RegExp(String.raw`(?<![.\w$])${name}\s*[^\s\w]`).test(script.code) && script.facts().needs(name);

const isMixed = (script: JavaScript): boolean => needs(script, 'module') || needs(script, 'exports');

const needsModule = ({ links, importMetas, declared }: Facts): boolean =>
  links.awaits ||
  importMetas.length > 0 ||
  ['__dirname', '__filename'].some((name) => declared.get(name) === 'lexical');

/** For a file with the syntax of an ES module. One that also has `module.exports`, Node could not run at all. */
function formatOfModule(script: JavaScript, { prefersCommonJS }: CompileSettings): ModuleFormat {
  if (prefersCommonJS && !needsModule(script.facts())) return 'commonjs';
  return isMixed(script) && script.facts().importMetas.length === 0 ? 'commonjs' : 'module';
}

function asModule(script: JavaScript, source: string, { lends }: CompileSettings): Conversion {
  const isLent = (name: string) =>
    lends === 'all' || (lends !== 'none' && name === 'require' && IMPORT_REQUIRE.test(source));
  const lent = Object.entries(COMMONJS_VARIABLES).filter(([name]) => isLent(name) && needs(script, name));
  return {
    prelude: lent.map(([name, value]) => `const ${name} = ${value};`).join(' '),
    edits: typeImportEdits(script),
  };
}

function asCommonJS(script: JavaScript, settings: CompileSettings): Conversion {
  const { topLevelAwait } = script.facts();
  if (topLevelAwait) {
    const text = 'Top-level await needs an ES module, and this file runs as CommonJS';
    throw syntaxError(text, settings.file, originOf(script, topLevelAwait.start));
  }
  return toCommonJS(script, { ...settings, keepsImports: settings.options.importsNotUsedAsValues === 'preserve' });
}

/** `prelude` gets a line of its own, so that the map only has to move down. */
function withInlineMap(prelude: string, { code, map }: Mapped, source: string, settings: CompileSettings): string {
  const json = JSON.stringify({
    version: 3,
    sources: [pathToFileURL(settings.file).href, HELPERS_SOURCE],
    ...(settings.embedsSource && { sourcesContent: [source, ''] }),
    names: map.names,
    mappings: `${prelude && ';'}${map.mappings}`,
  });
  const comment = `//# sourceMappingURL=data:application/json;base64,${Buffer.from(json).toString('base64')}`;
  return `${prelude && `${prelude}\n`}${code}\n${comment}\n`;
}

export function compile(source: string, settings: CompileSettings, step?: Step): Compiled {
  const { file, options } = settings;
  const plain = asOwnWork(() => toJavaScript({ source: source.replace(/^#!/, '//'), file, options }));
  const script = step ? withFacts(step.run(applyEdits(plain, typeImportEdits(plain)), file), file) : plain;
  const isFinal = step?.format !== undefined;
  const isModule = !isFinal && (settings.format === 'module' || !parsesAsCommonJS(script.code));
  const format = step?.format ?? settings.format ?? (isModule ? formatOfModule(script, settings) : 'commonjs');
  const isConverted = isModule && format === 'commonjs';
  const conversion = isConverted ? asCommonJS(script, settings) : isModule && asModule(script, source, settings);
  const { prelude = '', edits = [] } = conversion || {};
  const isStrict = isConverted || (options.alwaysStrict ?? options.strict) || STRICT_DIRECTIVE.test(script.code);
  const start = [
    format === 'commonjs' && isStrict && '"use strict";',
    (plain.usesHelpers || isConverted) && `const ${HELPERS} = ${STATE_EXPRESSION}.helpers();`,
    prelude,
  ];
  return {
    format,
    code: withInlineMap(start.filter(Boolean).join(' '), applyEdits(script, edits), source, settings),
    ...(isConverted && { converted: { links: script.facts().links, isMixed: isMixed(script) } }),
  };
}
