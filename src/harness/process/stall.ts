// The event loop has drained and a test is still waiting. Either something unreferenced will yet wake it, as Node 24
// allows, or it can never settle.

import { state } from '../../loader/state.js';
import type { Session } from '../execution/session.js';
import type { Step } from '../execution/step.js';
import { clearTimeout, now, setImmediate, setTimeout } from '../originals.js';
import { readHandles } from './handles.js';

/** A look at the handles costs tens of milliseconds, and most waits of this kind are over sooner. */
const FIRST_PAUSE_MS = 20;
const PAUSE_MS = 250;
const WAKING_HANDLES = new Set(['tcp', 'udp', 'pipe', 'process', 'fs_event', 'fs_poll', 'poll', 'tty']);

function somethingMayWake(): boolean {
  const { handles, workers } = readHandles();
  // The first timer drives all of JavaScript's. Later ones are V8's own.
  const timer = handles.find(({ type }) => type === 'timer');
  return (
    workers > (state.hasOwnThread ? 1 : 0) ||
    timer?.is_active === true ||
    handles.some(({ type, is_active }) => is_active && WAKING_HANDLES.has(type))
  );
}

export class StallWatch {
  #waiting: { step: Step; since: number } | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** `patienceMs` bounds the wait of a test without a timeout, as an unreferenced interval may wake it at any time. */
  constructor(
    private readonly session: Session,
    private readonly patienceMs: number,
  ) {}

  /** Keeps the loop alive for a moment, and then decides about the step that began last: the others wait for it. */
  check(): void {
    const step = [...this.session.steps].at(-1);
    if (!step) return;
    const first = this.#waiting?.step !== step;
    if (first) {
      this.#waiting = { step, since: now() };
      void step.outcome.then(() => this.#stopWaiting());
    }
    this.#timer = setTimeout(() => this.#look(step), first ? FIRST_PAUSE_MS : PAUSE_MS);
  }

  #stopWaiting(): void {
    clearTimeout(this.#timer);
    // `beforeExit` is emitted again only after another turn of the event loop.
    setImmediate(() => {});
  }

  /**
   * Node updates its timer handle only after it has run timers, so this is called from one. The steps' own timeouts are
   * cleared meanwhile, or they would count as something that may wake the test.
   */
  #look(step: Step): void {
    const steps = [...this.session.steps];
    for (const open of steps) open.disarm();
    setImmediate(() => {
      const mayWake = somethingMayWake() || process.getActiveResourcesInfo().some((kind) => /Req|Immediate/.test(kind));
      for (const open of steps) open.arm();
      const waited = now() - (this.#waiting?.since ?? 0);
      if (mayWake && (step.hasDeadline || waited < this.patienceMs)) return;
      const { subject: what, shortfall: plan } = step;
      const thrown = mayWake
        ? `the ${what} did not settle: for ${this.patienceMs}ms (--exit-timeout) only unreferenced timers or handles were left${plan}`
        : `the ${what} can never settle: its promise or callback is still pending, and the event loop is empty${plan}`;
      step.end({ type: 'neverSettled', thrown });
    });
  }
}
