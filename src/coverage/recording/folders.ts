// The runner's temporary folders for the recordings of one package.
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { messageOf } from '../../common/errors.js';
import { JobError } from '../../common/job-error.js';
import { obtain } from '../../common/memoized.js';
import { isInPackage } from '../../common/paths.js';
import { layoutOf, withPreload } from './layout.js';
import { countsFiles } from './read.js';

export interface RecordingFolder {
  readonly path: string;
  /** The one test file whose processes record here. Undefined for the folder that all the others share. */
  readonly testFile?: { readonly key: string; readonly path: string } | undefined;
}

export class RecordingFolders {
  readonly #parent = mkdtempSync(join(tmpdir(), 'tsr-coverage-'));
  readonly #byKey = new Map<string | undefined, RecordingFolder>();

  constructor(cwd: string, hasDependencies: boolean) {
    const { texts, dependencies, runner } = layoutOf(this.#folderFor(undefined).path);
    mkdirSync(texts);
    writeFileSync(runner(process.pid), '');
    if (hasDependencies || isInPackage(join(cwd, sep))) writeFileSync(dependencies, '');
  }

  get all(): RecordingFolder[] {
    return [...this.#byKey.values()];
  }

  environment(env: NodeJS.ProcessEnv, testFile: RecordingFolder['testFile']): NodeJS.ProcessEnv {
    return {
      ...env,
      NODE_V8_COVERAGE: this.#folderFor(testFile).path,
      NODE_OPTIONS: withPreload(env.NODE_OPTIONS),
      // V8 counts no blocks in code that comes from a cache.
      NODE_DISABLE_COMPILE_CACHE: '1',
    };
  }

  /** Gives the user's own NODE_V8_COVERAGE folder the files that it would have got. */
  copyCountsTo(destination: string): void {
    try {
      mkdirSync(destination, { recursive: true });
      for (const { path } of this.all) {
        for (const name of countsFiles(path)) copyFileSync(join(path, name), join(destination, name));
      }
    } catch (error) {
      throw new JobError(`cannot write to the folder of NODE_V8_COVERAGE: ${messageOf(error)}`);
    }
  }

  remove(): void {
    rmSync(this.#parent, { recursive: true, force: true, maxRetries: 3 });
  }

  #folderFor(testFile: RecordingFolder['testFile']): RecordingFolder {
    return obtain(this.#byKey, testFile?.key, () => {
      const path = join(this.#parent, String(this.#byKey.size));
      mkdirSync(layoutOf(path).logs, { recursive: true });
      return { path, testFile };
    });
  }
}
