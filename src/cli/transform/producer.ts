// `--run`: the transform starts the producer itself, and so sees its exit code and its standard error.
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { spawnCommand, withProjectBinaries } from '../../common/spawn.js';
import { cannot } from '../../common/system-error.js';
import { linesOf } from '../../report/failure/fields.js';
import { PerlFailures, withExplanations } from '../../tap/dialects/perl-failures.js';
import type { Summary } from '../../tap/results.js';

/** Of a longer output, the end is kept. */
const MAX_KEPT = 1 << 20;
/** A process that the producer left behind can hold its output open. This is how long to wait for the rest. */
const OUTPUT_GRACE_MS = 1000;

/** The end of what a process has printed. */
class Tail {
  text = '';
  #leftOut = 0;

  constructor(stream: Readable | null) {
    stream?.setEncoding('utf8').on('data', (text: string) => this.#keep(text));
  }

  get isWhole(): boolean {
    return this.#leftOut === 0;
  }

  /** Gives each line only once. */
  take(): string[] {
    const lines = [...(this.isWhole ? [] : [`[${this.#leftOut} characters left out]`]), ...linesOf(this.text)];
    this.text = '';
    this.#leftOut = 0;
    return lines;
  }

  #keep(text: string): void {
    this.text += text;
    if (this.text.length < 2 * MAX_KEPT) return;
    this.#leftOut += this.text.length - MAX_KEPT;
    this.text = this.text.slice(-MAX_KEPT);
  }
}

async function drain(stream: Readable | null): Promise<void> {
  if (stream && !stream.closed)
    await Promise.race([once(stream, 'close'), delay(OUTPUT_GRACE_MS, null, { ref: false })]);
  stream?.destroy();
}

export class Producer {
  readonly name: string;
  readonly startedAt = new Date().toISOString();
  readonly #child: ChildProcess;
  readonly #exited: Promise<unknown>;
  readonly #stderr: Tail;
  /** Its standard output, when that holds no results. */
  #stdout: Tail | null = null;
  /** The lines of its output that a report has been given. */
  #reported: string[] = [];

  /** Throws a `JobError` if the command cannot be started. */
  constructor([command = '', ...args]: readonly string[]) {
    this.name = [command, ...args].join(' ');
    const env = withProjectBinaries(process.env, process.cwd());
    const cannotRun = (error: unknown) => cannot(`run ${command}`, error);
    try {
      this.#child = spawnCommand(command, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
    } catch (error) {
      throw cannotRun(error);
    }
    this.#exited = once(this.#child, 'exit').catch((error) => Promise.reject(cannotRun(error)));
    // `end` throws it, once standard output has been read.
    this.#exited.catch(() => undefined);
    this.#stderr = new Tail(this.#child.stderr);
  }

  get stdout(): Readable | null {
    return this.#child.stdout;
  }

  /** Waits for the process to end. */
  async end(): Promise<void> {
    await this.#exited;
    await drain(this.#child.stderr);
  }

  /** The same for a command that writes its results to files. */
  async endUnread(): Promise<void> {
    this.#stdout = new Tail(this.stdout);
    await this.end();
    await drain(this.stdout);
  }

  /** Ends the process, if it is still running, and stops waiting for it. */
  stop(): void {
    this.#child.kill();
    this.#child.stderr?.destroy();
    this.#child.unref();
  }

  /**
   * What is wrong with the way it ended; null if nothing is. Where its stream shows `onlyTestsFailed`, an exit code adds
   * nothing, as every producer then has one.
   */
  faultBeside(onlyTestsFailed: boolean): string | null {
    const { exitCode, signalCode } = this.#child;
    if (signalCode) return `${this.name} was ended by ${signalCode}`;
    return exitCode === 0 || onlyTestsFailed ? null : `${this.name} exited with code ${exitCode}`;
  }

  /** What it wrote beside its results, if it has failed. */
  get complaint(): string[] {
    return this.faultBeside(false) === null ? [] : [...this.#reported, ...linesOf(this.#stderr.text)];
  }

  /** Its standard error, if that is a TAP stream, as stylelint's is. */
  takeTapFromStderr(): string | undefined {
    const { text, isWhole } = this.#stderr;
    return isWhole && /^(?:TAP version \d+|1\.\.\d+(?: #.*)?)\r?$/m.test(text)
      ? `\n${this.#stderr.take().join('\n')}\n`
      : undefined;
  }

  /**
   * Gives Perl's explanations to the tests that they name, and puts the rest of standard error after the last point.
   * `withStdout` adds the standard output of a command that writes its results to files.
   */
  withOutput(summary: Summary, withStdout = false): Summary {
    const failures = new PerlFailures();
    this.#reported = [...((withStdout && this.#stdout?.take()) || []), ...this.#stderr.take()];
    const other = this.#reported.filter((line) => !failures.read(line));
    const tests = summary.tests.map((node) => withExplanations(node, failures));
    return { ...summary, tests, trailer: [...summary.trailer, ...failures.rest, ...other] };
  }
}
