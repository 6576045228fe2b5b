// A look at a test file before it runs, for what only a process that has run nothing can give it. A wrong yes costs a
// process and nothing else, so the texts are searched, not parsed.
import { createRequire } from 'node:module';
import { attempt } from '../common/errors.js';
import { isInPackage, isModuleFile } from '../common/paths.js';
import { readFileSync } from '../loader/files.js';
import { ONE_TIME_WARNING } from './guard/warnings.js';

export const V8_FLAGS = 'a test that sets flags of V8';

const RELATIVE_PATH = /(?<=['"])\.\.?\/[^'"\n]+(?=['"])/g;
const LISTENS_FOR_WARNINGS =
  /\bprocess\b.{0,24}['"](?:warning|emitWarning)['"]|\.emitWarning\s*=[^=]|\bthrowDeprecation\b/;

const readText = (path: string): string => attempt(() => readFileSync(path, 'utf8')) ?? '';

export class FirstLook {
  /** The modules that neither listen for warnings nor lead to one that does. */
  readonly #quiet = new Set<string>();

  /** Why the file needs a new process. `hasWarned` says that Node has given a warning that it gives only once. */
  whyNewProcess(path: string, hasWarned: boolean): string | undefined {
    // Such a file is likely to test how V8 optimizes, and needs code that has never run.
    if (readText(path).includes('setFlagsFromString')) return V8_FLAGS;
    return hasWarned && this.#listensForWarnings(path) ? ONE_TIME_WARNING : undefined;
  }

  /** Call it when the project may have been edited. */
  forget(): void {
    this.#quiet.clear();
  }

  /** Follows the relative paths in the file, and in the modules that those name. */
  #listensForWarnings(testFile: string): boolean {
    const paths = new Set([testFile]);
    for (const path of paths) {
      if (this.#quiet.has(path)) continue;
      const text = readText(path);
      if (LISTENS_FOR_WARNINGS.test(text)) return true;
      for (const specifier of text.match(RELATIVE_PATH) ?? []) {
        const found = attempt(() => createRequire(path).resolve(specifier));
        if (found && isModuleFile(found) && !isInPackage(found)) paths.add(found);
      }
    }
    for (const path of paths) this.#quiet.add(path);
    return false;
  }
}
