// Gives each line its meaning in the document that it stands in, and judges the stream at its end.
import { describeText } from '../dialects/departures.js';
import { FormatGuess } from '../dialects/other-formats.js';
import { ProducerVerdict } from '../dialects/verdicts.js';
import type { TapEvent } from '../events.js';
import type { Document } from './document.js';
import { Nesting } from './nesting.js';
import type { ReadingRules } from './rules.js';
import type { Line, PlanLine, PointLine, VersionLine } from './syntax.js';

/** Lines that are whole in themselves. A point is not: a YAML block or a brace may follow. */
export type SimpleLine = Exclude<Line, PointLine>;

export class Structure {
  readonly nesting: Nesting;
  bailedOut = false;
  /** Whether a top-level point has failed, or the top-level document has a problem. */
  failed = false;
  /** The line of the top-level version; 0 without one. */
  versionLine = 0;
  version: number | null = null;
  readonly #emit: (event: TapEvent) => void;
  readonly #rules: ReadingRules;
  readonly #strict: boolean;
  readonly #otherFormat = new FormatGuess();
  readonly #verdict: ProducerVerdict | null;
  #sawText = false;
  /** The line of a version after a finished stream. A second plan clears it, as that is then reported instead. */
  #restart: number | null = null;

  constructor(emit: (event: TapEvent) => void, rules: ReadingRules) {
    this.#emit = (event) => {
      this.failed ||= event.type === 'problem' && event.depth === 0;
      emit(event);
    };
    this.nesting = new Nesting(this.#emit, rules);
    this.#rules = rules;
    this.#strict = rules.strict;
    this.#verdict = rules.strict ? null : new ProducerVerdict(this.nesting.root);
  }

  /** Counts a point and closes the subtest before it. Returns its document; null when it is not TAP where it stands. */
  addPoint(point: PointLine, indent: number, line: number): Document | null {
    const { nesting } = this;
    const document = nesting.enter(indent, line);
    if (!document || (document !== nesting.top && !nesting.closeWith(point, document, line))) return null;
    nesting.start();
    const isOutOfPlace = point.id !== null && point.id !== document.count + 1;
    const isStray = isOutOfPlace && document.depth === 0 && this.#rules.hasStrayNumber(point);
    this.#fault(document.addPoint(isStray ? null : point.id, line), line, document.depth);
    if (!point.ok && this.#rules.sharesNumber(point)) document.expectedGap = -1;
    return document;
  }

  /** Returns false when the line is not TAP where it stands. */
  add(content: SimpleLine, indent: number, line: number): boolean {
    switch (content.kind) {
      case 'blank':
        return true;
      case 'comment':
        return this.#comment(content.text, indent, line);
      case 'subtest':
        return this.#subtest(content.name, indent, line);
      case 'version':
        return this.#version(content, indent, line);
      case 'plan':
        return this.#plan(content, indent, line);
      case 'pragma':
        return this.#pragma(content.key, content.enabled, indent, line);
      case 'bailout':
        return this.#bailOut(content.reason, indent, line);
      case 'closeBrace':
        return this.nesting.closeBrace(indent, line);
      default:
        return false;
    }
  }

  /** Passes on a line that is not TAP. `quoted` text, as in a YAML block, is not suspected of being a result. */
  addText(whole: string, indent: number, line: number, quoted = false): void {
    const { depth, indent: margin, strict } = this.nesting.around(indent);
    const text = whole.slice(margin);
    this.#emit({ type: 'text', line, depth, text });
    if (this.bailedOut) return;
    this.#sawText = true;
    if (indent === 0 && this.#rules.takesNumber(text)) this.nesting.root.expectedGap++;
    if (!quoted && depth === 0) this.#verdict?.text(text, line);
    if (!this.#versioned && !this.nesting.root.planned) this.#otherFormat.see(whole);
    if (this.#strict) this.#fault(describeText(text), line, 0);
    else if (strict) this.#fault('the line is not TAP, and "pragma +strict" is on', line, depth);
    else if (!quoted && /^\s*not\s+ok\b/.test(text)) {
      const message = `"not ok" is not counted here: ${describeText(text)}`;
      this.#emit({ type: 'warning', line, depth, message });
    }
  }

  end(line: number): void {
    if (this.bailedOut) return;
    const { nesting } = this;
    const { root } = nesting;
    const cutInSubtest = nesting.top !== root && nesting.around(root.indent + 4).started;
    nesting.abandon(root, line);
    nesting.checkPlan(root);
    if (this.#restart !== null) this.#fault('a second stream begins, and is cut short', this.#restart, 0);
    if (root.started && !this.#versioned && this.#strict) this.#fault('the stream has no version line', 1, 0);
    if (!root.planned && !cutInSubtest) this.#fault(this.#missingPlan(line), Math.max(line, 1), 0);
    const reported = this.failed ? null : this.#verdict?.failure;
    if (reported) this.#fault(reported.message, reported.line, 0);
  }

  #missingPlan(lines: number): string {
    if (this.nesting.root.started) return `the stream has no plan, so it may have been cut short${this.#hint}`;
    return `no TAP found in the input${lines === 0 ? ', which is empty' : this.#hint}`;
  }

  get #versioned(): boolean {
    return this.versionLine > 0;
  }

  get #hint(): string {
    return this.#versioned ? '' : this.#otherFormat.hint;
  }

  #fault(message: string | null, line: number, depth: number): void {
    if (message !== null) this.#emit({ type: 'problem', line, depth, message });
  }

  #comment(text: string, indent: number, line: number): true {
    const { nesting } = this;
    const { announced, flavor, indent: margin } = nesting.top;
    if (announced !== null && !flavor.looseNesting && indent >= margin + 4) nesting.open(margin + 4, line);
    this.#emit({ type: 'comment', line, depth: nesting.around(indent).depth, text });
    if (indent === 0) this.#verdict?.comment(text, line);
    return true;
  }

  #subtest(name: string, indent: number, line: number): true {
    const document = this.nesting.enterInnermost(indent, line);
    if (!document) return this.#comment(name ? `Subtest: ${name}` : 'Subtest', indent, line);
    if (!document.started && document.name === null) document.ownName ??= name;
    document.announced = name;
    this.#emit({ type: 'subtest', line, depth: document.depth, name });
    return true;
  }

  #version({ version, flavor }: VersionLine, indent: number, line: number): boolean {
    const document = this.nesting.enterInnermost(indent, line, flavor.looseNesting || undefined);
    if (document?.depth === 0 && document.finished && (document.hasPoints || this.#versioned)) this.#restart ??= line;
    if (!document || document.started) return false;
    if (flavor.looseNesting) document.flavor = flavor;
    this.nesting.start();
    if (document.depth === 0) [this.versionLine, this.version] = [line, version];
    if (document.depth === 0 && line > 1 && this.#strict && !this.#sawText) {
      this.#fault('the version must be the first line', line, 0);
    }
    this.#emit({ type: 'version', line, depth: document.depth, version });
    return true;
  }

  #plan(plan: PlanLine, indent: number, line: number): boolean {
    const document = this.nesting.enterInnermost(indent, line);
    if (!document) return false;
    const { depth } = document;
    if (depth === 0) this.#restart = null;
    this.nesting.start();
    this.#emit({ type: 'plan', line, depth, start: plan.start, end: plan.end, reason: plan.reason });
    this.#fault(document.addPlan(plan, line), line, depth);
    if (depth === 0 && plan.end === 0 && !plan.hasComment && !this.#strict) {
      this.#emit({ type: 'warning', line, depth, message: 'the plan is 1..0 and gives no reason: no test ran' });
    }
    return true;
  }

  #pragma(key: string, enabled: boolean, indent: number, line: number): boolean {
    const document = this.nesting.enterInnermost(indent, line);
    if (!document) return false;
    if (key === 'strict') document.strict = enabled;
    this.#emit({ type: 'pragma', line, depth: document.depth, key, enabled });
    return true;
  }

  #bailOut(reason: string, indent: number, line: number): boolean {
    const document = this.nesting.enter(indent, line);
    if (!document) return false;
    this.bailedOut = true;
    this.#emit({ type: 'bailout', line, depth: document.depth, reason });
    this.nesting.unwind(line);
    return true;
  }
}
