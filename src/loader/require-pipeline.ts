// Delivers the pipeline's answers to `require`. Node hands a file with an unknown extension to `_compile`, so
// `require.extensions`, which other tools read to learn what the process can load, stays as it is in a JavaScript project.
import { join } from 'node:path';
import { type CommonJSModule, Module } from './commonjs-loader.js';
import { noteCompiledCode } from './compiled-code.js';
import { isSource, startFolder } from './files.js';
import { IMPORTER_NAME, isImporter } from './import-from.js';
import { intercept } from './intercept.js';
import { isHandled, isRequiredAfresh, loadForRequire } from './pipeline/load.js';
import { projectOf, rulesOf } from './pipeline/rules.js';
import { resolveRequire } from './pipeline/search.js';
import { compilesTypeScript, noteLoading, state, usesPipeline } from './state.js';
import { formatArgument } from './versions/features.js';
import { requiresAsCommonJS, takesOverMain } from './versions/hooks.js';

/** As under ts-node and tsx. proxyquire and others resolve a name without an extension by this list. */
function listExtensions(): void {
  state.listsExtensions = true;
  for (const extension of ['.ts', '.tsx']) Module._extensions[extension] ??= Module._extensions['.js'];
}

/** Marks a module whose code has been through the pipeline already. */
const IS_LOADED = Symbol.for('tsr.loader.isLoaded');

/**
 * Runs CommonJS that `load` has given for a file, and returns its exports. `require.cache` does not learn of it. Source
 * maps and coverage work, and a warm process compiles the code once for all its test files.
 */
export function evaluate(file: string, code: string): unknown {
  const module: CommonJSModule = Object.assign(new Module(file), { filename: file, [IS_LOADED]: true });
  module.paths = Module.createRequire(file).resolve.paths('package') ?? [];
  noteCompiledCode();
  module._compile(code, file, formatArgument('commonjs'));
  return module.exports;
}

export function hookPipelineIntoRequire(): void {
  intercept('_compile', 'pipeline', (next) => {
    return function (source, file, format) {
      if (isImporter(file)) return next.call(this, source, file, format);
      noteLoading(file);
      const isAfresh = format !== 'commonjs' && isRequiredAfresh(file) && (compilesTypeScript() || !isSource(file));
      if (IS_LOADED in this || !(isAfresh || isHandled(file))) return next.call(this, source, file, format);
      const isMain = this.id === '.';
      const refusesModules = () =>
        !isMain && (requiresAsCommonJS(file) || isAfresh || rulesOf(file).requiresAsCommonJS);
      const loaded = loadForRequire(file, source, refusesModules);
      if (!loaded.isUnchanged) noteCompiledCode();
      if (loaded.format === 'commonjs' && isSource(file) && projectOf(file)) listExtensions();
      if (loaded.format === 'module' && isMain && takesOverMain(file)) return undefined;
      return next.call(this, loaded.code, file, formatArgument(loaded.format));
    };
  });
  intercept('_resolveFilename', 'pipeline', (next) => {
    return function (request, parent, isMain, options) {
      const byNode = (specifier: string) => next.call(this, specifier, parent, isMain, options);
      const isFromStart = isMain || parent?.id === 'internal/preload';
      const importer = parent?.filename ?? (isFromStart ? join(startFolder, IMPORTER_NAME) : undefined);
      if (!importer || options?.paths || !usesPipeline()) return byNode(request);
      return resolveRequire(request, importer, byNode);
    };
  });
}
