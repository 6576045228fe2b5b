// The inputs of test files as the disk has them now, and whether they are still those of a recorded pass.
import { extname, resolve } from 'node:path';
import { gitTracked } from '../../common/git.js';
import { isWithin } from '../../common/glob.js';
import { memoized, obtain } from '../../common/memoized.js';
import { isInPackage, isModuleFile } from '../../common/paths.js';
import { type Dependencies, type GraphNode, ImportGraph } from '../graph/graph.js';
import { Reach } from '../graph/reach.js';
import type { Project, ProjectFile } from '../project.js';
import { fileKey } from '../subproject.js';
import { DiskView } from './disk-view.js';
import { commandOf, copyOf, type Evidence } from './evidence.js';
import { type Effect, type Inputs, inputsOf } from './inputs.js';
import { accessScopeOf, checkoutOf, Uses } from './uses.js';

/** What a record says of its passes. Those of earlier releases have no evidence. */
export interface Passes {
  /** When the run of the oldest began. */
  readonly since?: number;
  readonly evidence?: Evidence;
}

const KINDS = [
  ['files', 'read', 'digestOfPath'],
  ['lists', 'list', 'digestOfList'],
  ['trees', 'tree', 'digestOfTree'],
] as const;

/** Generators write to hidden folders in node_modules, as Prisma does. Those of package managers hold packages. */
export const GENERATED = /[\\/]node_modules[\\/]\.(?!pnpm|store|bun|deno)/;

/** `./cart` may mean cart.js, cart.ts or cart/index.js. */
const stemOf = (path: string): string => path.slice(0, path.length - extname(path).length).replace(/[\\/]index$/, '');

export class PresentInputs {
  readonly disk = new DiskView();
  readonly #imports: Map<string, Dependencies>;
  readonly #filesByNode = new Map<GraphNode, string[]>();

  constructor(
    files: readonly ProjectFile[],
    private readonly project: Project,
  ) {
    this.#imports = new ImportGraph(project).dependenciesOf(files, project);
  }

  importsOf(file: ProjectFile): Dependencies {
    return this.#imports.get(fileKey(file)) as Dependencies;
  }

  /** The paths of a node that are files now. */
  filesOf(node: GraphNode): string[] {
    return obtain(this.#filesByNode, node, () => [...node.paths].filter((path) => this.disk.stat(path)?.isFile()));
  }

  /** `evidence` must be that of passes which hold. */
  inputsOf(file: ProjectFile, evidence?: Evidence, isWhole = true): Inputs {
    const { subproject } = file;
    if (!evidence) return inputsOf(this.importsOf(file));
    const uses = new Uses();
    for (const [key, kind] of KINDS)
      for (const name of Object.keys(evidence[key])) uses.add([kind, resolve(subproject.options.cwd, name)]);
    const isSeen = evidence.isComplete && evidence.command === commandOf(subproject);
    if (!isSeen) uses.add(['delegate', '']);
    return inputsOf(this.importsOf(file), uses.followLinks(this.disk.real), isWhole);
  }

  /** The paths whose digests differ from those of the evidence. */
  *differences({ subproject }: ProjectFile, evidence: Evidence | undefined): Generator<string> {
    for (const [key, , digestOf] of KINDS) {
      for (const [name, digest] of Object.entries(evidence?.[key] ?? {})) {
        const path = resolve(subproject.options.cwd, name);
        if (this.disk[digestOf](path) !== digest) yield path;
      }
    }
  }

  /** The first input that has changed since the passes, as far as digests tell, and else by the times of files. */
  changeSince(file: ProjectFile, passes: Passes): Effect | undefined {
    const { evidence, since = Number.POSITIVE_INFINITY } = passes;
    for (const path of this.differences(file, evidence)) return { path, as: 'use' };
    const inputs = this.inputsOf(file, evidence);
    const imported = this.#newerImport(file, inputs, passes);
    if (imported) return { path: imported, as: 'import' };
    if (!inputs.isUnbounded) return undefined;
    const root = this.#checkoutOf(file.subproject.options.cwd);
    if (evidence?.everything === undefined) {
      // Earlier releases took their time before they wrote the record, which may have changed its folder.
      const path = this.disk.firstNewer(evidence ? this.#everythingIn(root) : this.#filesIn(root), since);
      return path === undefined ? undefined : { path, as: 'anything' };
    }
    return evidence.everything === this.#digestOfEverything(root) ? undefined : { path: root, as: 'anything' };
  }

  /** What a record must have digests of besides the file's uses, if it is to hold in a fresh checkout. */
  beyondUses(file: ProjectFile): { imported: string[]; everything?: string } {
    const { nodes, reach } = this.importsOf(file);
    const { cwd } = file.subproject.options;
    const isInstalled = this.#installedMatcher(cwd);
    return {
      imported: [...nodes].flatMap((node) => this.filesOf(node).filter((path) => !isInstalled(path))),
      everything: reach === Reach.closed ? undefined : this.#digestOfEverything(this.#checkoutOf(cwd)),
    };
  }

  readonly #checkoutOf = memoized(checkoutOf);

  /**
   * The files and folders of a checkout, without the reports and the record that tsr itself writes. The lock file speaks
   * for node_modules, except for what git tracks there.
   */
  readonly #everythingIn = memoized((root) => {
    const { settings, options } = this.project;
    const written = [settings.rerunFailures, ...(settings.reporter ?? []).map(({ destination }) => destination)];
    const own = written.flatMap((name) => (name ? resolve(options.cwd, name) : []));
    const all = [...this.disk.treeAt(root), ...gitTracked(root).filter(isInPackage)];
    return all.filter((path) => !own.some((each) => isWithin(each, path) && !isWithin(each, options.cwd)));
  });

  readonly #filesIn = memoized((root) =>
    this.#everythingIn(root).filter((path) => !this.disk.stat(path)?.isDirectory()),
  );
  readonly #digestOfEverything = memoized((root) => this.disk.digestOfAll(this.#filesIn(root), root));

  readonly #installedMatcher = memoized((cwd) => {
    const { installed } = accessScopeOf(cwd);
    return (path: string) => installed.some((folder) => path.startsWith(folder)) && !GENERATED.test(path);
  });

  /** Among the imported files that the evidence has no digest of. */
  #newerImport(file: ProjectFile, { imports, uses }: Inputs, passes: Passes): string | undefined {
    const { evidence, since = Number.POSITIVE_INFINITY } = passes;
    const isOtherCopy = evidence !== undefined && evidence.copy !== copyOf(file.subproject, this.disk);
    const isInstalled = this.#installedMatcher(file.subproject.options.cwd);
    const stems = new Set(isOtherCopy && uses ? Array.from(uses.read, stemOf) : []);
    /**
     * In a fresh checkout every file is newer. There the lock file speaks for the installed ones, and a module that the
     * process did not load is no input, unless an import would now find it in place of one that it did load.
     */
    const isIrrelevant = (path: string, node: GraphNode) =>
      isOtherCopy &&
      (isInstalled(path) ||
        (uses?.isComplete && !imports.outside.has(node) && isModuleFile(path) && !stems.has(stemOf(path))));

    for (const node of imports.nodes) {
      const isNewer = (path: string) => this.disk.writtenAt(path) >= since && !uses?.read.has(path);
      const newer = this.filesOf(node).find((path) => isNewer(path) && !isIrrelevant(path, node));
      if (newer) return newer;
      // The digests of a complete record show the removal of what the process loaded.
      if (uses?.isComplete && !imports.outside.has(node)) continue;
      const isRemoved = (path: string) => !uses?.read.has(path) && this.disk.entriesChangedAt(path) >= since;
      const removed = node.unresolved?.find((path) => !isInPackage(path) && isRemoved(path));
      if (removed) return removed;
    }
    return undefined;
  }
}
