// Reads what the processes of a run left in its folder.
import { readdirSync, readFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { join } from 'node:path';
import { attempt, codeOf } from '../../common/errors.js';
import { pathOfUrl } from '../../common/paths.js';
import { type LoggedScript, layoutOf, namesFile, threadName } from './layout.js';

/** One script of one thread. */
export interface Evaluation {
  url: string;
  path: string;
  /** The text that V8 compiled. Undefined when the thread did not save it. */
  code(): string | undefined;
  /** Undefined when the script did not compile, or its process was killed before it wrote its counts. */
  functions?: Profiler.FunctionCoverage[];
}

const COUNTS_FILE = /^coverage-(\d+)-\d+-(\d+)\.json$/;

/** The files of V8's counts, as Node names them. */
export const countsFiles = (folder: string): string[] => readdirSync(folder).filter((name) => COUNTS_FILE.test(name));

function threadOf(countsFile: string): string {
  const [, pid = '', threadId = ''] = COUNTS_FILE.exec(countsFile) ?? [];
  return threadName(pid, threadId);
}

/** Yarn Plug'n'Play loads a workspace with peer dependencies as `BASE/__virtual__/NAME/N/REST`: N folders above BASE. */
const VIRTUAL = /^(.*)[\\/]__virtual__[\\/][^\\/]+[\\/](\d{1,2})[\\/](.*)$/;

function pathOf(url: string): string | undefined {
  const path = url.startsWith('file:') ? pathOfUrl(url) : url;
  const [, base, up, rest = ''] = VIRTUAL.exec(path ?? '') ?? [];
  return base === undefined ? path : join(base, '../'.repeat(Number(up)), rest);
}

/** The paths of the files that the processes set out to load. */
export function requestedFilesIn(folder: string): Set<string> {
  const lines = contentOf(layoutOf(folder).requests).split('\n');
  return new Set(lines.flatMap((line) => pathOf(line) || []));
}

export interface ThreadRecording {
  readonly evaluations: Evaluation[];
  readonly hasCounts: boolean;
  /**
   * Nothing tells which scripts it ran. A thread that was killed has at least logged them, and they then count as not
   * run. One that could not write has left a log and counts that break off.
   */
  readonly isLost: boolean;
}

/** One thread at a time, so that memory does not grow with their number. */
export function* threadsIn(folder: string): Generator<ThreadRecording> {
  const { logs, texts } = layoutOf(folder);
  const threads = new Map(readdirSync(logs).map((thread): [string, string[]] => [thread, []]));
  for (const name of countsFiles(folder).sort()) {
    const thread = threadOf(name);
    threads.set(thread, [...(threads.get(thread) ?? []), join(folder, name)]);
  }
  const known = new Map<string, string>();
  const textOf = ({ text }: LoggedScript) => {
    if (!text) return undefined;
    const code = known.get(text.name) ?? contentOf(join(texts, text.name));
    known.set(text.name, code);
    return code.length === text.length ? code : undefined;
  };
  for (const [thread, files] of threads) {
    const log = contentOf(join(logs, thread));
    const counts = files.map((file) => parsed<{ result?: Profiler.ScriptCoverage[] }>(contentOf(file))?.result);
    const evaluations = [...scriptsOf(log, counts)].flatMap((script) => {
      const path = pathOf(script.url);
      return path ? { url: script.url, path, code: () => textOf(script), functions: script.functions } : [];
    });
    const hasCounts = counts.length > 0 && counts.every(Boolean);
    yield { evaluations, hasCounts, isLost: !hasCounts && !log.endsWith('\n') };
  }
}

/** A thread writes its counts in more than one file when it calls `v8.takeCoverage()`. */
function scriptsOf(log: string, counts: readonly (Profiler.ScriptCoverage[] | undefined)[]) {
  const scripts = new Map<string, LoggedScript & Pick<Evaluation, 'functions'>>();
  const keyOf = ({ scriptId, url }: LoggedScript) => `${scriptId} ${url}`;
  for (const line of log.split('\n')) {
    const script = parsed<LoggedScript>(line);
    if (script) scripts.set(keyOf(script), script);
  }
  for (const written of counts) {
    for (const counted of written ?? []) {
      if (!namesFile(counted.url)) continue;
      const earlier = scripts.get(keyOf(counted));
      const functions = earlier?.functions?.concat(counted.functions) ?? counted.functions;
      scripts.set(keyOf(counted), { ...earlier, ...counted, functions });
    }
  }
  return scripts.values();
}

function contentOf(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return '';
    throw error;
  }
}

/** Undefined for what a process was killed in the middle of writing. */
const parsed = <Value>(json: string): Value | undefined => attempt(() => JSON.parse(json));
