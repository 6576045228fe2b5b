// Tells when the main file has been evaluated, while Node loads it as it always does.
import { pathToFileURL } from 'node:url';
import { Module } from './commonjs-loader.js';
import { importFrom } from './import-from.js';
import { watchMainImport } from './versions/main-import.js';

export interface MainWatcher {
  /** Resolves once the main file has been evaluated, or has failed and its error has been raised. */
  loaded(): Promise<void>;
  /** Whether that is so already. */
  hasEnded(): boolean;
}

/** Call it during a `--require` preload. */
export function watchMain(): MainWatcher {
  const runMain = Module.runMain;
  let hasEnded = false;
  const loaded = new Promise<void>((resolve) => {
    const end = (): void => {
      hasEnded = true;
      resolve();
    };
    Module.runMain = function (...args) {
      Module.runMain = runMain;
      const afterRunMain = watchMainImport(end);
      let isImported = false;
      try {
        runMain.apply(this, args);
        isImported = !process.mainModule?.loaded;
      } finally {
        afterRunMain(isImported);
      }
    };
  });
  return { loaded: () => loaded, hasEnded: () => hasEnded };
}

/** Call it during a `--require` preload. Node then runs `path`, after all preloads, in place of its main file. */
export function replaceMain(path: string): void {
  const runMain = Module.runMain;
  Module.runMain = function () {
    Module.runMain = runMain;
    runMain.call(this, path);
  };
}

/** Loads a further test file of any format, by its absolute path. Rejects with the file's error. */
export async function loadFile(path: string): Promise<void> {
  await importFrom(pathToFileURL(path).href, process.cwd());
}
