// Sorts out the optional arguments of `test`, `suite` and `t.test`.
import type { TestOptions } from '../types/options.js';
import { ownOptions } from './options.js';

export type Body = (...args: never[]) => unknown;

export interface Call {
  readonly name: string;
  readonly options: TestOptions;
  readonly body: Body;
}

export const nothing = (): void => {};

const { toString: sourceOf } = Function.prototype;

/** A function's source, whatever has become of its own `toString`. */
export const textOf = (fn: unknown): string => Reflect.apply(sourceOf, fn, []);

export function readCall(first: unknown, second: unknown, third: unknown, shorthand?: TestOptions): Call {
  const optionsFirst = typeof first === 'object' && first !== null;
  // As in Node, the options may also bring the name and the body.
  const options = ownOptions<TestOptions & { name?: unknown; fn?: unknown }>(optionsFirst ? first : second);
  const { name = first, fn } = options;
  const body =
    fn ?? (typeof first === 'function' ? first : optionsFirst || typeof second === 'function' ? second : third);
  const ownName = typeof body === 'function' && typeof body.name === 'string' ? body.name : '';
  return {
    name: (typeof name === 'string' && name) || ownName || '<anonymous>',
    // `it.flaky(name, { flaky: 3 })` keeps its number, and `it.skip(name, { skip: 'why' })` its reason.
    options: shorthand ? withShorthand(options, shorthand) : options,
    body: typeof body === 'function' ? (body as Body) : nothing,
  };
}

function withShorthand(options: TestOptions, shorthand: TestOptions): TestOptions {
  const given = Object.keys(shorthand).some((key) => options[key as keyof TestOptions]);
  return given ? options : ownOptions({ ...options, ...shorthand });
}
