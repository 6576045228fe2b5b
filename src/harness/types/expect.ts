// The public type of `expect`.
// biome-ignore-all syntax/correctness/noTypeOnlyImportAttributes: the published declarations are CommonJS, and TypeScript
// needs this attribute to let them import the types of an ES module.
import type * as Library from '@vitest/expect' with { 'resolution-mode': 'import' };
import type { Plugin } from '@vitest/pretty-format' with { 'resolution-mode': 'import' };
import type { Mockable } from '../mock/function.js';

/** Declare the matchers that you add with `expect.extend` by extending this interface. */
export interface Matchers<R extends void | Promise<void> = void | Promise<void>, T = unknown>
  extends Library.Matchers<R, T> {}

/** Each key of `properties` is checked by its matcher, and is stored as that matcher. */
interface SnapshotMatchers<R> {
  /** Compares the value with the test's next entry in `__snapshots__/<test file>.snap`. */
  toMatchSnapshot(hint?: string): R;
  toMatchSnapshot(properties: object, hint?: string): R;
  /** Compares the value with `snapshot`, which `--update-snapshots` writes into this call. */
  toMatchInlineSnapshot(snapshot?: string, hint?: string): R;
  toMatchInlineSnapshot(properties: object, snapshot?: string, hint?: string): R;
  toThrowErrorMatchingSnapshot(hint?: string): R;
  toThrowErrorMatchingInlineSnapshot(snapshot?: string, hint?: string): R;
  /** Compares the value with the whole of a file. A relative path starts at the folder of the test file. */
  toMatchFileSnapshot(path: string, hint?: string): Promise<void>;
}

/** What the harness adds to the library's assertion. */
interface Additions<R extends void | Promise<void>, T> extends Matchers<R, T> {
  readonly not: Additions<R, T>;
  toHaveBeenCalledBefore(mock: Mockable, failIfNoFirstInvocation?: boolean): R;
  toHaveBeenCalledAfter(mock: Mockable, failIfNoFirstInvocation?: boolean): R;
}

type AsyncAdditions<T> = Additions<Promise<void>, T> & SnapshotMatchers<Promise<void>>;

export type Assertion<T = unknown> = Library.Assertion<void, T> &
  Additions<void, T> &
  SnapshotMatchers<void> & { readonly resolves: AsyncAdditions<Awaited<T>>; readonly rejects: AsyncAdditions<unknown> };

export interface PollOptions {
  /** The pause after each miss, in milliseconds. Default: 50. */
  interval?: number | undefined;
  /** In milliseconds. Default: 1000. */
  timeout?: number | undefined;
  message?: string | undefined;
}

/** A custom matcher can also stand inside an expected value. */
type AsymmetricMatchers = {
  [Name in keyof Matchers]: Matchers[Name] extends (...args: infer Arguments) => unknown
    ? (...args: Arguments) => ReturnType<Library.ExpectStatic['anything']>
    : never;
};

export interface Expect
  extends Library.AsymmetricMatchersContaining,
    Pick<Library.ExpectStatic, 'any' | 'anything' | 'extend' | 'fail' | 'getState' | 'setState'>,
    AsymmetricMatchers {
  <T>(actual: T, message?: string): Assertion<T>;
  not: Library.AsymmetricMatchersContaining & AsymmetricMatchers;
  /** A failure fails the test, and the test goes on. */
  soft<T>(actual: T, message?: string): Assertion<T>;
  /** Calls `actual` until the matcher accepts its result. It must be awaited. */
  poll<T>(
    actual: (options: { signal: AbortSignal }) => T,
    options?: PollOptions,
  ): Library.Assertion<Promise<void>, Awaited<T>> & Additions<Promise<void>, Awaited<T>>;
  /** Promises that the test calls `expect` exactly this often. */
  assertions(count: number): void;
  /** Promises that the test calls `expect` at least once. */
  hasAssertions(): void;
  unreachable(message?: string): never;
  /** chai's `assert`. */
  assert: Chai.AssertStatic;
  addEqualityTesters(testers: Library.Tester[]): void;
  addSnapshotSerializer(serializer: Plugin): void;
}
