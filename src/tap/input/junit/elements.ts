// The small trees that the JUnit reader keeps: one test case, or one child of a suite, at a time.

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: XmlElement[];
  text: string;
  readonly line: number;
}

export const childrenNamed = ({ children }: XmlElement, ...names: string[]): XmlElement[] =>
  children.filter(({ name }) => names.includes(name));

/** Without the blank lines that pretty printers put around a text. The first line keeps its indentation. */
export function trimmed(text: string): string {
  const start = text.search(/\S/);
  return start < 0 ? '' : text.slice(text.lastIndexOf('\n', start) + 1).trimEnd();
}

/** pytest writes these headings also when nothing follows them. */
const EMPTY_HEADINGS = /^-{5,40} Captured \w+ -{5,40}\n*(?=-{5,40} Captured |$(?!\n))/gm;

export const textIn = (element: XmlElement, name: string): string =>
  childrenNamed(element, name)
    .map(({ text }) => trimmed(text.replace(EMPTY_HEADINGS, '')))
    .filter(Boolean)
    .join('\n');

export function outputIn(element: XmlElement): { stdout?: string; stderr?: string } {
  const [stdout, stderr] = [textIn(element, 'system-out'), textIn(element, 'system-err')];
  return { ...(stdout && { stdout: `${stdout}\n` }), ...(stderr && { stderr: `${stderr}\n` }) };
}

/** From seconds. Java's tools format them for the locale: `1,234.5`, or `0,012`. */
export function durationOf({ attributes: { time = '' } }: XmlElement): number | undefined {
  const text = time.lastIndexOf(',') > time.lastIndexOf('.') ? time.replaceAll('.', '').replace(',', '.') : time;
  const seconds = text.trim() === '' ? Number.NaN : Number(text.replaceAll(',', ''));
  return Number.isFinite(seconds) && seconds >= 0 ? Math.round(seconds * 1e6) / 1e3 : undefined;
}
