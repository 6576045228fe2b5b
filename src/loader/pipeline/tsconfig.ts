// Finds the tsconfig.json that governs a file.
import { dirname, join, resolve } from 'node:path';
import type { TsConfigJson, TsConfigResult } from 'get-tsconfig';
import { ancestors } from '../../common/paths.js';
import { isFile, isInPackage, nearestFinder } from '../files.js';

export interface Tsconfig {
  options: TsConfigJson.CompilerOptions;
  /** The absolute paths that `paths` sends a specifier to. */
  aliases(specifier: string): string[];
  /** Absolute. */
  baseUrl: string | undefined;
  /** Absolute. */
  rootDirs: string[];
  includes(file: string): boolean;
  /** The tsconfig file of each reference. */
  references: string[];
}

const CONFIG_NAME = 'tsconfig.json';

/** The key under which get-tsconfig remembers a file that it has read or looked for. */
const FILE_ACCESS = /^(?:readFileSync|existsSync):(.*?)(?::utf8)?$/;

function readTsconfig(path: string, accesses: Map<string, string>): Tsconfig {
  const library = require('get-tsconfig') as typeof import('get-tsconfig');
  const tsconfig: TsConfigResult = { path, config: library.parseTsconfig(path, accesses) };
  const { compilerOptions: options = {}, references = [] } = tsconfig.config;
  const folder = dirname(path);
  const baseUrl = options.baseUrl === undefined ? undefined : resolve(folder, options.baseUrl);
  const matchAlias = library.createPathsMatcher(tsconfig);
  let matchFile: ReturnType<typeof library.createFilesMatcher> | undefined;
  return {
    options,
    baseUrl,
    rootDirs: (options.rootDirs ?? []).map((root) => resolve(folder, root)),
    aliases: (specifier) =>
      (matchAlias?.(specifier) ?? [])
        .map((candidate) => resolve(candidate))
        // The matcher adds the candidate of `baseUrl`, which has rules of its own.
        .filter((candidate) => !baseUrl || candidate !== resolve(baseUrl, specifier)),
    includes(file) {
      matchFile ??= library.createFilesMatcher(tsconfig);
      return matchFile(file) !== undefined;
    },
    references: references
      .map((reference) => resolve(folder, reference.path))
      .map((target) => (isFile(target) ? target : join(target, CONFIG_NAME))),
  };
}

/** Whether `tsc` makes CommonJS of a file whose package has no `type`. get-tsconfig fills in what `target` implies. */
export function emitsCommonJS({ options: { module, moduleResolution } }: Tsconfig): boolean {
  return module === undefined ? moduleResolution !== 'bundler' : /^(?:commonjs|node)/i.test(module);
}

/** Reads each tsconfig once. One that cannot be read counts as none. */
export class Tsconfigs {
  readonly nearestConfig = nearestFinder(CONFIG_NAME);
  readonly #read = new Map<string, { project: Tsconfig | undefined; files: string[] }>();

  constructor(private readonly onUnreadable?: (path: string, error: unknown) => void) {}

  at(path: string | undefined): Tsconfig | undefined {
    return path === undefined ? undefined : this.#readOnce(path).project;
  }

  /** The nearest project, or the first among its references, at any depth, that includes the file when it does not. */
  of(file: string): Tsconfig | undefined {
    const path = isInPackage(file) ? undefined : this.nearestConfig(dirname(file));
    const nearest = this.at(path);
    if (path === undefined || !nearest || nearest.references.length === 0) return nearest;
    for (const each of this.#reachedFrom(path)) if (this.at(each)?.includes(file)) return this.at(each);
    return nearest;
  }

  /** A tsconfig and all that its references lead to, nearest first. Each is read only when the next is asked for. */
  *#reachedFrom(path: string): Generator<string> {
    const reached = new Set([path]);
    for (const each of reached) {
      yield each;
      for (const reference of this.at(each)?.references ?? []) reached.add(reference);
    }
  }

  /** Every path whose presence or text decides the project of `file`, with all that it extends. Some do not exist. */
  filesOf(file: string): string[] {
    if (isInPackage(file)) return [];
    const nearest = this.nearestConfig(dirname(file));
    const sought = ancestors(dirname(file)).map((folder) => join(folder, CONFIG_NAME));
    if (nearest === undefined) return sought;
    const read = [...this.#reachedFrom(nearest)].flatMap((path) => this.#readOnce(path).files);
    return [...new Set([...sought.slice(0, sought.indexOf(nearest)), ...read])];
  }

  /** The files behind every project so far. */
  filesRead(): string[] {
    return [...this.#read.values()].flatMap(({ files }) => files);
  }

  #readOnce(path: string): { project: Tsconfig | undefined; files: string[] } {
    const known = this.#read.get(path);
    if (known) return known;
    const accesses = new Map<string, string>();
    let project: Tsconfig | undefined;
    try {
      if (isFile(path)) project = readTsconfig(path, accesses);
    } catch (error) {
      this.onUnreadable?.(path, error);
    }
    const accessed = [...accesses.keys()].flatMap((key) => FILE_ACCESS.exec(key)?.[1] ?? []);
    const entry = { project, files: [...new Set([path, ...accessed.map((file) => resolve(file))])] };
    this.#read.set(path, entry);
    return entry;
  }
}
