// What a watch knows of each test file's inputs: its imports, and what it used when it last ran.
import type { FileResult } from '../../channel/file-result.js';
import { isModuleFile } from '../../common/paths.js';
import { type Dependencies, type GraphNode, ImportGraph } from '../../select/graph/graph.js';
import { Reach } from '../../select/graph/reach.js';
import { effectOf, inputsOf, nodesOf } from '../../select/inputs/inputs.js';
import type { Change, Uses } from '../../select/inputs/uses.js';
import { isPartial } from '../../select/owed/file-record.js';
import type { Project, ProjectFile } from '../../select/project.js';
import { fileKey } from '../../select/subproject.js';
import type { FileChange } from './disk-watcher.js';
import type { Edit, KnownUses } from './run-output.js';

interface SeenRun {
  readonly uses: Uses;
  /** The uses are those of every test whose result the watch has from this run. */
  readonly coversResults: boolean;
}

export class Dependents implements KnownUses {
  readonly #graph: ImportGraph;
  readonly #seen = new WeakSet<GraphNode>();
  readonly #imported = new Set<string>();
  #imports = new Map<string, Dependencies>();
  /** By `fileKey`: the runs of the file from which the watch has results. */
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

  /** Without a result, the run did not get to the file. */
  ran(file: ProjectFile, uses: Uses, result: FileResult | undefined): void {
    const isClean = result?.clean === true;
    const earlier = isClean && !isPartial(result.tests) ? [] : (this.#runs.get(fileKey(file)) ?? []);
    // Under `--watch --failed`, the passes of the other tests are from before the watch.
    const coversResults = isClean && !(file.omitPassed && earlier.length === 0);
    this.#runs.set(fileKey(file), [...earlier, { uses, coversResults }]);
  }

  /** For files whose results no longer hold. */
  forgetRuns(files: readonly ProjectFile[]): void {
    for (const file of files) this.#runs.delete(fileKey(file));
  }

  reachOf(file: ProjectFile): Reach {
    return this.#imports.get(fileKey(file))?.reach ?? Reach.open;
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
        runs.length > 0
          ? runs.map(({ uses, coversResults }) => inputsOf(imports, uses, coversResults))
          : [inputsOf(imports)];
      // What a test wrote matters only to the other tests that are known to use it.
      const usesWritten = ({ uses }: SeenRun) =>
        written.some((edit) => uses.isAffectedBy(edit) && !uses.wrote(edit.path));
      const importsWritten = ofWritten({ imports, isUnbounded: false });
      return all.some(ofSaves) || importsWritten || runs.some(usesWritten);
    });
  }
}
