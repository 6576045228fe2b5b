// The fake timers of `vi`, on a clock of @sinonjs/fake-timers.
import NodeModule = require('node:module');

import type { Clock } from '@sinonjs/fake-timers';
import { isObject } from '../../common/objects.js';
import { libraryOf } from '../../harness/library/load.js';
import type { FileState } from './tasks.js';

const RealDate = Date;
const { now: realNow } = Date;

/** Node itself needs these, so they are faked only when they are asked for. */
const LEFT_REAL = ['nextTick', 'queueMicrotask'];
const TICK_MODES: Record<string, string> = { manual: 'manual', nextTimerAsync: 'nextAsync', interval: 'interval' };

interface ClockOptions {
  toFake?: string[];
  toNotFake?: string[];
  now?: unknown;
  /** Whether `node:timers` and `node:timers/promises` are faked too. */
  fakeNodeBuiltins?: boolean;
}

interface Installer {
  readonly timers: object;
  install(options: object): Clock & { uninstall(): void };
}

export class FakeTimers {
  #installer: Installer | undefined;
  #clock: ReturnType<Installer['install']> | undefined;
  /** Present while only the date is faked, by `setSystemTime` without fake timers. */
  #date: Date | undefined;
  #fakesModules = false;

  constructor(private readonly state: FileState) {}

  get isOn(): boolean {
    return this.#clock !== undefined && !this.#date;
  }

  get clock(): Clock {
    if (this.#clock && !this.#date) return this.#clock;
    throw new Error('The timers are not mocked, so they cannot be advanced. Call vi.useFakeTimers() first.');
  }

  get mockedTime(): Date | null {
    return this.#date ?? (this.#clock ? new Date(this.#clock.now) : null);
  }

  readonly realTime = (): number => realNow();

  turnOn(given?: ClockOptions): void {
    const options: ClockOptions = { now: this.#date ?? Date.now(), ...this.state.config.fakeTimers, ...given };
    this.turnOff();
    const { timers } = this.#load();
    if (!options.toFake && options.toNotFake) options.toNotFake = [...new Set([...options.toNotFake, ...LEFT_REAL])];
    else options.toFake ??= Object.keys(timers).filter((name) => !LEFT_REAL.includes(name));
    this.#install(options);
  }

  turnOff(): void {
    this.#clock?.uninstall();
    if (this.#clock && this.#fakesModules) NodeModule.syncBuiltinESMExports();
    this.#clock = this.#date = undefined;
  }

  /** It also takes a `Temporal.Instant` or `ZonedDateTime`. */
  setSystemTime(time: unknown = this.isOn ? 0 : realNow()): void {
    const given = isObject(time) && 'epochMilliseconds' in time ? time.epochMilliseconds : time;
    const date = given instanceof RealDate ? given : new RealDate(given as number);
    if (!this.isOn) this.#date = date;
    if (this.#clock) this.#clock.setSystemTime(date);
    else this.#install({ now: date, toFake: ['Date', 'Temporal'] });
  }

  setTickMode(mode: string, delta?: number): void {
    if (!TICK_MODES[mode])
      throw new Error(`The tick mode must be ${Object.keys(TICK_MODES).join(', ')}, and not "${mode}".`);
    this.clock.setTickMode({ mode: TICK_MODES[mode], delta } as Parameters<Clock['setTickMode']>[0]);
  }

  /** It is made late, because it notes the timers of the file's environment. */
  #load(): Installer {
    this.#installer ??= libraryOf(this.state.session).fakeTimers().withGlobal(globalThis) as Installer;
    return this.#installer;
  }

  #install(options: ClockOptions): void {
    const modules: object[] = [require('node:timers'), require('node:timers/promises')];
    const originals = modules.map((each) => Object.getOwnPropertyDescriptors(each));
    this.#clock = this.#load().install({ ...options, ignoreMissingTimers: true });
    this.#fakesModules = options.fakeNodeBuiltins === true;
    if (this.#fakesModules) NodeModule.syncBuiltinESMExports();
    // The library has no option to leave them alone.
    else for (const [index, each] of modules.entries()) Object.defineProperties(each, originals[index] ?? {});
  }
}

/** The members of `vi` that return `vi` itself. */
export const timerCommands = (timers: FakeTimers) => ({
  useFakeTimers: (options?: ClockOptions) => timers.turnOn(options),
  useRealTimers: () => timers.turnOff(),
  setSystemTime: (time: unknown) => timers.setSystemTime(time),
  setTimerTickMode: (mode: string, interval?: number) => timers.setTickMode(mode, interval),
  clearAllTimers: () => timers.isOn && timers.clock.reset(),
  runAllTicks: () => timers.clock.runMicrotasks(),
  runAllTimers: () => timers.clock.runAll(),
  runAllTimersAsync: async () => timers.clock.runAllAsync(),
  runOnlyPendingTimers: () => timers.clock.runToLast(),
  runOnlyPendingTimersAsync: async () => timers.clock.runToLastAsync(),
  advanceTimersByTime: (ms: number) => timers.clock.tick(ms),
  advanceTimersByTimeAsync: async (ms: number) => timers.clock.tickAsync(ms),
  advanceTimersToNextFrame: () => timers.clock.runToFrame(),
  // The tick fires the other timers that are due at the same moment.
  advanceTimersToNextTimer() {
    const { clock } = timers;
    clock.next();
    clock.tick(0);
  },
  async advanceTimersToNextTimerAsync() {
    const { clock } = timers;
    await clock.nextAsync();
    clock.tick(0);
  },
});
