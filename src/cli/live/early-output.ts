// A report shows what a test printed together with its result, which for a slow, hanging or paused test is too late.
// So output that has waited for a moment is shown at once, while its file is the only one that is running.
import { fileLabel } from '../../account/words.js';
import { type DeclaredTest, type FileRun, namesOf, type Outcome, type RunEvent } from '../../channel/events.js';
import type { StreamName } from '../../channel/journal.js';
import { obtain } from '../../common/memoized.js';
import type { TestNode } from '../../tap/results.js';
import { now, Running } from './running.js';
import type { Screen } from './screen.js';

const TICK_MS = 50;
/** Characters that wait for one test. Beyond this the oldest are dropped here, and only the report has them. */
const MAX_WAITING = 1 << 16;

/** The output of a test, or of a file outside its tests. */
interface Source {
  readonly run: FileRun;
  readonly title: string;
  readonly since: number;
  waiting: { readonly stream: StreamName; text: string }[];
  length: number;
  isShown: boolean;
  isWhole: boolean;
}

const keyOf = (name: string, { stdout, stderr }: { stdout?: unknown; stderr?: unknown }): string =>
  JSON.stringify([name, stdout, stderr]);

export class EarlyOutput {
  readonly #running = new Running();
  readonly #sources = new Map<DeclaredTest | FileRun, Source>();
  /** The results whose output has been shown whole, until the report asks for them. */
  readonly #shown: string[] = [];
  #timer: NodeJS.Timeout | undefined;

  /** `sharesReport`: the screen is also where the report goes. */
  constructor(
    private readonly screen: Screen,
    private readonly delayMs: number,
    private readonly sharesReport: boolean,
  ) {}

  take(event: RunEvent): void {
    if (!('run' in event) || event.run.role === 'sum') return;
    this.#running.take(event);
    const { run } = event;
    if (event.type === 'print') this.#add(run, event.test, event.stream, event.text);
    else if (event.type === 'end') this.#end(event.test, event.test.name, event.outcome);
    else if (event.type === 'fileEnd') this.#end(run, run.file.name, event.outcome);
    else if (event.type === 'discard') this.#sources.delete(run);
  }

  /** The result as the report should show it: without output that is on the screen already. */
  withoutShown(node: TestNode): TestNode {
    const index = this.#shown.length > 0 ? this.#shown.indexOf(keyOf(node.name, node.diagnostics)) : -1;
    if (index === -1) return node;
    this.#shown.splice(index, 1);
    const { stdout: _stdout, stderr: _stderr, ...diagnostics } = node.diagnostics;
    return { ...node, diagnostics, rawDiagnostics: node.rawDiagnostics };
  }

  #add(run: FileRun, test: DeclaredTest | undefined, stream: StreamName, text: string): void {
    const source = obtain(this.#sources, test ?? run, () => {
      const title = [
        fileLabel({ file: run.file.name, project: run.file.project }),
        ...(test ? namesOf(test) : []),
      ].join(' > ');
      return { run, title, since: now(), waiting: [], length: 0, isShown: false, isWhole: true };
    });
    const last = source.waiting.at(-1);
    if (last?.stream === stream) last.text += text;
    else source.waiting.push({ stream, text });
    source.length += text.length;
    if (source.length > 2 * MAX_WAITING) dropOldest(source);
    this.#timer ??= setTimeout(() => this.#tick(), TICK_MS).unref();
  }

  #end(owner: DeclaredTest | FileRun, name: string, { diagnostics }: Outcome): void {
    const source = this.#sources.get(owner);
    this.#sources.delete(owner);
    if (!source?.isShown) return;
    this.#show(source);
    if (this.sharesReport && source.isWhole) this.#shown.push(keyOf(name, diagnostics));
  }

  #tick(): void {
    const [only, other] = this.#running.files;
    const due = now() - this.delayMs;
    const waiting = [...this.#sources.values()].filter(({ length }) => length > 0);
    for (const source of waiting) if (source.run === only && !other && source.since <= due) this.#show(source);
    this.#timer = waiting.length > 0 ? setTimeout(() => this.#tick(), TICK_MS).unref() : undefined;
  }

  #show(source: Source): void {
    for (const { stream, text } of source.waiting.splice(0)) this.screen.output(source.title, stream, text);
    source.length = 0;
    source.isShown = true;
  }
}

function dropOldest(source: Source): void {
  let room = MAX_WAITING;
  const kept = source.waiting.toReversed().flatMap(({ stream, text }) => {
    const end = room > 0 ? text.slice(-room) : '';
    room -= end.length;
    return end === '' ? [] : { stream, text: end };
  });
  source.waiting = kept.reverse();
  source.length = MAX_WAITING - room;
  source.isWhole = false;
}
