// What the loader knows about this process. Each entry point bundles its own copy of the loader, and generated
// modules can reach only globals, so the one state hangs on `process` under a registered symbol.
import { Module } from './commonjs-loader.js';
import type { helpers } from './helpers.js';
import type { Stages } from './pipeline/stages.js';

/** Getters of the CommonJS exports of the modules that tsr provides, by specifier. */
export type ProvidedModules = Record<string, () => unknown>;

/** A module mock, in the two shapes that `require` and `import` see. */
export interface ActiveMock {
  /** Unique in the process. */
  id: number;
  /** Whether every import gives the same module. */
  cache: boolean;
  /** The names that an importer sees, `default` among them if there is one. */
  names: string[];
  /** What `require` returns in the file `importer`. */
  required(importer?: string): unknown;
  /** The value of each of `names`. */
  imported(): Record<string, unknown>;
}

/** Whose rules TypeScript is loaded by. */
export type TypeScriptRules = 'tsr' | 'tsx';

export interface LoaderState {
  /** For generated code, as not every Node has `process.getBuiltinModule`. */
  Module: typeof Module;
  provided: Map<string, () => unknown>;
  /** The active mocks, by the URL of what they replace: `file:…` or `node:…`. */
  mocks: Map<string, ActiveMock>;
  /** Every mock so far, by id: an import that began before a `restore` still gets its mock. */
  mocksById: ActiveMock[];
  /** Set by a module registry that consults `mocks` itself, so that mocking installs no hooks. */
  registryLoads: boolean;
  /** False until TypeScript is turned on. See `compilesTypeScript`. */
  typescript: TypeScriptRules | false;
  /** Whether tsr itself has put `.ts` in `require.extensions`. */
  listsExtensions?: boolean;
  /** Whether a thread runs tsr's import hooks and no others. Unlike a test's worker, it can wake no test. */
  hasOwnThread?: boolean;
  /** What compiled code calls. */
  helpers?: () => typeof helpers;
  stages?: Stages | undefined;
  /** Differs between any two values of `stages` that differ. */
  stagesKey: string;
  /** Sets the two, for code that is not bundled with the loader. */
  useStages?: (stages: Stages | undefined) => void;
  /** Grows each time that the project's modules are to be evaluated afresh. */
  generation: number;
  /** The paths and URLs of the modules of this generation. */
  loaded: Set<string>;
  /** Told each path that TypeScript's rules look for on the disk. */
  onProbe?: (path: string) => void;
  /** Told the path or URL of a file that is about to be loaded, before it can fail to compile. */
  onLoad?: (file: string) => void;
  /** Set in a warm process. Takes an object that all files share, and its name, and undoes each file's changes to it. */
  restoreAfterEachFile?: (object: object, label: string) => void;
  /** Set in a warm process. Keeps the answer of `resolve` from file to file, for as long as it holds under `rules`. */
  keptResolution?: (rules: string, specifier: string, parentURL: string, resolve: () => string) => string;
  /** The results of `once`. */
  installed: Map<string, unknown>;
}

const STATE_KEY = 'tsr.loader';

/** How generated code reaches the state. It may declare a `process` or a `Symbol` of its own. */
export const STATE_EXPRESSION = `globalThis.process[globalThis.Symbol.for('${STATE_KEY}')]`;

function sharedState(): LoaderState {
  const key = Symbol.for(STATE_KEY);
  if (!Object.hasOwn(process, key)) {
    const value: LoaderState = {
      Module,
      provided: new Map(),
      mocks: new Map(),
      mocksById: [],
      registryLoads: false,
      typescript: false,
      stagesKey: '',
      generation: 0,
      loaded: new Set(),
      installed: new Map(),
    };
    Object.defineProperty(process, key, { value });
  }
  return Reflect.get(process, key);
}

export const state = sharedState();

/** Runs `install` once in the process, whichever bundle asks first, and gives its result. */
export function once<Result>(name: string, install: () => Result): Result {
  if (!state.installed.has(name)) state.installed.set(name, install());
  return state.installed.get(name) as Result;
}

/** A loader that takes TypeScript over at run time registers the extension before tsr does. */
export const compilesTypeScript = (): boolean =>
  state.typescript !== false && (state.listsExtensions === true || !('.ts' in Module._extensions));

/** The same for one file. A loader for JSX alone, such as Babel's, keeps its files too. */
export const compilesSource = (file: string): boolean =>
  compilesTypeScript() && !(file.endsWith('.jsx') && '.jsx' in Module._extensions);

/** Whether anything is added to Node's own resolution. */
export const usesPipeline = (): boolean => state.stages !== undefined || compilesTypeScript();

/** Takes the path or URL of a file that is about to be loaded. */
export function noteLoading(file: string): void {
  state.loaded.add(file);
  state.onLoad?.(file);
}
