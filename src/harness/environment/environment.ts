// Gives a test file a DOM from the project's own jsdom or happy-dom. A process loads the library once, and each file gets
// a fresh window.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { attempt, messageOf } from '../../common/errors.js';
import type { Mapping } from '../../common/objects.js';
import { once, state } from '../../loader/state.js';
import { type GlobalRules, Globals } from './globals.js';
import { happyDom } from './happy-dom.js';
import { jsdom } from './jsdom.js';
import type { DomLibrary, OpenPage, Page } from './library.js';
import { sharedClasses } from './shared-classes.js';

/** By the name of the environment, which is that of its package. */
const LIBRARIES = new Map<string, DomLibrary>([
  ['jsdom', jsdom],
  ['happy-dom', happyDom],
]);

/** Puts Node's globals back at once, and resolves when the window has closed. */
export type Teardown = () => Promise<void>;

/** Closing runs the callbacks of custom elements, which the end of a process would not. So their errors do not count. */
async function close(page: Page): Promise<void> {
  try {
    await page.close();
  } catch {}
}

/** Has a warm process restore, after each file, whatever the library's windows share. */
function keepClean(name: string, exports: object, open: OpenPage): void {
  const { restoreAfterEachFile } = state;
  if (!restoreAfterEachFile) return;
  // Without scripts, jsdom needs no new context for a window.
  const [one, other] = [open({ runScripts: undefined }), open({ runScripts: undefined })];
  for (const [value, label] of sharedClasses(one.window, other.window)) restoreAfterEachFile(value, label);
  for (const [key, value] of Object.entries(exports))
    if (typeof value === 'function') restoreAfterEachFile(value, `${key} of ${name}`);
  void close(one);
  void close(other);
}

function loadLibrary(name: string, root: string): OpenPage {
  const library = LIBRARIES.get(name);
  if (!library) throw new Error(`tsr has no environment "${name}". It has node, ${[...LIBRARIES.keys()].join(', ')}.`);
  const main = attempt(() => createRequire(join(root, 'package.json')).resolve(name));
  if (!main)
    throw new Error(`The environment "${name}" needs the package ${name}. Install it: npm install --save-dev ${name}`);
  return once(`the DOM of ${main}`, () => {
    let exports: object;
    try {
      // What tsr itself requires is outside the registry of a warm process, and stays loaded.
      exports = require(main);
    } catch (cause) {
      throw new Error(`The package ${name} failed to load on Node ${process.version}: ${messageOf(cause)}`, { cause });
    }
    const open = library(exports as never, main);
    keepClean(name, exports, open);
    return open;
  });
}

/** `options` are those of the library's window, and `root` is the folder from which its package is found. */
export function setUpEnvironment(name: string, options: Mapping, root: string, rules: GlobalRules = {}): Teardown {
  if (name === 'node') return async () => {};
  const page = loadLibrary(name, root)(options);
  const globals = new Globals(rules);
  page.install(globals);
  return () => {
    const closing = close(page);
    globals.restore();
    return closing;
  };
}
