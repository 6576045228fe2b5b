// What a watch knows of each test file's inputs: its imports, and what it used when it last ran.
import { isModuleFile } from '../../common/paths.js';
import { type Dependencies, type GraphNode, ImportGraph } from '../../select/graph/graph.js';
import { Reach } from '../../select/graph/reach.js';
import { effectOf, inputsOf, nodesOf } from '../../select/inputs/inputs.js';
import type { Change, Uses } from '../../select/inputs/uses.js';
import type { Project, ProjectFile } from '../../select/project.js';
import { fileKey } from '../../select/subproject.js';
import type { FileChange } from './disk-watcher.js';
import type { Edit, KnownUses } from './run-output.js';

interface SeenRun {
  readonly uses: Uses;
  /** The file ran all its tests to the end. */
  readonly isWhole: boolean;
}

export class Dependents implements KnownUses {
  readonly #graph: ImportGraph;
  readonly #seen = new WeakSet<GraphNode>();
  readonly #imported = new Set<string>();
  #imports = new Map<string, Dependencies>();
  /** By `fileKey`: the file's last whole run, and a partial one after it. */
  readonly #runs = new Map<string, SeenRun[]>();

  constructor(project: Project) {
    this.#graph = new ImportGraph(project);
  }

  /** To be called before the next `update`. `edits` are the changes without the output of runs. */
  forget(changes: readonly FileChange[], edits: readonly Edit[]): void {
    this.#graph.forget(changes.map(({ path }) => path));
    if (edits.some(({ path, kind }) => kind !== 'modified' || !isModuleFile(path))) this.#graph.forgetAll();
  }

  /** Reads the imports of the files. Returns the paths that are worth watching and may be new. */
  update(files: readonly ProjectFile[], project: Project): string[] {
    this.#imports = this.#graph.dependenciesOf(files, project);
    const nodes = [...nodesOf(this.#imports.values())].filter((node) => !this.#seen.has(node));
    for (const node of nodes) this.#seen.add(node);
    const paths = nodes.flatMap((node) => [...node.paths].filter((path) => !this.#imported.has(path)));
    for (const path of paths) this.#imported.add(path);
    return [...paths, ...nodes.flatMap(({ mentioned = [] }) => mentioned)];
  }

  ran(file: ProjectFile, run: SeenRun): void {
    const whole = this.#runs.get(fileKey(file))?.filter(({ isWhole }) => isWhole) ?? [];
    this.#runs.set(fileKey(file), run.isWhole ? [run] : [...whole, run]);
  }

  /** Whether a run of the file may have written files that are not among these uses. */
  mayWriteUnseen(file: ProjectFile, uses: Uses): boolean {
    const reach = this.#imports.get(fileKey(file))?.reach ?? Reach.open;
    return reach === Reach.anywhere || (reach === Reach.open && !uses.isComplete);
  }

  isImported(path: string): boolean {
    return this.#imported.has(path);
  }

  isUsed(change: Change): boolean {
    return [...this.#runs.values()].flat().some(({ uses }) => uses.isAffectedBy(change));
  }

  /** Those of the test files that cannot be shown to be unaffected. */
  affectedBy(edits: readonly Edit[], files: readonly ProjectFile[]): ProjectFile[] {
    const ofSaves = effectOf(edits.filter(({ byTest }) => !byTest));
    const written = edits.filter(({ byTest }) => byTest);
    const ofWritten = effectOf(written);
    return files.filter((file) => {
      const imports = this.#imports.get(fileKey(file));
      const runs = this.#runs.get(fileKey(file)) ?? [];
      if (!imports) return true;
      const all =
        runs.length > 0 ? runs.map(({ uses, isWhole }) => inputsOf(imports, uses, isWhole)) : [inputsOf(imports)];
      // What a test wrote matters only to the other tests that are known to use it.
      const usesWritten = ({ uses }: SeenRun) =>
        written.some((edit) => uses.isAffectedBy(edit) && !uses.wrote(edit.path));
      const importsWritten = ofWritten({ imports, isUnbounded: false });
      return all.some(ofSaves) || importsWritten || runs.some(usesWritten);
    });
  }
}
