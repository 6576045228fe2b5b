// The labels that task runners put before each line of a task's output.

export interface LabelStyle {
  /** Matches a label and the one space after it, and captures its name. */
  readonly pattern: RegExp;
  /** Matches the names that are a task's, and not the start of a line of the runner's own. Captures the script. */
  readonly task: RegExp;
}

const LABEL_STYLES: readonly LabelStyle[] = [
  // concurrently, npm-run-all, yarn workspaces: `[cart] `. Not pnpm's `[WARN] `, nor a time.
  { pattern: /^\[([^\]]{1,200})\]:?(?: |$)/, task: /^(?!(?:WARN|INFO|ERR|ELIFECYCLE)[A-Z_]*$|\d+:\d+)/ },
  // docker compose: `cart-1  | `
  { pattern: /^([^\s#]\S{0,200}) {1,200}\|(?: |$)/, task: /^/ },
  // turbo, lerna, ctest -V: `cart:test: `
  { pattern: /^([^\s#]\S{0,200}):(?: |$)/, task: /^[^:]+:(.+)/ },
  // pnpm -r, bun --filter: `packages/cart test: `
  { pattern: /^([^\s#]\S{0,200} \S{1,200}):(?: |$)/, task: / (.+)/ },
];

export interface Label {
  readonly style: LabelStyle;
  readonly name: string;
  /** The line without the label. */
  readonly text: string;
}

export function labelIn(text: string, style: LabelStyle): Label | null {
  const [label, name] = style.pattern.exec(text) ?? [];
  return label && name ? { style, name: name.trim(), text: text.slice(label.length) } : null;
}

/** The ways in which an undecorated line can be read as having a label. */
export const labelsOf = (text: string): Label[] => LABEL_STYLES.flatMap((style) => labelIn(text, style) ?? []);
