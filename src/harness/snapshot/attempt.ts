// The snapshots of one attempt at a test, of either format, once they are text: each is compared, or else recorded.
import { AssertionError } from 'node:assert';
import type { SnapshotFormat } from '../../channel/snapshot-findings.js';
import { invalidState } from '../../common/argument-errors.js';
import { attempt } from '../../common/errors.js';
import { obtain } from '../../common/memoized.js';
import { withoutByteOrderMark } from '../../common/text.js';
import { fileError, readText, replaceText } from './disk.js';
import type { SnapshotFile } from './file.js';
import { FORMATS } from './format.js';
import type { InlineCall } from './inline/call.js';
import type { InlineUpdate } from './inline/update.js';
import { type Namesakes, offsetAmong } from './namesakes.js';

/** What all the attempts of a session share. */
export interface SharedSnapshots {
  /** Present while anything is recorded. */
  readonly inline: InlineUpdate | undefined;
  /** Whether a snapshot is recorded in place of being compared. */
  records(isMissing: boolean): boolean;
  fileOf(testFile: string | undefined, format: SnapshotFormat): SnapshotFile;
}

/** The attempt that takes the snapshots. */
export interface Taker {
  readonly filePath: string | undefined;
  readonly fullName: string;
  /** Where nothing may be recorded, in words that can follow "in": the value there is not known to be the right one. */
  unrecordable(): string | undefined;
  /** Is told that a snapshot is missing, before the error is thrown. */
  noteMissing(): void;
  /** Calls `undo` if the poll that is running misses. */
  undoOnMiss(undo: () => void): void;
  /** Present if a namesake of the test should have run before it, and has not. */
  readonly misplaced: { namesakes(): Namesakes; addCheck(check: () => void): void } | undefined;
}

/** A snapshot whose key is known only once its test has ended. `origin` has the stack of its call. */
interface Deferred {
  readonly number: number;
  readonly value: string;
  readonly origin: Error;
}

const RUN_WHOLE_FILE = 'a test that runs without the earlier tests of its name; run the whole file';

const advice = (unrecordable: string | undefined, usual: string): string =>
  unrecordable ? `An update records nothing in ${unrecordable}.` : usual;

export class AttemptSnapshots {
  readonly #undo: (() => void)[] = [];
  readonly #deferred = new Map<string, { taken: number; entries: Deferred[] }>();
  #discarded = false;

  constructor(
    private readonly store: SharedSnapshots,
    readonly taker: Taker,
  ) {}

  /** The test's next entry in its snapshot file. Without `text`, this only uses up the entry's number. */
  entry(format: SnapshotFormat, text: string | undefined, hint?: string): void {
    // An attempt that timed out may still be running, and must not take the numbers of the next.
    if (this.#discarded) return;
    const { filePath, fullName, misplaced } = this.taker;
    const name = hint ? `${fullName} > ${hint}` : fullName;
    const file = this.store.fileOf(filePath, format);
    const value = text === undefined ? undefined : FORMATS[format].valueOf(text);
    const counter = file.counterOf(filePath ?? '', name);
    if (misplaced) {
      this.#defer(file, name, value, misplaced);
      return;
    }
    const number = counter.take();
    this.#onUndo(() => counter.giveBack(number));
    if (value !== undefined) this.#settle(file, `${name} ${number}`, value, this.taker.unrecordable());
  }

  /** Unlike the others, it is written at once, as the test may go on to read it. */
  wholeFile(path: string, text: string): void {
    if (this.#discarded) return;
    const unrecordable = this.taker.unrecordable();
    const stored = readText(path);
    if (!unrecordable && this.store.records(stored === undefined)) {
      this.#onUndo(replaceText(path, text));
      return;
    }
    if (stored === undefined) throw this.#missingFile(path, unrecordable);
    // A checkout may have added a byte order mark and turned LF into CRLF.
    const unmarked = text.startsWith('\ufeff') ? stored : withoutByteOrderMark(stored);
    const expected = text.includes('\r\n') ? unmarked : unmarked.replaceAll('\r\n', '\n');
    if (text !== expected) throw this.#mismatch(`Snapshot file '${path}'`, text, expected, unrecordable);
  }

  /** `expected` is the text that the call's snapshot stands for. */
  inline(call: InlineCall, expected: string | undefined): void {
    if (this.#discarded) return;
    const unrecordable = this.taker.unrecordable();
    const matched = expected === call.text;
    const records = matched || (!unrecordable && this.store.records(expected === undefined));
    const forget = records && this.store.inline?.record(call, matched);
    if (forget) this.#onUndo(forget);
    if (forget || matched) return;
    if (expected !== undefined) throw this.#mismatch('The inline snapshot', call.text, expected, unrecordable);
    throw invalidState(`The inline snapshot is missing. ${this.#missing(unrecordable)}`);
  }

  /** Takes back what the attempt has recorded, and gives its numbers to the next one. */
  readonly discard = (): void => {
    this.#discarded = true;
    for (const undo of this.#undo.splice(0).reverse()) undo();
  };

  #onUndo(action: () => void): void {
    let isDone = false;
    const undo = (): void => {
      if (!isDone) action();
      isDone = true;
    };
    this.#undo.push(undo);
    this.taker.undoOnMiss(undo);
  }

  #settle(file: SnapshotFile, key: string, value: string, unrecordable: string | undefined): void {
    file.asked.add(key);
    this.#onUndo(() => file.asked.delete(key));
    // An update does not read the file, so that it can replace a malformed one.
    if (!unrecordable && (this.store.records(false) || this.store.records(!file.stored?.has(key)))) {
      file.recorded.set(key, value);
      this.#onUndo(() => file.recorded.delete(key));
      return;
    }
    if (!file.stored) throw this.#missingFile(file.path, unrecordable);
    const stored = file.stored.get(key);
    if (stored === undefined) {
      const error = invalidState(`Snapshot '${key}' not found in '${file.path}'. ${this.#missing(unrecordable)}`);
      throw Object.assign(error, { snapshot: key, filename: file.path });
    }
    const [actual, expected] = [value, stored].map(FORMATS[file.format].textOf) as [string, string];
    if (actual !== expected) throw this.#mismatch(`Snapshot '${key}'`, actual, expected, unrecordable);
  }

  #defer(file: SnapshotFile, name: string, value: string | undefined, test: NonNullable<Taker['misplaced']>): void {
    const series = obtain(this.#deferred, `${file.format} ${name}`, () => ({ taken: 0, entries: [] }));
    const number = ++series.taken;
    if (value !== undefined) series.entries.push({ number, value, origin: new Error() });
    this.#onUndo(() => {
      series.taken--;
      if (value !== undefined) series.entries.pop();
    });
    // Each check takes in all the entries so far, so only the first has work to do, unless a hook adds more.
    test.addCheck(() => this.#settleDeferred(file, name, series.entries.splice(0), test.namesakes()));
  }

  #settleDeferred(file: SnapshotFile, name: string, entries: readonly Deferred[], namesakes: Namesakes): void {
    if (entries.length === 0) return;
    const stored = attempt(() => file.countOf(name)) ?? 0;
    const found = offsetAmong(namesakes, file.format, stored, entries.at(-1)?.number ?? 0);
    const unrecordable = this.taker.unrecordable() ?? (found?.isConfirmed ? undefined : RUN_WHOLE_FILE);
    for (const { number, value, origin } of entries) {
      try {
        if (!found) throw invalidState(`The snapshots of '${name}' cannot be found in ${RUN_WHOLE_FILE}.`);
        this.#settle(file, `${name} ${found.offset + number}`, value, unrecordable);
      } catch (error) {
        throw Object.assign(error as Error, { stack: origin.stack?.replace(/^.*/, () => String(error)) });
      }
    }
  }

  /** Returns the advice for a missing snapshot. */
  #missing(unrecordable: string | undefined): string {
    this.taker.noteMissing();
    return advice(unrecordable, 'Run with --update-snapshots to record it.');
  }

  #missingFile(path: string, unrecordable: string | undefined): Error {
    const cause = Object.assign(new Error(`ENOENT: no such file or directory, open '${path}'`), { code: 'ENOENT' });
    return fileError('read', path, cause, `It does not exist. ${this.#missing(unrecordable)}`);
  }

  #mismatch(subject: string, actual: string, expected: string, unrecordable: string | undefined): Error {
    const update = advice(unrecordable, 'If the change is intended, run with --update-snapshots.');
    const message = `${subject} does not match. ${update}`;
    return new AssertionError({ message, actual, expected, operator: 'snapshot' });
  }
}
