// The main thread's side of hooks through `module.register`, which starts a thread: the only way in Node 20.
import { register } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { MessagePort } from 'node:worker_threads';
import { noteCompiledCode } from '../compiled-code.js';
import { providedCommonJS, providedURL } from '../facade.js';
import { intercept } from '../intercept.js';
import { compilesTypeScript, type LoaderState, once, state } from '../state.js';

/** What the hooks thread knows of this one. It is sent whole at each change. */
export interface HooksView {
  state: Pick<LoaderState, 'typescript' | 'stages' | 'stagesKey' | 'generation'>;
  sourceMaps: boolean;
  /** ES modules in TypeScript that `require` has evaluated as CommonJS. */
  required: Set<string>;
}

/** What the hooks thread tells: the URL of a project's file that is imported, or the path of one that it compiles. */
export type HooksNews = { resolved: string } | { compiled: string };

export interface HooksData {
  /** Each provided module, as the URL of an ES module and as the source of CommonJS. */
  provided: Map<string, { url: string; commonJS: string }>;
  view: HooksView;
  /** Carries views to the hooks thread, and its news back. */
  port: MessagePort;
}

interface ThreadLink {
  port?: MessagePort;
  imported: Set<string>;
  required: Set<string>;
}

const threads = () => require('node:worker_threads') as typeof import('node:worker_threads');
const link = (): ThreadLink => once('link to hooks thread', () => ({ imported: new Set(), required: new Set() }));

function currentView(): HooksView {
  const { stages, stagesKey, generation } = state;
  const typescript = compilesTypeScript() && state.typescript;
  return {
    state: { typescript, stages, stagesKey, generation },
    sourceMaps: process.sourceMapsEnabled,
    required: link().required,
  };
}

/** Tells the hooks thread, if there is one, of a change. It applies to every import that starts afterwards. */
function updateHooksThread(): void {
  link().port?.postMessage(currentView());
}

function hear(news: HooksNews): void {
  if ('resolved' in news) {
    state.loaded.add(news.resolved);
    return;
  }
  const { imported } = link();
  imported.add(news.compiled);
  if (imported.size > 1) return;
  noteCompiledCode();
  updateHooksThread();
}

function hearAll(): void {
  const { port } = link();
  if (!port) return;
  const { receiveMessageOnPort } = threads();
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) hear(next.message);
}

export function syncHooksThread(): void {
  hearAll();
  updateHooksThread();
}

export function noteRequired(file: string): void {
  link().required.add(file);
  updateHooksThread();
}

export function isImportedOffThread(file: string): boolean {
  hearAll();
  return link().imported.has(file);
}

const OWN_THREAD = 'tsr.loader.ownThread';

/**
 * Node runs every `--require` again in the hooks thread. In one that only tsr has asked for, the preloads after tsr's
 * own are skipped, so that their side effects happen once, as they would without tsr.
 */
export function skipPreloadsInOwnThread(): void {
  if (!threads().getEnvironmentData(OWN_THREAD)) return;
  intercept(
    '_load',
    'skipped preloads',
    (next) =>
      function (request, parent, ...rest) {
        return parent?.id === 'internal/preload' ? {} : next.call(this, request, parent, ...rest);
      },
  );
}

/** `isShared` says that the user's own hooks want the thread too. */
export function hookImportsOffThread({ isShared = false } = {}): void {
  state.hasOwnThread = !isShared && state.hasOwnThread !== false;
  if (link().port) return;
  const { port1, port2 } = new (threads().MessageChannel)();
  link().port = port1;
  port1.on('message', hear).unref();
  const provided = new Map(
    [...state.provided.keys()].map((specifier) => [
      specifier,
      { url: providedURL(specifier), commonJS: providedCommonJS(specifier) },
    ]),
  );
  const data: HooksData = { provided, view: currentView(), port: port2 };
  threads().setEnvironmentData(OWN_THREAD, !isShared);
  register(pathToFileURL(join(__dirname, 'import-hooks.js')), { data, transferList: [port2] });
  threads().setEnvironmentData(OWN_THREAD, false);
}

/** Registers the hooks for mocks at its first call. The mocks apply to every import that starts afterwards. */
export function sendMocksOffThread(): void {
  const port = once('port for mocks', () => {
    const { port1, port2 } = new (threads().MessageChannel)();
    register(pathToFileURL(join(__dirname, 'mock-hooks.js')), { data: port2, transferList: [port2] });
    return port1;
  });
  port.postMessage(new Map([...state.mocks].map(([url, { id, cache, names }]) => [url, { id, cache, names }])));
}
