// Hooks from `module.registerHooks`, of a preload or a test. Node runs them for `require`, and the registry runs them for
// `import`, with its own answers at the end of the chain. They live in the file's own modules and are removed after it, so
// nothing of them reaches another file. Where they ask for more than the registry can give, Node's loader takes over.
import { isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { withoutByteOrderMark } from '../../common/text.js';
import { readBytes } from '../../loader/files.js';
import { declaredFormat } from '../../loader/format.js';
import { interceptCalls } from '../guard/calls.js';
import { NeedsNodeLoader } from './hand-over.js';
import type { ImportAttributes } from './module-wrap.js';
import { Module, type NodeImportMeta } from './node.js';
import type { ResolveImport } from './resolve.js';
import type { ModuleSource } from './sources.js';

interface Context {
  conditions: string[];
  importAttributes: ImportAttributes;
  parentURL?: string;
  format?: string | null;
}

interface Answer {
  url?: unknown;
  format?: string | null;
  source?: string | ArrayBuffer | Uint8Array | null;
  shortCircuit?: boolean;
}

type Next = (subject: string, context?: Partial<Context>) => Answer;
type Hook = (subject: string, context: Context, next: Next) => Answer;
type Hooks = { resolve?: Hook; load?: Hook };
type Registered = Hooks & { deregister(): void };

const BEYOND_REGISTRY = "loader hooks that need Node's own loader";

function formatAt(url: string): string | undefined {
  if (isBuiltin(url)) return 'builtin';
  if (!url.startsWith('file:')) return undefined;
  const path = fileURLToPath(url);
  return path.endsWith('.json') ? 'json' : /\.[cm]?js$/.test(path) ? declaredFormat(path) : undefined;
}

const textOf = (source: NonNullable<Answer['source']>): string =>
  withoutByteOrderMark(typeof source === 'string' ? source : new TextDecoder().decode(source));

export class UserHooks {
  /** The last one runs first. */
  #registered: Registered[] = [];
  /** While the registry asks Node for its own answer, the hooks pass everything on. */
  #isBypassed = false;
  #conditions: string[] = [];
  /** By URL, the format that a `resolve` hook gave. */
  readonly #formats = new Map<string, Answer['format']>();

  constructor(meta: NodeImportMeta) {
    interceptCalls(Module, 'registerHooks', (original, self, args) => {
      const register = (hooks: Hooks) => original.call(self, hooks) as Registered;
      if (this.#conditions.length === 0) this.#learnConditions(register, meta);
      const { resolve, load } = args[0] as Hooks;
      const inNode = register({ resolve: this.#bypassable(resolve), load: this.#bypassable(load) });
      const deregister = () => {
        inNode.deregister();
        this.#registered = this.#registered.filter((other) => other !== hooks);
      };
      const hooks = Object.freeze({ resolve, load, deregister, [Symbol.dispose]: deregister });
      this.#registered.push(hooks);
      return hooks;
    });
  }

  get areActive(): boolean {
    return this.#registered.length > 0;
  }

  clear(): void {
    for (const hooks of this.#registered) hooks.deregister();
    this.#formats.clear();
  }

  resolve(specifier: string, parentURL: string, importAttributes: ImportAttributes, own: ResolveImport): string {
    let hasOtherConditions = false;
    const context = { conditions: [...this.#conditions], importAttributes, parentURL };
    const { url, format } = this.#run('resolve', specifier, context, (request, { conditions, parentURL: from }) => {
      hasOtherConditions ||= `${conditions}` !== `${this.#conditions}`;
      const url = own(request, from ?? parentURL);
      return { url, format: formatAt(url) };
    });
    if (hasOtherConditions || typeof url !== 'string') throw new NeedsNodeLoader(BEYOND_REGISTRY);
    this.#formats.set(url, format);
    return url;
  }

  read(url: string, importAttributes: ImportAttributes, own: (url: string) => ModuleSource): ModuleSource {
    if (!this.#registered.some(({ load }) => load) && (this.#formats.get(url) ?? formatAt(url)) === formatAt(url))
      return this.#bypassing(() => own(url));
    let natural: { module: ModuleSource; text: string | undefined } | undefined;
    const context = { conditions: [...this.#conditions], importAttributes, format: this.#formats.get(url) };
    const { format, source } = this.#run('load', url, context, (asked, { format: wanted }) => {
      const module = own(asked);
      if (module.kind === 'other' && !wanted) throw new NeedsNodeLoader(BEYOND_REGISTRY);
      const code = module.kind === 'module' ? module.code : module.kind === 'commonjs' && module.file.loaded.code;
      const bytes = code ? Buffer.from(code) : asked.startsWith('file:') ? readBytes(fileURLToPath(asked)) : undefined;
      if (asked === url) natural = { module, text: bytes && textOf(bytes) };
      return { format: wanted ?? module.kind, responseURL: asked, source: bytes ?? null };
    });
    const text = source == null ? undefined : textOf(source);
    if (natural && natural.module.kind === format && natural.text === text) return natural.module;
    if (format === 'module' && text !== undefined) return { kind: 'module', code: text };
    if (format === 'json' && text !== undefined) return { kind: 'json', value: () => JSON.parse(text) };
    throw new NeedsNodeLoader(BEYOND_REGISTRY);
  }

  #run(
    step: keyof Hooks,
    subject: string,
    context: Context,
    last: (subject: string, context: Context) => Answer,
  ): Answer {
    let hasReachedEnd = false;
    let isCutShort = false;
    let chain: Next = (given, changes) => {
      hasReachedEnd = true;
      return this.#bypassing(() => last(given, Object.assign(context, changes)));
    };
    for (const hook of this.#registered.flatMap((hooks) => hooks[step] ?? [])) {
      const next = chain;
      chain = (given, changes) => {
        const answer = hook(given, Object.assign(context, changes), next);
        isCutShort ||= answer?.shortCircuit === true;
        return answer;
      };
    }
    const answer = chain(subject);
    // Node has the words for what is wrong with such a hook.
    if (!answer || !(hasReachedEnd || isCutShort)) throw new NeedsNodeLoader(BEYOND_REGISTRY);
    return answer;
  }

  #bypassing<Result>(action: () => Result): Result {
    const was = this.#isBypassed;
    this.#isBypassed = true;
    try {
      return action();
    } finally {
      this.#isBypassed = was;
    }
  }

  /** Anything but a function is left for Node to refuse. */
  #bypassable(hook: Hook | undefined): Hook | undefined {
    if (typeof hook !== 'function') return hook;
    return (subject, context, next) => (this.#isBypassed ? next(subject, context) : hook(subject, context, next));
  }

  /** Only a hook is told the export conditions of an import, which follow from Node's version and flags. */
  #learnConditions(register: (hooks: Hooks) => Registered, meta: NodeImportMeta): void {
    const probe = register({
      resolve: (specifier, context, next) => {
        this.#conditions = [...context.conditions];
        return next(specifier, context);
      },
    });
    meta.resolve('data:text/javascript,', 'file:///');
    probe.deregister();
  }
}
