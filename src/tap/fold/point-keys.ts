// What the fold needs from a point's YAML. Where the text shows it plainly, no object is made.

import { isMapping } from '../../common/objects.js';
import { isCancellation } from '../diagnostics.js';
import type { PointEvent } from '../events.js';
import type { TestNode } from '../results.js';

/** What `restate` keeps of another producer's point that TAP 14 has no place for, under the key `restated`. */
export interface Restated {
  group?: string | undefined;
  preamble?: readonly string[] | undefined;
  details?: readonly string[] | undefined;
  /** The name without the result or the time in it, and the reason for a failure that was a part of it. */
  stable_name?: string | undefined;
  reason?: string | undefined;
  /** The text of a block that was invalid, or no mapping. */
  yaml?: string | undefined;
  /** The point failed, and its directive is only that of a point above it. */
  excused?: true | undefined;
}

export interface PointKeys {
  readonly kind: TestNode['kind'] | undefined;
  readonly durationMs: number | undefined;
  readonly exactName?: string | undefined;
  readonly cancelled?: boolean;
  readonly retried?: boolean;
  /** It has an error of its own. */
  readonly hasMessage?: boolean;
  readonly restated?: Restated | undefined;
}

const NO_KEYS: PointKeys = { kind: undefined, durationMs: undefined };
const KINDS = ['test', 'suite', 'file', 'coverage'] as const;

/** The block of nearly every passing test of tsr and of Node: a duration, and perhaps a type. */
const USUAL_BLOCK = /^duration_ms: (\d{1,15}(?:\.\d+)?)\n(?:type: '?(test|suite)'?\n)?$/;

const USUAL_TEST_BLOCK = /^duration_ms: [\d.]+\n(?:type: (?:test|'test')\n)?$/;

/** Whether a point is a passing test with nothing to say but its name and its time, provided that it has no children. */
export const isPlainPass = ({ ok, directive, yaml }: PointEvent): boolean =>
  ok && directive === null && (yaml === null || USUAL_TEST_BLOCK.test(yaml));

/** Makes a reader of one key, which parses the block only if a regular expression cannot tell the value. */
function peeker(key: string): (point: PointEvent) => unknown {
  const simple = new RegExp(`(?:^|\n)${key}: (?:(\\d+(?:\\.\\d+)?)|(true)|('?)([a-z][A-Za-z]*)\\3)\n(?![ \n])`);
  const anywhere = new RegExp(`(?:^|[\\s{,])["']?${key}["']?:`);
  return (point) => {
    const yaml = point.yaml ?? '';
    if (!yaml.includes(key)) return undefined;
    const [, number, yes, , word] = simple.exec(yaml) ?? [];
    if (number) return Number(number);
    if (yes) return true;
    return word ?? (anywhere.test(yaml) ? point.diagnostics[key] : undefined);
  };
}

const peekType = peeker('type');
const peekDuration = peeker('duration_ms');
const peekCancelled = peeker('cancelled');
const peekFailureType = peeker('failureType');

/** A key that only tsr writes, and so only at the start of a line. */
const own = (point: PointEvent, key: string): unknown =>
  point.yaml?.startsWith(`${key}:`) || point.yaml?.includes(`\n${key}:`) ? point.diagnostics[key] : undefined;

const kindOf = (type: unknown): PointKeys['kind'] => KINDS.find((kind) => kind === type);
const asText = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

function readRestated(value: unknown): Restated | undefined {
  if (!isMapping(value)) return undefined;
  const [preamble, details] = [value.preamble, value.details].map((lines) =>
    Array.isArray(lines) ? lines.filter((line) => typeof line === 'string') : undefined,
  );
  return {
    group: asText(value.group),
    preamble,
    details,
    stable_name: asText(value.stable_name),
    reason: asText(value.reason),
    yaml: asText(value.yaml),
    excused: value.excused === true || undefined,
  };
}

export function pointKeysOf(point: PointEvent): PointKeys {
  if (point.yaml === null) return NO_KEYS;
  const usual = USUAL_BLOCK.exec(point.yaml);
  if (usual) return { kind: kindOf(usual[2]), durationMs: Number(usual[1]) };
  const kind = kindOf(peekType(point));
  const duration = peekDuration(point);
  const attempts = point.ok && own(point, 'attempts');
  return {
    kind,
    durationMs: typeof duration === 'number' && Number.isFinite(duration) ? duration : undefined,
    exactName: asText(own(point, 'exact_name')),
    // Node's TAP has no `cancelled` key.
    cancelled: !point.ok && (peekCancelled(point) === true || isCancellation(peekFailureType(point))),
    retried: Array.isArray(attempts) && attempts.length > 0,
    hasMessage: kind === 'file' && own(point, 'message') !== undefined,
    restated: readRestated(own(point, 'restated')),
  };
}
