// Makes the nodes of the result tree.
import type { PointEvent } from '../events.js';
import { producerOf } from '../parse/point-event.js';
import type { StableName } from '../producers/profile.js';
import type { Status, TestNode } from '../results.js';
import { type Diagnostics, NO_DIAGNOSTICS } from '../yaml/read.js';
import { NO_LINES } from './commentary.js';
import { type PointKeys, pointKeysOf } from './point-keys.js';
import { findStableName, STABLE_NAME } from './stable-name.js';

/** What a nested document held. */
export interface SubtestResults {
  readonly name: string | null;
  readonly children: readonly TestNode[];
  readonly childCount: number;
  readonly failed: boolean;
  readonly failedChild: boolean;
}

const NO_CHILDREN: readonly TestNode[] = Object.freeze([]);

function stableNameOf(point: PointEvent, keys: PointKeys, inside: SubtestResults | null, group: string | null) {
  const { stable_name: restated, reason: restatedReason } = keys.restated ?? {};
  if (restated !== undefined) return { name: restated, reason: restatedReason };
  const producer = producerOf(point);
  // A producer that has a key for the time, as Node does, leaves a name as the user wrote it.
  if (!producer || keys.durationMs !== undefined) return undefined;
  const { name, ok, directive, reason } = point;
  const announced = inside?.childCount === 0 ? inside.name : null;
  return findStableName(producer, { name, ok, directive, reason, group, announced });
}

export class ResultNode implements TestNode {
  // `declare` spares each field a first write of undefined, which counts when there are millions of nodes.
  declare readonly name: string;
  declare readonly kind: TestNode['kind'];
  declare readonly status: Status;
  declare readonly ok: boolean;
  declare readonly reason: string | null;
  declare readonly failed: boolean;
  declare readonly line: number;
  declare readonly depth: number;
  declare readonly durationMs: number | null;
  declare details: readonly string[];
  declare readonly preamble: readonly string[];
  declare readonly group: string | null;
  declare readonly cancelled: boolean;
  declare readonly flaky: boolean;
  declare readonly unclosed: boolean;
  declare readonly counted: boolean;
  declare readonly children: readonly TestNode[];
  declare readonly childCount: number;
  declare readonly [STABLE_NAME]?: StableName;
  readonly #point: PointEvent;
  readonly #restatedYaml: string | null | undefined;
  #diagnostics: Diagnostics | undefined;

  constructor(
    point: PointEvent,
    inside: SubtestResults | null,
    preamble: readonly string[],
    group: string | null,
    unclosed = false,
  ) {
    const keys = pointKeysOf(point);
    const { restated } = keys;
    const childCount = inside?.childCount ?? 0;
    const kind = keys.kind ?? (childCount > 0 ? 'suite' : 'test');
    const directive = restated?.excused ? null : point.directive;
    const status = directive ?? (point.ok ? 'pass' : 'fail');
    const failsAlone = status === 'fail' && !unclosed && !inside?.failedChild;
    this.name = keys.exactName ?? point.name;
    this.kind = kind;
    this.status = status;
    this.ok = point.ok;
    this.reason = point.reason;
    this.failed = status === 'fail' || (status === 'pass' && inside !== null && inside.failed);
    this.line = point.line;
    this.depth = point.depth;
    this.durationMs = keys.durationMs ?? point.durationMs;
    this.details = restated?.details ?? NO_LINES;
    this.preamble = restated?.preamble ? [...preamble, ...restated.preamble] : preamble;
    this.group = restated?.group ?? group;
    this.cancelled = status === 'fail' && keys.cancelled === true;
    this.flaky = status === 'pass' && keys.retried === true;
    this.unclosed = unclosed;
    this.counted = kind === 'test' || (kind === 'file' && (childCount === 0 || keys.hasMessage === true || failsAlone));
    this.children = inside?.children ?? NO_CHILDREN;
    this.childCount = childCount;
    const stable = stableNameOf(point, keys, inside, group);
    if (stable) this[STABLE_NAME] = stable;
    this.#point = point;
    this.#restatedYaml = restated && (restated.yaml ?? null);
  }

  get diagnostics(): Diagnostics {
    if (this.#restatedYaml === undefined) return this.#point.diagnostics;
    this.#diagnostics ??= Object.fromEntries(
      Object.entries(this.#point.diagnostics).filter(([key]) => key !== 'restated'),
    );
    return this.#diagnostics;
  }

  get rawDiagnostics(): string | null {
    if (this.#restatedYaml !== undefined) return this.#restatedYaml;
    const { yaml } = this.#point;
    return yaml !== null && this.#point.diagnostics === NO_DIAGNOSTICS && yaml.trim() !== '' ? yaml : null;
  }

  toJSON(): TestNode {
    return { ...this, diagnostics: this.diagnostics, rawDiagnostics: this.rawDiagnostics };
  }
}
