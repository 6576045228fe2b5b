// From items at offsets to the model's items, with lines, columns and counts.
import { mergeItems } from './model/merge.js';
import type { Counted, FileCoverage, Items } from './model.js';
import type { Lines } from './ranges.js';
import type { Arm, Inventory } from './syntax/items.js';

/** The ranges whose counts are those of the items. A function is counted by its body. */
export const probesOf = ({ statements, branches, functions }: Inventory): Arm[] => [
  ...statements,
  ...branches.flatMap(({ arms }) => arms),
  ...functions.map(({ body }) => body),
];

/** `countOf` is asked about the ranges of `probesOf`. */
export function placed(inventory: Inventory, lines: Lines, countOf: (item: Arm) => number): Items {
  const counted = (item: Arm, count = countOf(item)): Counted => {
    const [start, end] = [lines.position(item.start), lines.position(item.insteadOf ? item.start : item.end)];
    return { line: start.line + 1, column: start.column + 1, endLine: end.line + 1, endColumn: end.column + 1, count };
  };
  const items = {
    statements: inventory.statements.map((statement) => counted(statement)),
    branches: inventory.branches.map(({ kind, start, arms }) => {
      const { line, column } = lines.position(start);
      return { kind, line: line + 1, column: column + 1, arms: arms.map((arm) => counted(arm)) };
    }),
    functions: inventory.functions.map((item) => ({ ...counted(item, countOf(item.body)), name: item.name })),
  };
  // This sorts them, and joins any that a source map put at one place.
  return mergeItems([items], Math.max);
}

/** A branch keeps all its arms, since they tell it from another that starts at the same place. */
export const withoutUnreached = (file: FileCoverage): FileCoverage => ({
  ...file,
  statements: file.statements.filter(({ count }) => count > 0),
  branches: file.branches.filter(({ arms }) => arms.some(({ count }) => count > 0)),
  functions: file.functions.filter(({ count }) => count > 0),
});
