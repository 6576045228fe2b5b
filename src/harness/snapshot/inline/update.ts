// Collects what each call of an inline snapshot gave in a test process, and works out the edits that the runner makes.
import type { SourceFindings } from '../../../channel/snapshot-findings.js';
import { attempt } from '../../../common/errors.js';
import { toPath } from '../../../common/paths.js';
import { originalPlace, placeOf } from '../../errors/callers.js';
import { realpathSync, statSync } from '../../originals.js';
import { readBytes } from '../disk.js';
import type { InlineCall } from './call.js';
import { byPath, changedSince, checkFindings, refusal } from './check.js';
import type { PlacedCall } from './edit.js';

type RecordedCall = PlacedCall & { readonly path: string; readonly matched: boolean };

const realPathOf = (path: string): string => attempt(() => realpathSync(path)) ?? path;

/** Make it before the test files load: it notes them as they are, to tell later whether they have changed. */
export class InlineUpdate {
  readonly #calls = new Set<RecordedCall>();
  readonly #startedAt = Date.now();
  /** Each source by its real path. Undefined for one that had changed before it could be noted. */
  readonly #loaded = new Map<string, Buffer | undefined>();

  constructor(testFiles: readonly string[]) {
    for (const path of testFiles) attempt(() => this.#loaded.set(realPathOf(path), readBytes(path)));
  }

  /** Returns the function that forgets the call. Undefined for a call from code without a file, which is not recorded. */
  record(call: InlineCall, matched: boolean): (() => void) | undefined {
    const running = placeOf(call.site);
    if (!running) return undefined;
    const place = originalPlace(running);
    const path = realPathOf(toPath(place.file));
    // Of a module that is no test file, only its time can tell that it is still what was loaded.
    const readIfOld = () => (statSync(path).mtimeMs < this.#startedAt ? readBytes(path) : undefined);
    if (!this.#loaded.has(path)) this.#loaded.set(path, attempt(readIfOld));
    const recorded = { ...call, place, path, matched };
    this.#calls.add(recorded);
    return () => this.#calls.delete(recorded);
  }

  finish(): { sources: SourceFindings[]; refusals: unknown[] } {
    const refusals: unknown[] = [];
    const sources = Array.from(byPath(this.#calls), ([path, calls]): SourceFindings => {
      try {
        const findings = this.#findingsFor(path, calls);
        checkFindings(path, [findings]);
        return findings;
      } catch (error) {
        refusals.push(error);
        return { path, calls: [], isRefused: true };
      }
    });
    return { sources, refusals };
  }

  #findingsFor(path: string, made: readonly RecordedCall[]): SourceFindings {
    const calls = made.map(({ place: { line, column }, text }) => ({ line, column, text }));
    const outdated = made.filter(({ matched }) => !matched);
    if (outdated.length === 0) return { path, calls };
    const loaded = this.#loaded.get(path);
    if (!loaded) throw changedSince(path);
    const source = loaded.toString();
    if (!loaded.equals(Buffer.from(source))) throw refusal(path, 'the file is not UTF-8');
    const { editsFor } = require('./edit.js') as typeof import('./edit.js');
    return { path, calls, change: { source, edits: editsFor(outdated, source, path) } };
  }
}
