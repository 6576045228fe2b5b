// The static import graph: what each test file depends on, and how far it may reach beyond that. Installed packages
// are read like the project's own modules.
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { realPath } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { isDeclaration, isInPackage, isModuleFile } from '../../common/paths.js';
import { defaultSnapshotPaths } from '../../harness/snapshot/paths.js';
import { keyOfStages } from '../../loader/pipeline/stages.js';
import { type RunnerOptions, withEnclosing } from '../../settings/options.js';
import { setupFilesOf } from '../inputs/setup.js';
import type { Project, ProjectFile } from '../project.js';
import { fileKey, type Subproject } from '../subproject.js';
import { flagDependencies } from './flags.js';
import { Reach } from './reach.js';
import { type ResolutionSettings, Resolver } from './resolve.js';
import type { Scan } from './scan.js';
import { ScanCache } from './scan-cache.js';

/** A file, or what the flags of a run load, with what it depends on directly. */
export interface GraphNode {
  /** The files that it loads. */
  readonly files: readonly string[];
  /** Every path whose presence or content matters to it, its own too. Absolute. */
  readonly paths: ReadonlySet<string>;
  /** Those of the paths that an import which finds no file would have taken. */
  readonly unresolved?: readonly string[];
  /** Files that its text names in other ways. Only open code can use them, so they just tell a watch where to look. */
  readonly mentioned?: readonly string[];
  readonly reach: Reach;
}

/** All that a test file loads, directly or not. */
export interface Dependencies {
  readonly nodes: ReadonlySet<GraphNode>;
  /** Those of the nodes that are loaded before the harness or in another process, where nothing observes them. */
  readonly outside: ReadonlySet<GraphNode>;
  readonly reach: Reach;
}

type Reached = Omit<Dependencies, 'outside'>;

/** Jest's `expect` reaches `fs` only to print the code around a failure, which decides no result. */
const KNOWN_CLOSED = /[\\/]node_modules[\\/]expect[\\/]build[\\/]/;
/** Parsing a bundle of this size costs more than running most tests. */
const MAX_INSTALLED_LENGTH = 500_000;
const UNREADABLE: Scan = { imports: [], mentions: [], reach: Reach.open };

/** The modules as one set of resolution settings links them. */
class Modules {
  readonly nodes = new Map<string, GraphNode>();
  readonly #resolver: Resolver;

  constructor(
    private readonly settings: ResolutionSettings,
    private readonly scans: ScanCache,
  ) {
    this.#resolver = new Resolver(settings);
  }

  link(importer: string, { imports, reach }: Omit<Scan, 'mentions'>, named: readonly string[]): GraphNode {
    const found = imports.map((specifier) => this.#resolver.resolve(specifier, importer));
    return {
      files: found.flatMap(({ files }) => files),
      paths: new Set([...named, ...found.flatMap(({ paths }) => paths)]),
      unresolved: found.flatMap(({ files, paths }) => (files.length > 0 ? [] : paths)),
      reach: Math.max(reach, found.every(({ isUnderstood }) => isUnderstood) ? Reach.closed : Reach.open),
    };
  }

  /** Once something is open, installed packages are not read further: the test runs whatever they import. */
  reachedFrom(roots: readonly GraphNode[], cwd: string): Reached {
    const nodes = new Set(roots);
    let reach = Reach.closed;
    // A Set's iterator also visits what is added meanwhile.
    for (const node of nodes) {
      reach = Math.max(reach, node.reach);
      for (const file of node.files) {
        if (reach !== Reach.closed && isInPackage(file)) continue;
        const next = this.nodes.get(file) ?? this.#read(file, cwd);
        this.nodes.set(file, next);
        reach = Math.max(reach, next.reach);
        nodes.add(next);
      }
    }
    return { nodes, reach };
  }

  #read(file: string, cwd: string): GraphNode {
    if (/\.(?:json|tap)$/.test(file) || isDeclaration(file) || KNOWN_CLOSED.test(file))
      return { files: [], paths: new Set([file]), reach: Reach.closed };
    const scan = this.#scan(file);
    const mentioned = (isInPackage(file) ? [] : scan.mentions)
      .flatMap((mention) => [resolve(dirname(file), mention), resolve(cwd, mention)])
      .filter((path) => !isInPackage(path) && this.#resolver.isFile(path));
    return { ...this.link(file, scan, [file, ...this.#resolver.configurationOf(file)]), mentioned };
  }

  #scan(file: string): Scan {
    const text = isModuleFile(file) ? attempt(() => readFileSync(file, 'utf8')) : undefined;
    if (text === undefined || (isInPackage(file) && text.length > MAX_INSTALLED_LENGTH)) return UNREADABLE;
    const scan = this.scans.scan(text, file, file.endsWith('x') ? this.#resolver.compilerOptionsOf(file) : undefined);
    const hidden = this.settings.dialect?.hiddenUses;
    return hidden && new RegExp(hidden).test(text) ? { ...scan, reach: Math.max(scan.reach, Reach.open) } : scan;
  }
}

/** It shows each file as it was when first read, until it is told to forget. */
export class ImportGraph {
  readonly #scans: ScanCache;
  readonly #bySettings = new Map<string, Modules>();

  constructor(project: Project) {
    this.#scans = new ScanCache(project);
  }

  /** By the `fileKey` of each of the files, which belong to the project. */
  dependenciesOf(files: readonly ProjectFile[], project: Project): Map<string, Dependencies> {
    const packages = [...new Set(files.map(({ subproject }) => subproject))];
    const setups = new Map(packages.map((each) => [each, this.#forPackage(each, project)]));
    const found = new Map(
      files.map((file) => [fileKey(file), setups.get(file.subproject)?.(file.path) as Dependencies]),
    );
    this.#scans.save();
    return found;
  }

  /** For modules whose text has changed. */
  forget(files: readonly string[]): void {
    for (const { nodes } of this.#bySettings.values()) for (const file of files) nodes.delete(file);
  }

  /** For any other change, as it may send an import elsewhere. Files with the same text are not parsed again. */
  forgetAll(): void {
    this.#bySettings.clear();
  }

  #modulesFor({ conditions, tsxFolder, dialect }: ResolutionSettings): Modules {
    const key = JSON.stringify([conditions, tsxFolder, keyOfStages(dialect?.stages)]);
    const modules = this.#bySettings.get(key) ?? new Modules({ conditions, tsxFolder, dialect }, this.#scans);
    this.#bySettings.set(key, modules);
    return modules;
  }

  /** What is loaded outside the harness: the global setup, and the preloads in Node's own flags. */
  #outsideOf(options: RunnerOptions): Reached {
    const flags = flagDependencies(options);
    const modules = this.#modulesFor(flags);
    const scan = { imports: flags.outside, reach: flags.isUnderstood ? Reach.closed : Reach.open };
    const root = modules.link(join(options.cwd, 'package.json'), scan, flags.paths);
    const { nodes, reach } = modules.reachedFrom([root], options.cwd);
    return { nodes, reach: reach === Reach.closed ? reach : Reach.anywhere };
  }

  #forPackage(subproject: Subproject, project: Project): (test: string) => Dependencies {
    const { options } = subproject;
    const { cwd } = options;
    const flags = flagDependencies(options);
    const modules = this.#modulesFor(flags);
    const outside = [...new Set([...withEnclosing(options), ...withEnclosing(project.options)])].map((each) =>
      this.#outsideOf(each),
    );
    const preloads = modules.link(
      join(cwd, 'package.json'),
      { imports: flags.preloads, reach: Reach.closed },
      setupFilesOf(subproject, project),
    );
    const outsideNodes = new Set(outside.flatMap(({ nodes }) => [...nodes]));

    function of(tests: readonly string[]): Dependencies {
      const files = tests.map(realPath);
      const paths = new Set(
        [...tests, ...files].flatMap((path) => [path, ...Object.values(defaultSnapshotPaths(path))]),
      );
      const inside = modules.reachedFrom([preloads, { files, paths, reach: Reach.closed }], cwd);
      const parts = [inside, ...outside];
      return {
        nodes: new Set(parts.flatMap(({ nodes }) => [...nodes])),
        outside: outsideNodes,
        reach: Math.max(...parts.map(({ reach }) => reach)),
      };
    }
    if (options.isolation !== 'none') return (test) => of([test]);
    // Files that share a process see what the others load.
    const shared = of(project.files.filter((file) => file.subproject === subproject).map(({ path }) => path));
    return () => shared;
  }
}
