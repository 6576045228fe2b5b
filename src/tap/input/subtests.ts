// Presents each of the streams in a log as a subtest, named after its label or its test file.
import { NOTICE_PREFIX } from '../diagnostics.js';
import type { PointEvent, TapEvent } from '../events.js';
import { pointKeysOf } from '../fold/point-keys.js';
import { atDepth, ParsedPoint } from '../parse/point-event.js';

interface OpenStream {
  readonly name: string;
  readonly isFile: boolean;
  failed: boolean;
  skipReason: string | null;
  coverage: PointEvent | null;
}

const isNotice = (event: TapEvent): boolean => event.type === 'comment' && event.text.startsWith(NOTICE_PREFIX);

const isFailure = (event: TapEvent): boolean =>
  event.type === 'point' ? !event.ok && event.directive === null : event.type === 'problem';

export class Subtests {
  /** Whether any stream has failed. */
  failed = false;
  readonly #emit: (event: TapEvent) => void;
  readonly #liftsRunData: boolean;
  #stream: OpenStream | null = null;
  #count = 0;

  /** With `liftsRunData`, a stream's notices and its coverage point stay at the top level, where a merge looks. */
  constructor(emit: (event: TapEvent) => void, { liftsRunData = false } = {}) {
    this.#emit = emit;
    this.#liftsRunData = liftsRunData;
  }

  /** Only one stream can be open at a time, since its events go out as they come. */
  open(name: string, kind: 'file' | 'suite', line: number): void {
    this.#stream = { name, isFile: kind === 'file', failed: false, skipReason: null, coverage: null };
    this.#emit({ type: 'open', line, depth: 0, name, stream: true });
  }

  /** Passes an event on, one level deeper while a stream is open. */
  event(event: TapEvent): void {
    const stream = this.#stream;
    const isRunData = this.#liftsRunData && event.depth === 0;
    if (!stream || (isRunData && isNotice(event))) this.#emit(event);
    else if (isRunData && event.type === 'point' && pointKeysOf(event).kind === 'coverage') stream.coverage = event;
    else this.#nest(event, stream);
  }

  /** A point of the open stream, as `event` will pass it on. */
  nested(point: PointEvent): PointEvent {
    return this.#stream ? atDepth(point, point.depth + 1) : point;
  }

  /** Does nothing if no stream is open. */
  close(line: number): void {
    if (!this.#stream) return;
    const { name, isFile, failed, skipReason, coverage } = this.#stream;
    this.#stream = null;
    this.failed ||= failed;
    const directive = !failed && skipReason !== null ? 'skip' : null;
    const reason = skipReason || null;
    const point = { id: ++this.#count, ok: !failed, name, directive, reason, durationMs: null } as const;
    this.#emit({ type: 'close', line, depth: 0, terminated: true });
    this.#emit(new ParsedPoint(point, line, 0, isFile ? 'type: file\n' : null));
    if (coverage) this.#emit(coverage);
  }

  /** Emits the plan for the streams, if there were any. */
  end(line: number): void {
    if (this.#count > 0) this.#emit({ type: 'plan', line, depth: 0, start: 1, end: this.#count, reason: null });
  }

  #nest(event: TapEvent, stream: OpenStream): void {
    stream.failed ||= event.type === 'bailout' || (event.depth === 0 && isFailure(event));
    if (event.type === 'plan' && event.depth === 0 && event.end === 0) stream.skipReason = event.reason ?? '';
    const depth = event.depth + 1;
    if (event.type === 'point') this.#emit(atDepth(event, depth));
    else if ('message' in event) this.#emit({ ...event, depth, message: `${event.message} (in ${stream.name})` });
    else this.#emit({ ...event, depth });
  }
}
