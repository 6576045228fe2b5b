// The rows of `each` and `for`, and the name that each row gets. Snapshots are stored under those names.
import { isMapping } from '../../common/objects.js';
import { libraryOf } from '../../harness/library/load.js';
import { installedPackage } from './installed.js';
import type { FileState } from './tasks.js';

export const nameOf = (name: unknown): string =>
  typeof name === 'function' ? name.name || '<anonymous>' : String(name);

/** A tagged template is a table whose first line names the columns. */
export function rowsOf(table: unknown, cells: readonly unknown[]): unknown[] {
  if (!Array.isArray(table)) throw new TypeError('each and for need an array of rows, or a table in a template');
  if (cells.length === 0) return table;
  const [header = ''] = table.join('').trim().split('\n');
  const columns = header.replaceAll(' ', '').split('|');
  return Array.from({ length: Math.floor(cells.length / columns.length) }, (_, row) =>
    Object.fromEntries(columns.map((name, column) => [name, cells[row * columns.length + column]])),
  );
}

interface Printer {
  /** Fills in `%s` and the like. */
  format(template: string, ...values: unknown[]): string;
  /** For `$name`. */
  show(value: unknown): string;
}

interface OlderDisplay {
  format: Printer['format'];
  objDisplay(value: unknown, options: { truncate: unknown }): string;
}

export function printerFor({ session, options, config }: FileState): Printer {
  if (options.version < 5) {
    const specifier = options.version < 4 ? '@vitest/utils' : '@vitest/utils/display';
    const { format, objDisplay } = installedPackage<OlderDisplay>(options, specifier);
    return { format, show: (value) => objDisplay(value, { truncate: config.chaiConfig.truncateThreshold }) };
  }
  const { format, inspect, truncateString } = libraryOf(session).display;
  const truncate = config.taskTitleValueFormatTruncate;
  return {
    format: (...args) => format(args, { truncate }),
    show: (value) =>
      typeof value === 'string' ? truncateString(value, truncate || value.length) : inspect(value, { truncate }),
  };
}

const valueAt = (holder: unknown, path: string): unknown =>
  path.split('.').reduce((value, key) => (value === undefined ? undefined : Object(value)[key]), holder);

/** `parseFloat` and `toString` lose the sign of a negative zero, and of a NaN that has one. */
function hasHiddenSign(value: unknown): boolean {
  if (value !== 0 && !Number.isNaN(value)) return false;
  return new DataView(Float64Array.of(value as number).buffer).getInt8(7) < 0;
}

export function titleOf(template: string, values: unknown[], index: number, printer: Printer, version: number): string {
  let floats = 0;
  const numbered = template
    .replace(/%[%#$]/g, (mark) => (mark === '%%' ? mark : String(mark === '%#' ? index : index + 1)))
    .replaceAll('%f', (mark) => (hasHiddenSign(values[floats++]) ? `-${mark}` : mark));
  const [first] = values;
  const fillNames = (text: string): string =>
    text.replace(version < 5 ? /\$([$\w.]+)/g : /\$([$\p{ID_Continue}.]+)/gu, (whole, path: string) => {
      const isIndex = /^\d+$/.test(path);
      if (!isIndex && !isMapping(first)) return whole;
      const named = isMapping(first) ? valueAt(first, path) : undefined;
      return printer.show(named === undefined && isIndex ? valueAt(values, path) : named);
    });
  if (version < 4) return fillNames(printer.format(numbered, ...values.slice(0, numbered.split('%').length - 1)));
  // The parts alternate between text and a placeholder.
  return numbered
    .split(/(%[sdjifoOc%])/)
    .map((part, at) => (at % 2 === 0 ? fillNames(part) : printer.format(part, values[(at - 1) / 2])))
    .join('');
}
