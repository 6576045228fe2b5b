// The time limits of one job. The harness keeps a test's timeout itself; these are for when it cannot, because the
// process is blocked, is still loading, or will not exit.
import type { Job } from '../channel/job.js';
import { FILE_ID } from '../channel/journal.js';
import type { ErrorDiagnostics } from '../tap/diagnostics.js';
import { Timers } from './processes/timers.js';

/** How long after a timeout the harness has to report it itself, before the process counts as blocked. */
const BLOCKED_AFTER_MS = 1000;
/** `--timeout` is meant for tests, so a file has this much longer to load and declare one. */
const LOAD_ALLOWANCE_MS = 5000;

/** A number names the limit of one test body or hook: the `step` of its `deadline` fact. */
type LimitName = number | 'load' | 'await' | 'exit';

const timedOut = (message: string): ErrorDiagnostics => ({ message, failureType: 'testTimeoutFailure' });

function exitTimeoutError(ms: number, hasTests: boolean, openHandles: string | undefined): ErrorDiagnostics {
  const [since, advice] = hasTests
    ? ['its tests had ended', 'Close that in an after hook, or use --force-exit']
    : ['it had loaded, declared no tests and last printed', 'Close that, or raise --exit-timeout'];
  const held = openHandles ? `It is held by ${openHandles}` : 'It did not say what holds it';
  return {
    message: `the process was still running ${ms}ms after ${since}. ${held}. ${advice}.`,
    failureType: 'processEnded',
  };
}

function stillLoadingError(ms: number): ErrorDiagnostics {
  const advice =
    'Root after hooks wait for it, so it cannot await what they do. If it is only slow, raise --exit-timeout';
  return {
    message: `the file was still in a top-level await ${ms}ms after its tests had ended. ${advice}.`,
    failureType: 'processEnded',
  };
}

export class Watchdog {
  hasTests = false;
  /** All tests so far are over, with the root's hooks. */
  idle = false;
  /** What keeps the process alive after its tests, once it has said so. */
  openHandles: string | undefined;
  readonly #timers = new Timers<LimitName>();

  /** `expired` is given the cause for which the process must be killed. */
  constructor(
    private readonly job: Job,
    private readonly expired: (cause: ErrorDiagnostics) => void,
  ) {
    this.#limitLoad('without declaring a test');
  }

  stepBegan({ step, id, ms }: { step: number; id: number; ms: number }): void {
    const blocked = `timed out after ${ms}ms in code that never yields, such as a busy loop, so the process was killed`;
    // A dialect's timeouts are defaults, and its own runner lets blocked code return and goes on with the next test.
    const grace = this.job.dialect ? this.job.exitTimeout : BLOCKED_AFTER_MS;
    this.#limit(step, ms + grace, () => timedOut(id === FILE_ID ? `a root hook ${blocked}` : blocked));
  }

  stepEnded(step: number): void {
    this.#timers.clear(step);
  }

  setIdle(idle: boolean): void {
    this.idle = idle;
    if (idle) this.#limitExit();
    else {
      this.hasTests = true;
      this.setAwaiting(false);
      this.#timers.clear('exit');
    }
  }

  /** `awaiting`: the tests so far are over, and the file is still in a top-level await. */
  setAwaiting(awaiting: boolean): void {
    if (awaiting) {
      this.#limitLoad('in a top-level await, with no test running');
      this.#limitAwait();
    } else {
      this.#timers.clear('load');
      this.#timers.clear('await');
    }
  }

  /** A script without tests shows that it is at work by printing. */
  printed(): void {
    if (this.idle && !this.hasTests) this.#limitExit();
  }

  stop(): void {
    this.#timers.clearAll();
  }

  #limitLoad(how: string): void {
    const { timeout } = this.job.settings;
    if (timeout)
      this.#limit('load', timeout + LOAD_ALLOWANCE_MS, () => timedOut(`timed out after ${timeout}ms ${how}`));
  }

  #limitAwait(): void {
    const { exitTimeout } = this.job;
    if (this.hasTests) this.#limit('await', exitTimeout, () => stillLoadingError(exitTimeout));
  }

  #limitExit(): void {
    const { exitTimeout } = this.job;
    this.#limit('exit', exitTimeout, () => exitTimeoutError(exitTimeout, this.hasTests, this.openHandles));
  }

  #limit(name: LimitName, ms: number, cause: () => ErrorDiagnostics): void {
    this.#timers.set(name, ms, () => this.expired(cause()));
  }
}
