// The parser's event for a point. Most points pass and are only counted, so nothing of one is parsed or copied early.
import { isMapping } from '../../common/objects.js';
import { repairYaml } from '../dialects/yaml-repair.js';
import type { PointEvent, TapEvent } from '../events.js';
import type { Producer } from '../producers/index.js';
import { type Diagnostics, NO_DIAGNOSTICS, readYaml } from '../yaml/read.js';

/** Copies a substring that will be kept for long. V8's substrings point into their chunk, and keep all of it in memory. */
const detached = (text: string): string => ` ${text}`.slice(1);

export function readDiagnostics(text: string): Diagnostics {
  const value = readYaml(text);
  if (value === undefined) return repairYaml(text) ?? NO_DIAGNOSTICS;
  return isMapping(value) ? value : NO_DIAGNOSTICS;
}

type PointFields = Pick<PointEvent, 'id' | 'ok' | 'name' | 'directive' | 'reason' | 'durationMs'>;

/** A point as the parser emits it. Its YAML is parsed when it is first read. */
export class ParsedPoint implements PointEvent {
  // `declare` spares the class a field initializer, which is slow enough to count over millions of points.
  declare readonly type: 'point';
  declare readonly line: number;
  declare readonly depth: number;
  declare readonly id: number | null;
  declare readonly ok: boolean;
  declare readonly name: string;
  declare readonly directive: 'skip' | 'todo' | null;
  declare readonly reason: string | null;
  declare readonly durationMs: number | null;
  declare readonly yaml: string | null;
  declare readonly producer: Producer | null;
  declare private parsed: Diagnostics | null;

  constructor(point: PointFields, line: number, depth: number, yaml: string | null, producer: Producer | null = null) {
    this.type = 'point';
    this.line = line;
    this.depth = depth;
    this.id = point.id;
    this.ok = point.ok;
    this.name = point.ok ? point.name : detached(point.name);
    this.directive = point.directive;
    this.reason = point.reason;
    this.durationMs = point.durationMs;
    this.yaml = point.ok || yaml === null ? yaml : detached(yaml);
    this.producer = producer;
    this.parsed = null;
  }

  get diagnostics(): Diagnostics {
    if (this.yaml === null) return NO_DIAGNOSTICS;
    this.parsed ??= readDiagnostics(this.yaml);
    return this.parsed;
  }
}

export const producerOf = (point: PointEvent): Producer | null =>
  point instanceof ParsedPoint ? point.producer : null;

export const atDepth = (point: PointEvent, depth: number): PointEvent =>
  new ParsedPoint(point, point.line, depth, point.yaml, producerOf(point));

/** An event as a plain object for the public API: `diagnostics` is an own key, so JSON, spreading and `deepEqual` see it. */
export function plainEvent(event: TapEvent): TapEvent {
  if (event.type !== 'point') return event;
  const { type, line, depth, id, ok, name, directive, reason, durationMs, yaml } = event;
  const plain = { type, line, depth, id, ok, name, directive, reason, durationMs, yaml, diagnostics: NO_DIAGNOSTICS };
  return yaml === null ? plain : Object.defineProperty(plain, 'diagnostics', { get: () => event.diagnostics });
}
