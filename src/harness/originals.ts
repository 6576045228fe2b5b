// The clock, the exit and the file system as they were before any test ran, so that the harness does not notice mocks
// of them.
import fs = require('node:fs');
import timers = require('node:timers');

import { types } from 'node:util';

export const { setTimeout, clearTimeout, setImmediate } = timers;
export const exit = process.exit.bind(process);
export const { isPromise } = types;

/** Only functions that go straight to the system: `readFileSync` and `writeFileSync` can call mocked neighbours. */
export const { closeSync, openSync, readSync, statSync, unlinkSync, writeSync } = fs;
/** It goes straight to the system only when it is asked for `'utf8'`. */
export const { readFileSync } = fs;
export const realpathSync = fs.realpathSync.native;

const nanoseconds = process.hrtime.bigint;
const start = nanoseconds();

/** Milliseconds since the harness was loaded, from a clock that never goes back. */
export const now = (): number => Number(nanoseconds() - start) / 1e6;
