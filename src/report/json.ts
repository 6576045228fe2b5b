// tsr-json: the whole result as one document, or the parser's events one to a line. See grammar/tsr-json.schema.json.
import { unicodeEscape } from '../tap/escape.js';
import { plainEvent } from '../tap/parse/point-event.js';
import type { TestNode } from '../tap/results.js';
import type { Comparison } from './baseline/comparison.js';
import { asText } from './failure/fields.js';
import { explain, type FailureError } from './failure.js';
import type { ReportContext, ReportFactory } from './report.js';

const VERSION = 1;

/** JSON allows these as they are, but terminals and readers of lines act on them. */
const DISRUPTIVE = /[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** YAML has numbers that JSON lacks. As `null`, an expected NaN would equal an actual Infinity. */
const keepNumbers = (_key: string, value: unknown) =>
  typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;

export const toJson = (value: unknown) => JSON.stringify(value, keepNumbers).replace(DISRUPTIVE, unicodeEscape);

export function errorJson({
  message,
  name,
  code,
  hook,
  comparison,
  place,
  stack,
  cause,
  errors,
}: FailureError): object {
  return {
    message,
    ...(name && { name }),
    ...(code && { code }),
    ...(hook && { hook }),
    ...(comparison && { expected: comparison.expected, actual: comparison.actual }),
    at: place,
    stack,
    ...(cause && { cause: errorJson(cause) }),
    ...(errors.length > 0 && { errors: errors.map(errorJson) }),
  };
}

function pointJson(node: TestNode): object {
  const { name, status, reason, kind, ok, line, durationMs, group, rawDiagnostics, diagnostics } = node;
  const comments = [...node.preamble, ...node.details];
  return {
    ...{ name, status, reason, kind, ok, line, durationMs },
    ...(group !== null && { group }),
    ...(node.cancelled && { cancelled: true }),
    ...(node.flaky && { flaky: true }),
    ...(!ok && { errors: explain(node).errors.map(errorJson) }),
    ...(comments.length > 0 && { comments }),
    ...(rawDiagnostics !== null && { rawDiagnostics }),
    diagnostics,
  };
}

/** A point to a line, and piece by piece: a large run does not fit in one string. */
function writeTests(nodes: readonly TestNode[], margin: string, write: ReportContext['write']): void {
  write('[');
  for (const [index, node] of nodes.entries()) {
    write(`${index === 0 ? '' : ','}\n${margin}  ${toJson(pointJson(node)).slice(0, -1)},"children":`);
    writeTests(node.children, `${margin}  `, write);
    write('}');
  }
  write(nodes.length === 0 ? ']' : `\n${margin}]`);
}

function coverageOf({ diagnostics, failed }: TestNode): object {
  const { readCoverage } = require('../coverage/model.js') as typeof import('../coverage/model.js');
  const { coverageJson } = require('./json/coverage.js') as typeof import('./json/coverage.js');
  return { ok: !failed, message: asText(diagnostics.message) || null, ...coverageJson(readCoverage(diagnostics)) };
}

/** Without what only the other reports use. */
const comparisonJson = ({ failures, fault, ...lists }: Comparison): object => lists;

export const createJson: ReportFactory = ({ write }) => ({
  keep: 'all',
  end(summary) {
    const { ok, counts, bailout, problems, warnings, notices, skipReason, trailer } = summary;
    const { tests, unnumbered, coverage, comparison } = summary;
    const coverageText = toJson(coverage && coverageOf(coverage));
    const head = { version: VERSION, ok, counts, bailout, problems, warnings, notices, skipReason, trailer };
    write('{\n');
    for (const [key, value] of Object.entries(head)) write(`  "${key}": ${toJson(value)},\n`);
    if (comparison) write(`  "comparison": ${toJson(comparisonJson(comparison))},\n`);
    write('  "tests": ');
    writeTests(tests, '  ', write);
    if (unnumbered.length > 0) {
      write(',\n  "unnumbered": ');
      writeTests(unnumbered, '  ', write);
    }
    write(`,\n  "coverage": ${coverageText}\n}\n`);
  },
});

/**
 * The last line holds the verdict, so that a reader need not work it out, and can tell a cut output from a whole one.
 */
export const createNdjson: ReportFactory = ({ write }) => ({
  keep: 'failures',
  event: (event) => write(`${toJson(plainEvent(event))}\n`),
  end: ({ ok, counts, comparison }) =>
    write(`${toJson({ type: 'end', ok, counts, comparison: comparison && comparisonJson(comparison) })}\n`),
});
