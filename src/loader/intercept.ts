// The one place that wraps the methods of Node's CommonJS loader. Each is wrapped once, around a chain of layers.
import { type CommonJSModule, Module } from './commonjs-loader.js';
import { once } from './state.js';

/** From the outside in: the last layer of each method calls Node's own. */
const LAYERS = {
  _load: ['skipped preloads', 'provided modules and mocks', 'warm registry'],
  _resolveFilename: ['kept resolutions', 'pipeline'],
  _compile: ['pipeline', 'hooks on demand', 'warm registry'],
} as const;

interface Methods {
  _load: (this: unknown, ...args: Parameters<typeof Module._load>) => unknown;
  _resolveFilename: (this: unknown, ...args: Parameters<typeof Module._resolveFilename>) => string;
  _compile: (this: CommonJSModule, ...args: Parameters<CommonJSModule['_compile']>) => unknown;
}

type Layer<Method> = (next: Method) => Method;

interface Chain<Method> {
  original: Method;
  layers: Map<string, Layer<Method>>;
  outermost: Method;
}

function wrap<Method extends (...args: never[]) => unknown>(name: keyof Methods): Chain<Method> {
  const owner = name === '_compile' ? Module.prototype : Module;
  const original = Reflect.get(owner, name) as Method;
  const chain: Chain<Method> = { original, layers: new Map(), outermost: original };
  Reflect.set(owner, name, function (this: unknown, ...args: never[]) {
    return Reflect.apply(chain.outermost, this, args);
  });
  return chain;
}

/** Puts a layer in its place, whenever it comes. One that is there already stays. */
export function intercept<Name extends keyof Methods>(
  method: Name,
  name: (typeof LAYERS)[Name][number],
  layer: Layer<Methods[Name]>,
): void {
  const chain = once(`layers of ${method}`, () => wrap<Methods[Name]>(method));
  if (chain.layers.has(name)) return;
  chain.layers.set(name, layer);
  const order: readonly string[] = LAYERS[method];
  chain.outermost = order.reduceRight((next, each) => chain.layers.get(each)?.(next) ?? next, chain.original);
}
