// `mock.timers`: puts the fakes in place of the real timers, and moves their clock.
import timers = require('node:timers');
import promises = require('node:timers/promises');

import { types } from 'node:util';
import { checkArray, checkNumber, checkString, invalidState, invalidValue } from '../../common/argument-errors.js';
import { setImmediate as realSetImmediate } from '../originals.js';
import { Clock } from './clock.js';
import { rememberProperty, undoAll } from './replace.js';
import { fakeCallbackTimers, fakeDate, fakePromiseTimers, fakeSignalTimeout } from './timers-fakes.js';

type TimerApi =
  'setTimeout' | 'setInterval' | 'setImmediate' | 'Date' | 'scheduler.wait' | 'AbortSignal.timeout' | 'performance.now';

export interface MockTimersOptions {
  /** What to mock; everything but `performance.now` by default. A `set` function brings its `clear` function and its promise form. */
  apis?: readonly (TimerApi | 'performance')[] | undefined;
  /** The time at the start. Default: 0. */
  now?: number | Date | undefined;
}

type TimerPatch = [owner: object, key: string, fake: unknown];

function timerReplacements(clock: Clock, kind: 'Timeout' | 'Interval' | 'Immediate'): TimerPatch[] {
  const fakes = fakeCallbackTimers(clock);
  const [set, clear] = [`set${kind}`, `clear${kind}`] as const;
  return [
    [globalThis, set, fakes[set]],
    [globalThis, clear, fakes[clear]],
    [timers, set, fakes[set]],
    [timers, clear, fakes[clear]],
    [promises, set, fakePromiseTimers(clock)[set]],
  ];
}

const APIS: Record<TimerApi, (clock: Clock) => TimerPatch[]> = {
  setTimeout: (clock) => timerReplacements(clock, 'Timeout'),
  setInterval: (clock) => timerReplacements(clock, 'Interval'),
  setImmediate: (clock) => timerReplacements(clock, 'Immediate'),
  Date: (clock) => {
    if ('isMock' in Date) throw invalidState('Date is already being mocked!');
    return [[globalThis, 'Date', fakeDate(clock, Date)]];
  },
  'scheduler.wait': (clock) => [[promises.scheduler, 'wait', fakePromiseTimers(clock).wait]],
  'AbortSignal.timeout': (clock) => [[AbortSignal, 'timeout', fakeSignalTimeout(clock)]],
  'performance.now': (clock) => [[performance, 'now', () => clock.elapsed]],
};

/** Those that Node mocks. */
const DEFAULT_APIS = Object.keys(APIS).filter((api) => api !== 'performance.now');

/** After this many timers, an asynchronous tick is taken to be in a loop. */
const MOST_TIMERS = 10_000;

/** By then every promise that needs no timer and no I/O has settled. */
const nextRealTurn = (): Promise<void> => new Promise((resolve) => realSetImmediate(resolve));

function checkApi(api: unknown, index: number): TimerApi {
  checkString(api, `options.apis[${index}]`);
  // Its name in the fake timers of Sinon, Jest and Vitest.
  if (api === 'performance') return 'performance.now';
  if (!Object.hasOwn(APIS, api)) throw invalidValue('options.apis', api, `option ${api} is not supported`);
  return api as TimerApi;
}

function checkNotNegative(time: number): void {
  if (time < 0) throw invalidValue('time', time, 'must not be negative');
}

function startTime(now: unknown): number {
  if (types.isDate(now)) return now.getTime();
  if (Number.isNaN(now)) throw invalidValue('now', now, 'must be a time');
  const time = now || 0;
  checkNumber(time, 'initialTime');
  checkNotNegative(time);
  return time;
}

export class MockTimers {
  /** One clock for all uses, so that a module that kept a fake from an earlier use is still driven by `tick`. */
  readonly #clock = new Clock();
  readonly #onEnable: () => void;
  /** Present while the timers are enabled. */
  #undo: (() => void)[] | undefined;

  /** @internal */
  constructor(onEnable: () => void) {
    this.#onEnable = onEnable;
  }

  enable(options?: MockTimersOptions): void {
    if (this.#undo) throw invalidState('MockTimers is already enabled!');
    const apis = options?.apis || DEFAULT_APIS;
    checkArray(apis, 'options.apis');
    const replacements = apis.map(checkApi).flatMap((api) => APIS[api](this.#clock));
    this.#clock.setTime(startTime(options?.now));
    this.#undo = replacements.map(([owner, key]) => rememberProperty(owner, key));
    this.#onEnable();
    for (const [owner, key, fake] of replacements) Reflect.set(owner, key, fake);
  }

  /** Moves the time forward, and runs the timers that are then due. */
  tick(milliseconds = 1): void {
    this.#checkEnabled();
    checkNotNegative(milliseconds);
    this.#clock.advance(Number(milliseconds));
  }

  /** Ticks until the last of the present timers is due. */
  runAll(): void {
    this.#checkEnabled();
    this.#clock.advanceToLast();
  }

  /** Moves the time from one timer to the next, and lets promises settle before each. So it also runs the timers that those set. */
  async tickAsync(milliseconds = 1): Promise<void> {
    this.#checkEnabled();
    checkNumber(milliseconds, 'milliseconds', 0, Number.MAX_SAFE_INTEGER);
    await this.#runUntil(this.#clock.now + milliseconds);
  }

  /** Goes on as `tickAsync` does until no timer is left. It rejects if that never happens, as with an interval. */
  async runAllAsync(): Promise<void> {
    this.#checkEnabled();
    await this.#runUntil(Infinity);
  }

  /** Sets the time, and runs nothing: timers that it passes wait for the next tick. */
  setTime(milliseconds = 0): void {
    checkNumber(milliseconds, 'time');
    checkNotNegative(milliseconds);
    this.#checkEnabled();
    this.#clock.setTime(milliseconds);
  }

  /** Brings back the real timers, and drops the mock timers that have not run. */
  reset(): void {
    const undo = this.#undo;
    if (!undo) return;
    this.#undo = undefined;
    this.#clock.reset();
    undoAll(undo);
  }

  [Symbol.dispose](): void {
    this.reset();
  }

  async #runUntil(end: number): Promise<void> {
    const clock = this.#clock;
    const use = this.#undo;
    for (let count = 0; count < MOST_TIMERS; count++) {
      await nextRealTurn();
      // The timers were reset meanwhile, as when the test has ended.
      if (this.#undo !== use) return;
      const before = clock.now;
      if (!clock.runNext(end)) {
        if (end !== Infinity) clock.now = Math.max(clock.now, end);
        return;
      }
      // A tick comes to its end as long as the time moves.
      if (end !== Infinity && clock.now > before) count = 0;
    }
    const advice = end === Infinity ? 'Use tickAsync with an interval.' : 'They do not let the time move.';
    throw invalidState(`Gave up after ${MOST_TIMERS} timers, as new ones keep coming. ${advice}`);
  }

  #checkEnabled(): void {
    if (!this.#undo) throw invalidState('You should enable MockTimers first by calling the .enable function');
  }
}
