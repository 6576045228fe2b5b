// Which files are measured.
import { readFileSync } from 'node:fs';
import { dirname, extname, isAbsolute, join, posix, sep } from 'node:path';
import { declaresTests } from '../common/declares-tests.js';
import { isFile } from '../common/disk.js';
import { attempt } from '../common/errors.js';
import { filesBelow, filesMatching, globMatcher, pathInProject } from '../common/glob.js';
import { memoized } from '../common/memoized.js';
import { ancestors, isDeclaration, isModuleFile, relativePath } from '../common/paths.js';

export interface SourceFilterOptions {
  /** Absolute. */
  cwd: string;
  include: readonly string[];
  exclude: readonly string[];
  /** Absolute. */
  testFiles: readonly string[];
  /** The git ref of `--coverage-changed`, or true for uncommitted changes. */
  changed?: string | true;
}

/** Anything in a folder of tests; `*.test.*`, `*-test.*`, `*_test.*`, `*.spec.*` and `test.*`; `test-*.*` at the top. */
const TEST = /(?:^|\/)(?:test|tests|__tests__)(?:\/|$)|(?:[._-]test|\.spec|(?:^|\/)test)\.[^/]*$|^test-[^/]*\.[^/]*$/;
/** Installed packages, and the files with which Yarn Plug'n'Play loads them. */
const DEPENDENCY = /(?:^|\/)(?:node_modules|\.yarn|\.pnp\.[^/]+)(?:\/|$)/;
/**
 * The files that count as code. JSON and CSS, which loaders and bundlers also turn into scripts, do not. Vue, Svelte and
 * CoffeeScript do, so that they are reported as unmeasured and not dropped in silence.
 */
const CODE = /(?:\.(?:[cm]?[jt]sx?|vue|svelte|coffee)|(?:^|\/)[^./]+)$/;
/** These names are as likely those of a source, such as `ab-test.js` or `openapi.spec.js`, outside a folder of tests. */
const DOUBTFUL_TEST = /^(?!(?:.*\/)?(?:test|tests|__tests__)\/).*(?:[_-]test|\.spec|\/test)\.[^/]*$/;
/** Beside a package.json, these are no sources unless a test loads them or `--coverage-include` names them. */
const NOT_SOURCE = /^(?:coverage\/|\.|[^/]*\.config\.[^/]*$)/;
/** A change to any other `*.config.js` is held to the thresholds: it may well be code of the application. */
const TOOL_CONFIGURATION = new RegExp(
  `^(?:${`astro ava babel commitlint cypress drizzle ecosystem eslint jest karma knip lint-staged metro next nuxt
  playwright postcss prettier release remix rollup rolldown rspack stylelint svelte tailwind tsdown tsup vite vitest vue
  webpack wdio xo`.replace(/\s+/g, '|')})\\.`,
);

const isOutside = (name: string) => name.startsWith('../') || isAbsolute(name);
const withinRoot = (name: string) => name.replace(/^(?:\.\.\/)+/, '');

/** Its methods take absolute paths. */
export class SourceFilter {
  readonly #cwd: string;
  readonly #include: string[];
  readonly #included: (path: string) => boolean;
  readonly #exclusions: ((path: string) => boolean)[];
  readonly #testFiles: Set<string>;
  readonly #hasManifest = memoized((folder) => isFile(join(folder, 'package.json')));
  /** Whether any file in node_modules can be measured. */
  readonly hasDependencies: boolean;

  constructor({ cwd, include, exclude, testFiles, changed }: SourceFilterOptions) {
    this.#cwd = cwd;
    const matcher = (globs: readonly string[]) => globMatcher(globs, cwd);
    const globs = (patterns: readonly string[], negated: boolean) =>
      patterns
        .filter((pattern) => /^!(?!\()/.test(pattern) === negated)
        .map((pattern) => pattern.slice(Number(negated)))
        .map((glob) =>
          posix.normalize(isAbsolute(glob) ? this.relative(pathInProject(glob, cwd)) : glob.replaceAll(sep, '/')),
        );
    this.#include = globs(include, false);
    this.#testFiles = new Set(testFiles.map((path) => this.relative(path)));
    this.#included = this.#include.length > 0 ? matcher(this.#include) : (path) => !isOutside(this.relative(path));

    // What is out by default comes back through an include pattern that names it, such as `test/helpers`.
    const naming = (isOut: (name: string) => boolean) => this.#include.filter((glob) => isOut(withinRoot(glob)));
    const unlessNamed = (isOut: (name: string) => boolean) => {
      const isNamed = matcher(naming(isOut));
      return (path: string) => isOut(withinRoot(this.relative(path))) && !isNamed(path);
    };
    const isDependency = (name: string) => DEPENDENCY.test(name);
    const isExcluded = matcher([...globs(exclude, false), ...globs(include, true)]);
    const isExcepted = matcher(globs(exclude, true));
    this.hasDependencies = naming(isDependency).length > 0;
    // No changed line may escape its gate through the name of its file.
    const isSourceAfterAll = memoized((name) => {
      const path = join(cwd, name);
      return changed !== undefined && DOUBTFUL_TEST.test(name) && isFile(path) && !declaresTests(path);
    });
    this.#exclusions = [
      (path) => isExcluded(path) && !isExcepted(path),
      unlessNamed((name) => this.#testFiles.has(name) || (TEST.test(name) && !isSourceAfterAll(name))),
      unlessNamed(isDependency),
    ];
  }

  /** The path from the run's folder, with `/`. */
  relative(path: string): string {
    return relativePath(this.#cwd, path);
  }

  isTestFile(path: string): boolean {
    return this.#testFiles.has(this.relative(path));
  }

  /** Whether to measure the file at `path`. Including a built file includes the files that it was built from. */
  has(path: string, builtInto: string = path): boolean {
    const name = this.relative(path);
    if (!CODE.test(name) || isDeclaration(name) || this.#exclusions.some((excludes) => excludes(path))) return false;
    return this.#included(path) || (this.#include.length > 0 && !isOutside(name) && this.#included(builtInto));
  }

  /** The files on disk that may be sources, or built from them. `has` decides on each. */
  candidates(): string[] {
    const paths =
      this.#include.length > 0
        ? this.#include.flatMap((glob) => filesMatching(glob, this.#cwd))
        : filesBelow(this.#cwd).filter((path) => !NOT_SOURCE.test(this.#inItsPackage(path)));
    return paths.filter(isModuleFile);
  }

  /** Whether a changed file counts although no test has loaded it. `has` decides on each. */
  mayBeSource(path: string): boolean {
    const isScript = () => /^#!.*\bnode\b/.test(attempt(() => readFileSync(path, 'latin1')) ?? '');
    if (!CODE.test(this.relative(path)) || (extname(path) === '' && !isScript())) return false;
    if (this.#include.length > 0) return this.#included(path);
    const name = this.#inItsPackage(path);
    return !NOT_SOURCE.test(name) || (/^[^./][^/]*$/.test(name) && !TOOL_CONFIGURATION.test(name));
  }

  /** The path from the nearest folder with a package.json, or from the run's if that is nearer. */
  #inItsPackage(path: string): string {
    const isTop = (folder: string) => folder === this.#cwd || this.#hasManifest(folder);
    return relativePath(ancestors(dirname(path)).find(isTop) ?? this.#cwd, path);
  }
}
