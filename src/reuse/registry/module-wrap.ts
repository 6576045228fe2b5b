// V8's module records, through the `ModuleWrap` class that Node keeps behind `vm.SourceTextModule`.
//
// An ES module can be evaluated only once, so each test file needs new records. V8 compiles a source only once if it is
// given the same key each time, but the public class makes a new key for each record. Node's own class takes the key as
// an argument, and links without waiting on every version. It is internal: where it is not as expected, reuse is off.
import type { SourceTextModuleOptions } from 'node:vm';
import { SourceTextModule } from './node.js';

export type ImportAttributes = Record<string, string | undefined>;

export interface ModuleRequest {
  specifier: string;
  attributes: ImportAttributes;
  /** Node's number for `import source` and the like. */
  phase?: number;
}

export interface ModuleWrap {
  url: string;
  getModuleRequests(): ModuleRequest[];
  link(...modules: [ModuleWrap[]] | [specifiers: string[], ModuleWrap[]]): void;
  instantiate(): void;
  evaluate(timeout: -1, breakOnSigint: false): Promise<void>;
  getStatus(): number;
  getError(): unknown;
  getNamespace(): Record<string, unknown>;
  setExport(name: string, value: unknown): void;
  /** One of these three tells of top-level await, by the version of Node. The last, and oldest, may throw for it. */
  hasAsyncGraph?: boolean;
  isGraphAsync?(): boolean;
  instantiateSync?(): boolean;
}

interface ModuleWrapClass {
  prototype: ModuleWrap;
  new (url: string, context: undefined, source: string, line: 0, column: 0, key: symbol): ModuleWrap;
  new (url: string, context: undefined, names: string[], evaluate: () => void): ModuleWrap;
}

const symbolOf = (object: object, name: string): symbol =>
  Object.getOwnPropertySymbols(object).find(({ description }) => description === name) ?? Symbol();

/** The first `vm` module comes with a warning, which is no concern of the user's. */
function sampleModule(): object {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  const sample = new SourceTextModule('import "sample"', { identifier: 'tsr:sample' });
  process.emitWarning = emitWarning;
  return sample;
}

const sample = sampleModule();
const WRAP = symbolOf(sample, 'kWrap');
const sampleWrap: ModuleWrap | undefined = Reflect.get(sample, WRAP);

/** Wrong arguments abort the process, so they are read from Node's own call. */
const linkArguments = /\[kWrap\]\.link\((.*?)\)/.exec(
  Reflect.get(sample, symbolOf(SourceTextModule.prototype, 'kLink')),
)?.[1];
const linksBySpecifier = linkArguments === 'specifiers, modules';

export const isModuleWrapKnown =
  (linksBySpecifier || linkArguments === 'modules') &&
  ['hasAsyncGraph', 'isGraphAsync', 'instantiateSync'].some((name) => name in Object(sampleWrap)) &&
  ['getModuleRequests', 'instantiate', 'evaluate', 'getStatus', 'getError', 'getNamespace', 'setExport'].every(
    (method) => method in Object(sampleWrap),
  );

export const ModuleWrap = sampleWrap?.constructor as ModuleWrapClass;

/** The phase of an ordinary import. */
export const EVALUATION_PHASE = isModuleWrapKnown ? sampleWrap?.getModuleRequests()[0]?.phase : undefined;

/** `modules` has one for each of `requests`. */
export function linkWrap(wrap: ModuleWrap, requests: ModuleRequest[], modules: ModuleWrap[]): void {
  if (linksBySpecifier) {
    const specifiers = requests.map(({ specifier }) => specifier);
    wrap.link(specifiers, modules);
  } else wrap.link(modules);
}

/** Node refuses any answer to an `import()` that is neither a namespace nor a `vm` module. This passes for the latter. */
export const withNamespace = (namespace: object): object => ({ [WRAP]: undefined, namespace });

let adopted: ModuleWrap | undefined;

/** Takes `adopted` in place of the record that Node's constructor makes. */
class Adopter extends SourceTextModule {}
Object.defineProperty(Adopter.prototype, WRAP, {
  set(this: object) {
    Object.defineProperty(this, WRAP, { value: adopted, writable: true });
  },
});

/**
 * Gives `import()` and `import.meta` to `wrap` and to every later record with its key. Node files these callbacks under
 * the key, and only the constructor of the public class does so.
 */
export function registerCallbacks(wrap: ModuleWrap, callbacks: SourceTextModuleOptions): void {
  adopted = wrap;
  const adopter = new Adopter('', { ...callbacks, identifier: 'tsr:callbacks' });
  adopted = undefined;
  // The adopter lives as long as the key, and must not keep one test file's modules alive.
  Reflect.set(adopter, WRAP, undefined);
}
