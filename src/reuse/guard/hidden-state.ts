// The ways to deal with state that Node keeps where no property shows it. builtins.ts says which applies where.
import type { WatchedMethods } from './calls.js';

/** Restores one part of the process, or gives the cause for retiring it. */
export type Restorer = () => string | undefined;

/** A value that can be read. If it has changed and cannot be written, the process is retired. */
export interface HiddenSetting {
  name: string;
  read(): unknown;
  write?(clean: never): void;
}

/** What one built-in module can change, beyond the properties of its exports. */
export interface HiddenState {
  settings?: HiddenSetting[];
  calls?: WatchedMethods[];
  restorers?: Restorer[];
  /** Its functions called `setSomething` that are harmless or covered above. A call of any other retires the process. */
  setters?: string[];
  /** Loading the module at all changes the process for good. */
  retires?: boolean;
}

export interface GuardServices {
  /** Told of a path that a module may create without the help of `node:fs`. */
  mayCreate(path: string): void;
  /** Told that code is about to import past the registry. */
  needsNodeLoader(cause: string): void;
}

export const setting = <Value>(name: string, read: () => Value, write?: (clean: Value) => void): HiddenSetting =>
  write ? { name, read, write } : { name, read };

/** A call of one of these methods retires the process. */
export const lasting = (on: object | undefined, ...methods: string[]): WatchedMethods => ({ on, methods });

/** Each call is undone after the file, given its first argument and its result. */
export const undone = <Self, Argument, Result>(
  on: Self & object,
  methods: string[],
  undo: (self: Self, argument: Argument, result: Result) => void,
): WatchedMethods => ({ on, methods, undo });

/** Each object on which a method was called is reset after the file. */
export const reset = <Self>(on: Self & object, methods: string[], reset: (self: Self) => void): WatchedMethods => ({
  on,
  methods,
  reset,
});

export function recordSetting({ name, read, write }: HiddenSetting): Restorer {
  const clean = read();
  return () => {
    if (read() === clean) return undefined;
    write?.(clean as never);
    return read() === clean ? undefined : `a change to ${name}`;
  };
}

/** A setter that a later Node adds to a module is taken to change the process for good. */
export const unlistedSetters = (exports: object, { setters = [] }: HiddenState): WatchedMethods =>
  lasting(exports, ...Object.keys(exports).filter((name) => /^set[A-Z]/.test(name) && !setters.includes(name)));
