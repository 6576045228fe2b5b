// What an environment needs of a DOM library.
import type { Mapping } from '../../common/objects.js';
import type { Globals, WindowObject } from './globals.js';

export const DEFAULT_URL = 'http://localhost:3000';

export interface Page {
  readonly window: WindowObject;
  /** Makes the window's members globals. */
  install(globals: Globals): void;
  /** Stops the window's timers and requests. */
  close(): unknown;
}

/** Opens a fresh window. */
export type OpenPage = (options: Mapping) => Page;

/** Takes the exports of the project's package, and the path of its main file. */
export type DomLibrary = (exports: never, main: string) => OpenPage;
