// Producers that list several errors of one point under keys of their own: stylelint, ESLint, Criterion.
import { isMapping, type Mapping } from '../../common/objects.js';
import { type FailureError, readError } from './error.js';
import { placeInField } from './place.js';

type Field = [key: string, value: unknown];

const POSITION_KEYS = ['message', 'line', 'column', 'endLine', 'endColumn'];

/** A linter names the point after the file, and gives only the line and the column: ESLint under `data`. */
export function withLinterPlace(error: FailureError, fields: Mapping, pointName: string): FailureError {
  if (error.place || typeof fields.severity !== 'string' || !/\.\w+$/.test(pointName)) return error;
  const { line, column } = isMapping(fields.data) ? fields.data : fields;
  return { ...error, place: placeInField({ file: pointName, line, column }) };
}

function readFinding(item: unknown, pointName: string): FailureError | null {
  if (!isMapping(item)) return null;
  const fields = Object.entries(item);
  if (typeof item.message === 'string') {
    const properties = Object.fromEntries(fields.filter(([key]) => !POSITION_KEYS.includes(key)));
    return withLinterPlace(readError({ message: item.message, properties, at: placeInField(item) }), item, pointName);
  }
  // Criterion: `- file:line: message`
  const [[at, message] = [], ...others] = fields;
  return others.length === 0 && typeof message === 'string' && placeInField(at) ? readError({ message, at }) : null;
}

/** Takes out of a point's unknown keys those that hold a list of errors. */
export function findingsIn(
  fields: readonly Field[],
  pointName: string,
): { findings: FailureError[]; otherFields: Field[] } {
  const findings: FailureError[] = [];
  const otherFields = fields.filter(([key, value]) => {
    const errors = Array.isArray(value) && isMapping(value[0]) ? value.map((item) => readFinding(item, pointName)) : [];
    if (errors.length === 0 || !errors.every((error) => error !== null)) return true;
    // stylelint's key is the rule. The other producers' is only a plural.
    const code = /^(?:messages|failures)$/.test(key) ? '' : key;
    for (const error of errors) findings.push({ ...error, code });
    return false;
  });
  return { findings, otherFields };
}
