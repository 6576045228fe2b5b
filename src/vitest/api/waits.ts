// `vi.waitFor` and `vi.waitUntil`. They keep to the real clock, and advance a fake one at each look.
import timersModule = require('node:timers');

import { isObject } from '../../common/objects.js';
import { clearTimeout, setTimeout } from '../../harness/originals.js';
import type { FakeTimers } from './timers.js';

const { setInterval } = timersModule;

export type WaitOptions = number | { timeout?: number; interval?: number; message?: string };

/** `waitFor` waits for a call that does not throw. `waitUntil` waits for a truthy value, and an error ends it. */
export function wait(
  name: 'waitFor' | 'waitUntil',
  timers: FakeTimers,
  look: () => unknown,
  options: WaitOptions = {},
): Promise<unknown> {
  const { timeout = 1000, interval = 50, message } = typeof options === 'number' ? { timeout: options } : options;
  // Made now, so that its stack leads to the caller.
  let lastError: unknown = new Error(`Timed out in ${name}!`);
  return new Promise((resolve, reject) => {
    let isLooking = false;
    const end = (settle: (value: unknown) => void, value: unknown): void => {
      clearTimeout(limit);
      clearTimeout(repeater);
      settle(value);
    };
    const giveUp = (): void => {
      if (message && lastError instanceof Error) Reflect.set(lastError, 'message', `${message}: ${lastError.message}`);
      end(reject, lastError);
    };
    const found = (value: unknown): void => {
      isLooking = false;
      if (value || name === 'waitFor') end(resolve, value);
    };
    const threw = (error: unknown): void => {
      isLooking = false;
      lastError = error || lastError;
      if (name === 'waitUntil') giveUp();
    };
    const check = (): void => {
      if (timers.isOn) timers.clock.tick(interval);
      if (isLooking) return;
      try {
        const value = look();
        isLooking = isObject(value) && typeof value.then === 'function';
        if (isLooking) (value as PromiseLike<unknown>).then(found, threw);
        else found(value);
      } catch (error) {
        threw(error);
      }
    };
    const limit = setTimeout(giveUp, timeout);
    const repeater = setInterval(check, interval);
    check();
  });
}
