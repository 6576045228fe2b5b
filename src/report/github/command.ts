// Workflow commands: the lines of a step's output that GitHub's runner acts on.

/**
 * The older form of a command. The runner finds it anywhere in a line, with a search that may skip invisible
 * characters.
 */
const LEGACY_OPENING = /(#\p{DI}*#\p{DI}*)\[/gu;

/** Text that holds no command, provided that it stays on one line and does not start it. */
export const withoutCommands = (text: string): string => text.replace(LEGACY_OPENING, '$1\\[');

const escapeData = (text: string) => withoutCommands(text).replace(/[%\r\n]/g, encodeURIComponent);
const escapeProperty = (text: string) => escapeData(text).replace(/[:,]/g, encodeURIComponent);

export type Severity = 'error' | 'warning' | 'notice';
export type Properties = Readonly<Record<string, string | number | null>>;

/** A property that is null is left out. */
export function commandLine(severity: Severity, properties: Properties, message: string): string {
  const pairs = Object.entries(properties).flatMap(([key, value]) =>
    value === null ? [] : `${key}=${escapeProperty(String(value))}`,
  );
  return `::${[severity, pairs.join(',')].filter(Boolean).join(' ')}::${escapeData(message)}\n`;
}
