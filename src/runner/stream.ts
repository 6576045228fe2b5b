// The one stream of a run's events. Every part of the runner publishes here, and whatever reports or records the run
// subscribes. Listeners are called at once, in the order in which they subscribed.
import type { RunEvent, RunListener } from '../channel/events.js';
import type { Point } from '../tap/writer.js';

export class RunStream {
  /** Those that have been published so far. */
  readonly notices: string[] = [];
  /** No file and no other result has failed so far. */
  ok = true;
  /** There has been no result of a file, and no other. */
  isEmpty = true;

  constructor(private readonly listeners: RunListener[]) {}

  subscribe(listener: RunListener): void {
    this.listeners.push(listener);
  }

  readonly publish: RunListener = (event: RunEvent) => {
    const counts = event.type === 'point' || (event.type === 'fileEnd' && event.run.role !== 'repetition');
    if (counts) {
      this.ok &&= event.outcome.ok;
      this.isEmpty = false;
    }
    for (const listener of this.listeners) listener(event);
  };

  notice(text: string): void {
    this.notices.push(text);
    this.publish({ type: 'notice', text });
  }

  /** A result that is no test file's. */
  point({ name, ok, directive, reason, diagnostics }: Omit<Point, 'depth' | 'id'>): void {
    this.publish({ type: 'point', name, outcome: { ok, directive, reason, diagnostics: diagnostics ?? {} } });
  }
}
