// Finds the calls of inline snapshots in the text of a script.
import type { Place } from '../../../tap/diagnostics.js';
import { callOfFrame, callsIn, type Syntax } from '../../syntax.js';

interface TemplateLiteral {
  readonly quasis: readonly [{ readonly value: { readonly cooked: string } }];
}

/** The name that a call is made by: the property of `t.assert.name()`, or else the whole of `name()`. */
export function nameOf({ callee }: Syntax): Syntax | undefined {
  // Parentheses and TypeScript's `!` wrap an expression.
  const bare = callee?.expression ?? callee;
  return bare?.property ?? bare;
}

/** The value of a string, or of a template without holes. */
export function stringOf(node: Syntax | undefined): string | undefined {
  if (node?.type === 'StringLiteral') return String(node.value);
  if (node?.type !== 'TemplateLiteral' || node.expressions?.length !== 0) return undefined;
  return (node as unknown as TemplateLiteral).quasis[0].value.cooked;
}

export class SourceCalls {
  readonly #calls: Syntax[];

  /** Throws if the text cannot be parsed. */
  constructor(
    readonly text: string,
    path: string,
  ) {
    this.#calls = callsIn(text, path);
  }

  /** In the order of their names in the text. */
  named(name: string): Syntax[] {
    const calls = this.#calls.filter((call) => (nameOf(call)?.name ?? nameOf(call)?.value) === name);
    return calls.sort((a, b) => (nameOf(a)?.start ?? 0) - (nameOf(b)?.start ?? 0));
  }

  /** Babel counts a byte order mark as a column of the first line. Whether V8 has seen it depends on the loader. */
  at(name: string, { line, column }: Place): Syntax | undefined {
    const columns = line === 1 && this.text.startsWith('\ufeff') ? [column, column + 1] : [column];
    const calls = this.named(name).reverse();
    return columns.map((each) => callOfFrame(calls, { line, column: each })).find(Boolean);
  }

  /** The first arguments of the calls around one, as far as they are strings: the names of its test and suites. */
  titlesAround(inner: Syntax): string[] {
    const around = this.#calls.filter(({ start, end }) => start < inner.start && end > inner.end);
    return around.flatMap((call) => stringOf(call.arguments?.[0]) ?? []);
  }
}
