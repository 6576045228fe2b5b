// A dialect lets the suites of another test runner run unchanged. This is what it adds to the settings of a project.
import type { Stages } from '../loader/pipeline/stages.js';

export interface DialectImports {
  /** How it resolves an import. */
  readonly stages: Stages;
  /** The specifiers of its own modules, which use no file of the project. */
  readonly provided: readonly string[];
  /** The source of a pattern. A module whose text matches may use files that it does not import. */
  readonly hiddenUses: string;
}

export interface Dialect {
  /** Plain data, for the dialect's code in a test process or in that of the global setup. */
  readonly options: unknown;
  /** The absolute path of a bundle that exports `hooksFor(options)`. It stands for what `globalSetup` names. */
  readonly setupBundle?: string;
  /** Searches the disk, in place of the default names. The paths are absolute. */
  findTestFiles(): string[];
  /** Whether its configuration leaves a file out on purpose. */
  isExcluded(path: string): boolean;
  /** Absolute: the files that its configuration was read from. Some may not exist. */
  readonly configFiles: readonly string[];
  /** Absolute: the modules that are loaded before each test file, and those of the global setup. */
  readonly preloads: readonly string[];
  readonly setupModules: readonly string[];
  /** For the import graph. Undefined when it cannot say what a test depends on. */
  readonly imports: DialectImports | undefined;
}
