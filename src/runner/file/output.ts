// What a file writes outside its tests. Most of it is only output, but a file that does not use the harness reports its
// results there, and so does a child process that declares tests.
import { StringDecoder } from 'node:string_decoder';
import { FILE_ID, type StreamName } from '../../channel/journal.js';
import type { JournalTests } from '../../channel/journal-tests.js';
import type { TestTree } from '../../channel/test-tree.js';
import type { ErrorDiagnostics } from '../../tap/diagnostics.js';
import type { Summary } from '../../tap/results.js';
import type { ProcessEnd } from '../processes/ending.js';
import { ChildTests } from './child-tests.js';
import type { OwnTap } from './own-tap.js';

/** Only what may begin a line of TAP makes the output of a JavaScript file worth parsing. */
const MAY_BE_TAP = /^[ \t\ufeff]*(?:TAP version|1\.\.|ok\b|not ok|Bail out!|# Subtest)/m;
/** Of output that may be TAP, this much is kept for the `print` event that is due if it turns out not to be. */
const MAX_WITHHELD = 1 << 20;

export interface OutputEnd {
  /** Set when the file printed its results as TAP. */
  readonly summary?: Summary;
  readonly error?: ErrorDiagnostics | undefined;
}

export class FileOutput {
  readonly #decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };
  readonly #childTests = new ChildTests();
  #ownTap: OwnTap | undefined;
  #withheld = '';
  #usesHarness = false;
  #reachedNodeRunner = false;

  /** `speaksTap`: standard output must be TAP. A JavaScript file's is read as TAP only if that is what it is. */
  constructor(
    private readonly tree: TestTree,
    private readonly tests: JournalTests,
    private readonly speaksTap: boolean,
  ) {
    if (speaksTap) this.#startOwnTap();
  }

  /** Whether the file has printed TAP of its own, and all the points that it planned. */
  get metItsPlan(): boolean {
    return this.#ownTap?.finished === true;
  }

  /** The file has declared a test to the harness, so what it prints is not its results. */
  noteHarness(): void {
    this.#usesHarness = true;
    if (!this.#reachedNodeRunner) this.#dropOwnTap();
  }

  /** The file has reached Node's own runner, which prints its results. What it printed until now is none of them. */
  noteNodeRunner(): void {
    this.#reachedNodeRunner = true;
    this.#dropOwnTap();
  }

  /** What the file wrote to `process.stdout` or `process.stderr`. */
  print(stream: StreamName, text: string): void {
    const mayBeResults = stream === 'stdout' && (!this.#usesHarness || this.#reachedNodeRunner);
    if (mayBeResults && (this.#ownTap || MAY_BE_TAP.test(text))) {
      this.#startOwnTap().write(text);
      this.tests.keepUnannounced(stream, text);
      if (this.#withheld.length < MAX_WITHHELD) this.#withheld += text;
    } else this.tests.fact({ type: 'print', id: FILE_ID, stream, text });
  }

  /** What was written to the descriptor itself: by another program, or past the harness. */
  raw(stream: StreamName, chunk: Buffer): void {
    if (stream === 'stdout' && this.speaksTap) {
      this.#startOwnTap().write(chunk);
      return;
    }
    const text = this.#decoders[stream].write(chunk);
    if (this.speaksTap) this.#ownTap?.writeStderr(text);
    if (stream === 'stdout') this.#childTests.read(text);
    if (this.#usesHarness) this.tests.fact({ type: 'print', id: FILE_ID, stream, text });
    else this.print(stream, text);
  }

  /** Publishes the results that the file printed and that are not out yet. */
  end(end: ProcessEnd): OutputEnd {
    const tap = end.error ? undefined : this.#ownTap;
    const summary = tap?.end();
    if (!tap || !summary) {
      this.#dropOwnTap();
      return { error: this.#childTests.error };
    }
    this.tests.notes.push(...tap.remarks(Boolean(end.cause || end.signal || end.stopped)));
    // Without the harness, the output of its children has been read as the file's own.
    return { summary, error: tap.error ?? (this.#usesHarness ? this.#childTests.error : undefined) };
  }

  #startOwnTap(): OwnTap {
    // Most runs have no such file, and need not load the parser.
    const { OwnTap } = require('./own-tap.js') as typeof import('./own-tap.js');
    this.#ownTap ??= new OwnTap(this.tree, this.speaksTap);
    return this.#ownTap;
  }

  #dropOwnTap(): void {
    this.#ownTap = undefined;
    this.tree.print(undefined, 'stdout', this.#withheld);
    this.#withheld = '';
  }
}
