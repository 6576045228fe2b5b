// The hooks that run in the thread of `module.register`.
import type { LoadHook, ResolveFnOutput, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import { receiveMessageOnPort } from 'node:worker_threads';
import { isProjectFile } from '../files.js';
import { contextForSource, facadeAt, finishLoad, finishResolve, rememberedBeforeNode } from '../import-rules.js';
import { isHandledURL } from '../pipeline/load.js';
import { specifierAfterNode } from '../pipeline/resolve.js';
import { state, usesPipeline } from '../state.js';
import type { HooksData, HooksNews, HooksView } from './off-thread.js';

/** The main thread cannot answer while it is blocked on these hooks, as it is during another `register`. */
const ANSWER_TIMEOUT_MS = 2000;

let data: HooksData;
let sourceMapsEnabled: Promise<void> | undefined;

export function initialize(given: HooksData): void {
  data = given;
}

function currentView(): HooksView {
  for (let next = receiveMessageOnPort(data.port); next; next = receiveMessageOnPort(data.port)) {
    data.view = next.message;
  }
  Object.assign(state, data.view.state);
  return data.view;
}

const tell = (news: HooksNews): void => data.port.postMessage(news);

/** The main thread must turn source maps on before it compiles the first file of the pipeline. Its next view says so. */
async function announce(file: string): Promise<void> {
  tell({ compiled: file });
  const deadline = Date.now() + ANSWER_TIMEOUT_MS;
  sourceMapsEnabled ??= (async () => {
    while (!currentView().sourceMaps && Date.now() < deadline) await new Promise((resolve) => setTimeout(resolve, 1));
  })();
  await sourceMapsEnabled;
}

/**
 * The URLs of CommonJS files. If another hook gives the source of one, as tsx does, its `require` comes through these
 * hooks, and fails on an ES module. So such a file gets a provided module as CommonJS.
 */
const commonJSFiles = new Set<string | undefined>();
const PROVIDED_COMMONJS = 'tsr:provided/';

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { parentURL } = context;
  const provided = data.provided.get(specifier);
  if (provided && !commonJSFiles.has(parentURL)) return facadeAt(provided.url);
  if (provided) return { ...facadeAt(PROVIDED_COMMONJS + specifier), format: 'commonjs' };
  currentView();
  const hasRules = usesPipeline();
  let resolved: ResolveFnOutput;
  try {
    resolved = await next(hasRules ? rememberedBeforeNode(specifier, parentURL) : specifier, context);
  } catch (error) {
    if (!hasRules) throw error;
    resolved = await next(specifierAfterNode(specifier, parentURL, error), context);
  }
  if (isProjectFile(resolved.url)) tell({ resolved: resolved.url });
  return finishResolve(resolved, parentURL);
};

export const load: LoadHook = async (url, context, next) => {
  const provided = url.startsWith(PROVIDED_COMMONJS) && data.provided.get(url.slice(PROVIDED_COMMONJS.length));
  if (provided) return { format: 'commonjs', source: provided.commonJS, shortCircuit: true };
  // Where tsr compiles TypeScript, no loader is there to give CommonJS a source.
  if (!currentView().state.typescript && context.format === 'commonjs') commonJSFiles.add(url);
  if (!isHandledURL(url)) return next(url, context);
  const file = fileURLToPath(url);
  const [loaded] = await Promise.all([next(url, contextForSource(url, context)), announce(file)]);
  return finishLoad(url, context, loaded, currentView().required.has(file));
};
