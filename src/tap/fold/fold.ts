// From events to the result tree, the counts and the verdict. Nothing else computes them.
import { NOTICE_PREFIX } from '../diagnostics.js';
import { skippedTestIn } from '../dialects/comments.js';
import type { CommentEvent, PointEvent, TapEvent } from '../events.js';
import { ParsedPoint } from '../parse/point-event.js';
import type { FoldListener, Keep, Problem, Summary, TestNode } from '../results.js';
import { Commentary, NO_LINES } from './commentary.js';
import { DocumentResults } from './document-results.js';
import { isPlainPass } from './point-keys.js';
import { ResultNode } from './test-node.js';

export interface FoldOptions {
  /** The default is `all`. */
  keep?: Keep | undefined;
  listener?: FoldListener | undefined;
}

export interface Fold {
  event(event: TapEvent): void;
  end(): Summary;
}

/** Limits the warnings kept: output that quotes TAP can cause one on every line. */
const MAX_WARNINGS = 100;
const NO_POINT = { ok: false, id: null, directive: null, reason: null, durationMs: null } as const;

const byLine = (problems: Problem[]): Problem[] => problems.sort((one, other) => one.line - other.line);

export class ResultFold implements Fold {
  readonly #keepAll: boolean;
  readonly #listener: FoldListener;
  readonly #onPass: ((count: number) => void) | undefined;
  readonly #commentary: Commentary;
  readonly #root = new DocumentResults(null, null, []);
  readonly #warnings: Problem[] = [];
  readonly #unnumbered: TestNode[] = [];
  readonly #notices: string[] = [];
  #document = this.#root;
  /** The subtest that the next point closes. */
  #closed: DocumentResults | null = null;
  /** The last node, while details of it may still be coming. */
  #described: ResultNode | null = null;
  /** Whether the last test that passed had no YAML block. */
  #passedBare = false;
  /** The line of the last `# Subtest` comment. */
  #announcedAt = -1;
  #coverage: TestNode | null = null;
  #bailout: string | null = null;
  #skipReason: string | null = null;

  /** With `onPass` and `keep: 'failures'`, most passing tests get no node, and it is called in place of the listener. */
  constructor({ keep = 'all', listener = {} }: FoldOptions, onPass?: (count: number) => void) {
    this.#keepAll = keep === 'all';
    this.#listener = listener;
    this.#onPass = this.#keepAll ? undefined : onPass;
    this.#commentary = new Commentary(!this.#keepAll);
  }

  event(event: TapEvent): void {
    switch (event.type) {
      case 'point':
        this.#point(event);
        break;
      case 'comment':
        this.#comment(event);
        break;
      case 'text':
        this.#commentary.addText(event.text);
        break;
      case 'subtest':
        this.#interrupt();
        this.#document.announce(event.name);
        this.#announcedAt = event.line;
        break;
      case 'open':
        this.#interrupt();
        this.#document = new DocumentResults(this.#document, event.name, this.#commentary.takeLoose());
        if (event.stream) this.#commentary.restart(event.depth + 1);
        break;
      case 'close':
        this.#close(event.terminated, event.line);
        break;
      case 'plan':
        this.#interrupt();
        if (event.depth === 0) this.#skipReason = event.end === 0 ? (event.reason ?? '') : null;
        break;
      case 'bailout':
        this.#interrupt();
        this.#bailout ??= event.reason;
        break;
      case 'version':
        this.#version(event.version, event.depth);
        break;
      case 'problem':
        this.#document.at(event.depth).addProblem({ line: event.line, message: event.message });
        break;
      case 'warning':
        this.#warn({ line: event.line, message: event.message });
        break;
      case 'pragma':
        break;
    }
  }

  /** Counts passing tests that follow another test of their document, in place of their events. Needs `onPass`. */
  addPasses(count: number): void {
    this.#document.addPasses(count);
    this.#onPass?.(count);
  }

  end(): Summary {
    this.#settle();
    const root = this.#root;
    return {
      ok: !root.failed && this.#bailout === null,
      counts: root.counts,
      failedSuites: root.failedSuites,
      bailout: this.#bailout,
      problems: byLine(root.problems),
      warnings: byLine(this.#warnings),
      notices: this.#notices,
      skipReason: this.#skipReason,
      trailer: this.#commentary.takeLoose(),
      tests: root.children.filter((node) => node !== this.#coverage),
      unnumbered: this.#unnumbered,
      coverage: this.#coverage,
    };
  }

  /**
   * The result that the listener has not been given yet, although its test is over: that of the parser's pending point,
   * or of a failure that more lines may describe. `mayChange` says that a YAML block is still to be expected.
   */
  preview(point: PointEvent | null): { node: TestNode; mayChange: boolean } | null {
    if (!point) return this.#described?.ok === false ? { node: this.#described, mayChange: false } : null;
    this.#settle();
    // Node announces each point, and writes its block with it.
    if (this.#closed || (point.yaml === null && this.#announcedAt === point.line - 1)) return null;
    const commentary = this.#commentary;
    const node = new ResultNode(point, null, commentary.peek(point), commentary.groupOf(point));
    this.#document.reveal(node.name, this.#listener);
    return { node, mayChange: point.yaml === null && commentary.version !== null && !(point.ok && this.#passedBare) };
  }

  #version(version: number, depth: number): void {
    const commentary = this.#commentary;
    if (depth === commentary.rootDepth || commentary.version === null) commentary.version = version;
  }

  #warn(warning: Problem): void {
    if (this.#warnings.length < MAX_WARNINGS) this.#warnings.push(warning);
    else if (this.#warnings.length === MAX_WARNINGS) {
      this.#warnings.push({ line: warning.line, message: 'further warnings are left out' });
    }
  }

  #comment({ text, line, depth }: CommentEvent): void {
    const commentary = this.#commentary;
    const isOwnLevel = depth === commentary.rootDepth && depth === this.#document.depth && !this.#closed;
    const skipped = isOwnLevel ? skippedTestIn(text, commentary.isTape) : null;
    if (skipped) this.#skipWithoutPoint(skipped, line);
    else if (depth === 0 && text.startsWith(NOTICE_PREFIX)) this.#notices.push(text.slice(NOTICE_PREFIX.length));
    else commentary.addComment(text, depth);
    if (!commentary.describing) this.#settle();
  }

  #skipWithoutPoint(name: string, line: number): void {
    this.#settle();
    const { depth } = this.#document;
    const point = new ParsedPoint({ ...NO_POINT, ok: true, directive: 'skip', name }, line, depth, null);
    const node = new ResultNode(point, null, NO_LINES, null);
    if (depth === 0 && this.#keepAll) this.#unnumbered.push(node);
    this.#document.reveal(name, this.#listener);
    this.#document.add(node, null, this.#keepAll && depth > 0);
    this.#listener.result?.(node);
  }

  #interrupt(): void {
    this.#settle();
    this.#commentary.interrupt();
  }

  #settle(): void {
    const node = this.#described;
    if (!node) return;
    this.#described = null;
    const details = this.#commentary.takeDetails();
    if (details.length > 0) node.details = node.details.concat(details);
    if (!node.ok) this.#listener.result?.(node);
  }

  #point(point: PointEvent): void {
    this.#settle();
    const inside = this.#closed;
    this.#closed = null;
    const lines = this.#commentary.reach(point);
    if (point.ok) this.#passedBare = point.yaml === null;
    if (this.#onPass && !inside && this.#document.childCount > 0 && isPlainPass(point)) {
      this.addPasses(1);
      return;
    }
    const preamble = inside ? inside.preamble.concat(lines) : lines;
    const node = new ResultNode(point, inside, preamble, this.#commentary.groupOf(point));
    this.#add(node, inside);
    if (this.#commentary.describing) this.#described = node;
    // A passing node is announced without waiting for its details, which few have.
    if (node.ok || !this.#commentary.describing) this.#listener.result?.(node);
  }

  #add(node: TestNode, inside: DocumentResults | null): void {
    const document = this.#document;
    if (document.childCount === 0) document.reveal(node.name, this.#listener);
    if (node.kind === 'coverage' && node.depth === 0) this.#coverage = node;
    if (inside && node.status !== 'pass' && node.status !== 'fail') {
      for (const problem of inside.problems) this.#warn(problem);
    }
    document.add(node, inside, this.#keepAll);
  }

  #close(terminated: boolean, line: number): void {
    this.#interrupt();
    const inside = this.#document;
    this.#document = inside.parent ?? inside;
    if (inside.depth === this.#commentary.rootDepth) this.#commentary.restart(0);
    if (terminated) this.#closed = inside;
    else if (inside.childCount > 0) {
      const point = new ParsedPoint({ ...NO_POINT, name: inside.name ?? '' }, line, this.#document.depth, null);
      const node = new ResultNode(point, inside, inside.preamble, null, true);
      this.#add(node, inside);
      this.#listener.result?.(node);
    } else {
      this.#commentary.putBack(inside.preamble);
      for (const problem of inside.problems) this.#document.addProblem(problem);
    }
  }
}

/** Feed it every event of a stream, those that the parser emits at its end too, and then call `end`. */
export function createFold(options: FoldOptions = {}): Fold {
  const fold = new ResultFold(options);
  return { event: (event) => fold.event(event), end: () => fold.end() };
}
