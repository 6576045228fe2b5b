// Reads one document of JUnit XML as it arrives, holding one test case at a time. saxes expands no entity but XML's own
// five, and loads nothing from outside.
import { win32 } from 'node:path';
import { SaxesParser, type SaxesTagPlain } from 'saxes';
import type { TapEvent } from '../../events.js';
import { MAX_BLOCK_BYTES, MAX_DEPTH, nestedTooDeep, resultTooLong } from '../../parse/limits.js';
import { ResultEvents } from '../result-events.js';
import type { FormatReader, InputOptions, SourceFinder } from '../run.js';
import { isJunitRoot } from '../signs.js';
import { childrenNamed, durationOf, outputIn, type XmlElement } from './elements.js';
import { errorOf, keysOf } from './error.js';
import { FAILURES, isTeardownOf, RETRIES, resultOf } from './test-case.js';

/** Thrown to stop saxes at the end of the root element, since another run may follow on the same line. */
const END_OF_DOCUMENT = Symbol('end of document');
/** The elements that mean something. Text outside them is dropped. */
const KEPT = new Set([...FAILURES, ...RETRIES, 'skipped', 'warning', 'stackTrace', 'system-out', 'system-err']);
/** What can end an element, or be a fault whose line is to be named. */
const MARKUP = /[<>&\0-\x08\x0b-\x1f]/;
const MAX_PIECES = 1024;
/** Node's totals, which alone show a test that failed after its subtests had passed. */
const FAILING_COMMENT = /^\s*(?:fail|cancelled) [1-9]\d*\s*$/;

/** Surefire and Gradle write a file for each class, also for one that only holds nested classes. */
const JAVA_CLASS = /^(?:[a-z]\w*\.)*[A-Z][\w$]*$/;

/** Empty for a suite that only holds the others. PHPUnit names that after a folder, which differs between checkouts. */
function suiteName({ name: element, attributes: { name = '', assertions } }: XmlElement): string {
  if (element !== 'testsuite' || (assertions !== undefined && win32.isAbsolute(name))) return '';
  // ctest outside a dashboard
  return name === '(empty)' ? 'ctest' : name.trim();
}

function startOf({ attributes: { timestamp = '' } }: XmlElement): string | undefined {
  const time = /(?:Z|[+-]\d\d:?\d\d)$/.test(timestamp) ? Date.parse(timestamp) : Number.NaN;
  return Number.isNaN(time) ? undefined : new Date(time).toISOString();
}

export class JunitReader implements FormatReader {
  readonly format = 'junit';
  /** False once the root element has ended. */
  takesParts = true;
  readonly #results: ResultEvents;
  readonly #sources: SourceFinder | undefined;
  readonly #parser = new SaxesParser({ position: false, xmlns: false } as const);
  readonly #open: XmlElement[] = [];
  readonly #suiteNames: string[] = [];
  /** A failed test case, of which the next may be a further part. */
  #failedCase: XmlElement | null = null;
  #line = 0;
  /** Lines of plain text that wait to be given to the parser together, since it spends memory on each write. */
  readonly #pieces: string[] = [];
  /** The characters given to the parser. */
  #written = 0;
  /** The bytes since the last test case or suite began or ended, and the line of that. */
  #heldBytes = 0;
  #heldFrom = 0;
  #isInvalid = false;
  /** Totals can fail a document that shows no failure, and never pass one. */
  #claimsFailureAt = 0;
  #sawFailure = false;
  /** RSpec and jest-junit write a document without tests when a file cannot be loaded. */
  #mayBeEmpty: boolean;

  constructor(emit: (event: TapEvent) => void, { sources, lacksExitCode = false }: InputOptions) {
    this.#results = new ResultEvents(emit);
    this.#sources = sources;
    this.#mayBeEmpty = !lacksExitCode;
    const addText = (text: string) => {
      const element = this.#open.findLast(({ name }) => KEPT.has(name));
      if (element) element.text += text;
    };
    this.#parser.on('opentag', (tag) => this.#openElement(tag));
    this.#parser.on('closetag', () => this.#closeElement());
    this.#parser.on('text', addText);
    this.#parser.on('cdata', addText);
    this.#parser.on('comment', (text) => this.#comment(text));
    this.#parser.on('error', ({ message }) => this.#invalid(`the XML is invalid: ${message.replace(/\.$/, '')}`));
  }

  line(text: string, number: number): string | null {
    if (!this.takesParts) return text;
    const piece = this.#line === number || this.#line === 0 ? text : `\n${text}`;
    this.#line = number;
    this.#heldFrom ||= number;
    this.#heldBytes += Buffer.byteLength(piece);
    if (this.#pieces.push(piece) < MAX_PIECES && piece.length < MAX_PIECES && !MARKUP.test(piece)) return null;
    const chunk = this.#pieces.splice(0).join('');
    try {
      this.#parser.write(chunk);
    } catch (error) {
      if (error !== END_OF_DOCUMENT) throw error;
      this.takesParts = false;
      this.#endDocument();
      return chunk.slice(this.#parser.position - this.#written);
    }
    this.#written += chunk.length;
    if (this.#heldBytes > MAX_BLOCK_BYTES) throw resultTooLong(this.#heldFrom);
    return null;
  }

  end(lastLine: number): void {
    if (!this.takesParts) return;
    this.#line = lastLine;
    this.#giveFailedCase();
    const innermost = this.#open.at(-1);
    const cutCase = this.#open.findLast(({ name }) => name === 'testcase');
    // A test case that is cut has no result, unless it has shown its failure already.
    const result = cutCase && resultOf(cutCase, this.#suiteNames, this.#sources);
    if (result && !result.ok) this.#results.test(result);
    this.#invalid(`the XML is cut short: ${innermost ? `<${innermost.name}> is never closed` : 'it has no element'}`);
    this.#results.end('the XML', lastLine);
  }

  /** Only the first fault is reported, as the others mostly follow from it. */
  #invalid(message: string): void {
    if (!this.#isInvalid) this.#results.problem(message, this.#line);
    this.#isInvalid = true;
  }

  #comment(text: string): void {
    this.#giveFailedCase();
    if (this.#open.length === 1 && FAILING_COMMENT.test(text) && !this.#results.failed) {
      this.#results.problem(`the producer reports a failure: ${text.trim()}`, this.#line);
    }
  }

  #openElement({ name, attributes }: SaxesTagPlain): void {
    if (this.#open.length > MAX_DEPTH) throw nestedTooDeep(this.#line);
    const element: XmlElement = { name, attributes, children: [], text: '', line: this.#line };
    if (KEPT.has(name)) this.#ownerOf(name)?.children.push(element);
    this.#open.push(element);
    this.#sawFailure ||= FAILURES.includes(name) || RETRIES.includes(name);
    if (!isJunitRoot(name)) return;
    this.#giveFailedCase();
    if (Number(attributes.failures) > 0 || Number(attributes.errors) > 0) this.#claimsFailureAt ||= this.#line;
    this.#mayBeEmpty ||= JAVA_CLASS.test(suiteName(element)) && attributes.tests === '0';
    if (suiteName(element) === '') return;
    this.#suiteNames.push(suiteName(element));
    this.#results.enter(suiteName(element), this.#line);
  }

  /** A failure is its test's or its suite's, whatever other elements a tool has put around it. */
  #ownerOf(child: string): XmlElement | undefined {
    const mayBeOfRetry = !FAILURES.includes(child);
    return this.#open.findLast(
      ({ name }) => name === 'testcase' || isJunitRoot(name) || (mayBeOfRetry && RETRIES.includes(name)),
    );
  }

  #closeElement(): void {
    const element = this.#open.pop();
    if (element?.name === 'testcase') this.#closeCase(element);
    else if (element && isJunitRoot(element.name)) this.#closeSuite(element);
    else if (this.#open.length > 0) return;
    this.#heldBytes = 0;
    this.#heldFrom = this.#line;
    if (this.#open.length === 0) throw END_OF_DOCUMENT;
  }

  #closeCase(testCase: XmlElement): void {
    const failed = this.#failedCase;
    if (failed && isTeardownOf(failed, testCase)) {
      failed.children.push(...testCase.children);
      this.#giveFailedCase();
      return;
    }
    this.#giveFailedCase();
    if (childrenNamed(testCase, 'failure').length > 0) this.#failedCase = testCase;
    else this.#results.test(resultOf(testCase, this.#suiteNames, this.#sources));
  }

  #giveFailedCase(): void {
    if (this.#failedCase) this.#results.test(resultOf(this.#failedCase, this.#suiteNames, this.#sources));
    this.#failedCase = null;
  }

  #closeSuite(suite: XmlElement): void {
    this.#giveFailedCase();
    const name = suiteName(suite);
    const errors = childrenNamed(suite, ...FAILURES).map((failure) => errorOf(failure, suite, this.#sources));
    const diagnostics = {
      duration_ms: durationOf(suite),
      started_at: startOf(suite),
      ...keysOf(errors),
      ...outputIn(suite),
    };
    const result = { name: name || 'tests', ok: errors.length === 0, diagnostics, line: this.#line };
    if (name !== '') {
      this.#suiteNames.pop();
      this.#results.leave(result);
    } else if (!result.ok) this.#results.test(result);
  }

  #endDocument(): void {
    const results = this.#results;
    if (this.#claimsFailureAt > 0 && !this.#sawFailure && !results.failed) {
      results.problem('the totals of the XML have a failure that no test case shows', this.#claimsFailureAt);
    } else if (results.isEmpty && !results.failed && !this.#mayBeEmpty) {
      results.problem('the XML holds no test case, so the tests may have failed to load', this.#line);
    }
    results.end('the XML', this.#line);
  }
}
