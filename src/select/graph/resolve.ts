// Where an import may lead, by Node's rules and the loader's for TypeScript. It does not pick among the candidates:
// the importer depends on each, also on those that do not exist, as creating or deleting one changes what is loaded.
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isFile, realPath, statOf } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { memoized } from '../../common/memoized.js';
import { ancestors, packageNameOf } from '../../common/paths.js';
import { isRelative, readManifest } from '../../loader/files.js';
import { aliasCandidates, inOtherRoots, pathCandidates } from '../../loader/pipeline/candidates.js';
import { aliased, withStages } from '../../loader/pipeline/stages.js';
import { Tsconfigs } from '../../loader/pipeline/tsconfig.js';
import type { DialectImports } from '../../settings/dialect.js';
import { isClosedBuiltin } from './capabilities.js';
import { mappedTargets } from './package-map.js';

export interface ResolutionSettings {
  readonly conditions: readonly string[];
  /** Under tsx, the tsconfig of this folder holds for every file. */
  readonly tsxFolder: string | undefined;
  readonly dialect: DialectImports | undefined;
}

export interface Resolution {
  /** The files that may be loaded, without links. */
  readonly files: string[];
  /** Every path that decides it. */
  readonly paths: string[];
  /** False when it leads to nothing that we can find, or to a built-in module that may use files. */
  readonly isUnderstood: boolean;
}

/** It remembers which files exist, and each package.json and tsconfig. */
export class Resolver {
  readonly #projects = new Tsconfigs();
  readonly isFile = memoized(isFile);
  readonly #realPath = memoized(realPath);
  readonly #manifest = memoized(readManifest);
  readonly #candidates = memoized((path) => {
    const extensions = ['.node', ...(this.settings.dialect?.stages.bundler?.extensions ?? [])];
    const more = extensions.flatMap((extension) => [path + extension, join(path, `index${extension}`)]);
    return [...new Set([...pathCandidates(path), ...more])];
  });

  constructor(private readonly settings: ResolutionSettings) {}

  resolve(specifier: string, importer: string): Resolution {
    const { dialect } = this.settings;
    if (dialect?.provided.includes(specifier)) return { files: [], paths: [], isUnderstood: true };
    const { stages } = dialect ?? {};
    const target = stages ? withStages(stages, () => aliased(specifier, importer)) : specifier;
    const fromRoot = stages?.bundler && target.startsWith('/') ? [join(stages.bundler.root, target)] : [];
    // `require` knows no aliases, so the specifier may also mean what it says.
    const found = [...new Set([specifier, target, ...fromRoot])].map((each) => this.#resolve(each, importer));
    return {
      files: found.flatMap(({ files }) => files),
      paths: found.flatMap(({ paths }) => paths),
      isUnderstood: found.slice(target === specifier ? 0 : 1).some(({ isUnderstood }) => isUnderstood),
    };
  }

  #resolve(specifier: string, importer: string): Resolution {
    if (specifier.startsWith('node:') || isBuiltin(specifier))
      return { files: [], paths: [], isUnderstood: isClosedBuiltin(specifier) };
    const { customConditions = [] } = this.#projects.of(importer)?.options ?? {};
    const paths = this.#pathsFor(specifier, importer, [...this.settings.conditions, ...customConditions]);
    // A folder's package.json decides which file is loaded, and is not loaded itself.
    const isLoaded = (path: string) => !path.endsWith('package.json') || /package(?:\.json)?$/.test(specifier);
    const files = paths.filter((path) => isLoaded(path) && this.isFile(path)).map(this.#realPath);
    return { files, paths: [...paths, ...files], isUnderstood: files.length > 0 };
  }

  /** The files that decide a module's format, and how it is compiled. Some do not exist. */
  configurationOf(file: string): string[] {
    const tsconfigs = this.#governed(file).flatMap((each) => this.#projects.filesOf(each));
    return [...this.#manifestsUpToNearest(file), ...tsconfigs];
  }

  compilerOptionsOf(file: string) {
    return this.#projects.of(this.#governed(file)[0] ?? file)?.options;
  }

  /** The files whose tsconfig may hold for this one. */
  #governed(file: string): string[] {
    const { tsxFolder } = this.settings;
    return tsxFolder === undefined ? [file] : [join(tsxFolder, 'index.ts'), file];
  }

  #manifestsUpToNearest(file: string): string[] {
    const manifests = ancestors(dirname(file)).map((folder) => join(folder, 'package.json'));
    return manifests.slice(0, manifests.findIndex(this.isFile) + 1 || undefined);
  }

  #pathsFor(specifier: string, importer: string, conditions: readonly string[]): string[] {
    if (isRelative(specifier) || isAbsolute(specifier) || specifier.startsWith('file:')) {
      // `require` reads a path, and `import` a URL, which may have escapes and a query.
      const asPath = resolve(dirname(importer), specifier);
      const asUrl = attempt(() => fileURLToPath(new URL(specifier, pathToFileURL(importer)))) ?? asPath;
      const merged = inOtherRoots(asPath, this.#projects.of(importer));
      return [...new Set([asPath, resolve(asUrl), ...merged])].flatMap(this.#candidates);
    }
    const aliases = this.#governed(importer).flatMap((each) => aliasCandidates(specifier, this.#projects.of(each)));
    const own = this.#manifestsUpToNearest(importer).at(-1) ?? '';
    const { name: ownName, imports, exports } = this.#manifest(own);
    if (specifier.startsWith('#')) return [...aliases, ...this.#mapped(own, imports, specifier, conditions)];
    const name = packageNameOf(specifier);
    const subpath = `.${specifier.slice(name.length)}`;
    if (name === ownName && exports) return [...aliases, ...this.#mapped(own, exports, subpath, conditions)];
    return [...aliases, ...this.#inPackage(name, subpath, importer, conditions)];
  }

  #mapped(manifest: string, map: unknown, key: string, conditions: readonly string[]): string[] {
    const targets = mappedTargets(map, key, conditions).filter((target) => !target.startsWith('#'));
    // With a built-in among the targets, nothing counts as found, which leaves the importer open.
    if (targets.some((target) => isBuiltin(target))) return [];
    const isFollowed = (target: string) => key.startsWith('#') || isRelative(target);
    return targets.filter(isFollowed).flatMap((target) => this.#pathsFor(target, manifest, conditions));
  }

  /** A package of the same workspace is a link in node_modules. */
  #inPackage(name: string, subpath: string, importer: string, conditions: readonly string[]): string[] {
    const paths: string[] = [];
    for (const above of ancestors(dirname(importer))) {
      const folder = join(above, 'node_modules', name);
      if (!statOf(folder)) {
        paths.push(folder, join(folder, 'package.json'), join(folder, 'index.js'));
        continue;
      }
      const manifest = join(this.#realPath(folder), 'package.json');
      const { exports } = this.#manifest(manifest);
      const inside = exports
        ? this.#mapped(manifest, exports, subpath, conditions)
        : this.#pathsFor(subpath, manifest, conditions);
      return [...paths, folder, manifest, ...inside];
    }
    return paths;
  }
}
