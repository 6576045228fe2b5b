// The tests and suites declared in one scope, from their declaration until they have a result.
import { obtain } from '../../common/memoized.js';

const NONE: readonly never[] = [];

export class Children<Child> {
  #declared: Child[] | undefined;
  #building: Promise<unknown> | undefined;
  #namesakes: Map<string, number> | undefined;
  #leftOut: Map<string, Child[]> | undefined;
  #unfinished = 0;
  #reported = 0;
  #needOnly = false;

  /** Those that have been neither queued nor left out yet. */
  get declared(): readonly Child[] {
    return this.#declared ?? NONE;
  }

  /** False for a suite between the start of its tests and its `after` hooks, and after those. */
  get open(): boolean {
    return this.#declared !== undefined;
  }

  /** Pending while more are being declared: by a suite's body, or by the suites among `declared`. */
  get building(): Promise<unknown> | undefined {
    return this.#building;
  }

  /** How many are declared, waiting or running. */
  get unfinished(): number {
    return this.#unfinished;
  }

  get reported(): number {
    return this.#reported;
  }

  /** Whether those without the `only` option are left out. */
  get needOnly(): boolean {
    return this.#needOnly;
  }

  requireOnly(required: boolean): void {
    this.#needOnly = required;
  }

  /** How many of that name the file has declared here before. Files that share a process share the root. */
  countNamesake(name: string, file: number): number {
    const key = `${file} ${name}`;
    this.#namesakes ??= new Map();
    const earlier = this.#namesakes.get(key) ?? 0;
    this.#namesakes.set(key, earlier + 1);
    return earlier;
  }

  /** Notes a child that does not run, for the snapshots of its namesakes. */
  noteLeftOut(name: string, file: number, child: Child): void {
    this.#leftOut ??= new Map();
    obtain(this.#leftOut, `${file} ${name}`, () => []).push(child);
  }

  namesakesOf(name: string, file: number): { count: number; leftOut: readonly Child[] } {
    const key = `${file} ${name}`;
    return { count: this.#namesakes?.get(key) ?? 0, leftOut: this.#leftOut?.get(key) ?? NONE };
  }

  reopen(): void {
    this.#declared ??= [];
  }

  add(child: Child): void {
    this.#declared ??= [];
    this.#declared.push(child);
    this.expectOne();
  }

  /** Counts a child that is declared and run elsewhere: in a worker thread. */
  expectOne(): void {
    this.#unfinished++;
  }

  startBuilding(until: Promise<unknown>): void {
    this.#building = until;
  }

  finishBuilding(): void {
    this.#building = undefined;
  }

  takeDeclared(): readonly Child[] {
    const { declared } = this;
    this.#declared = undefined;
    return declared;
  }

  /** One child is over: with a result, or left out. */
  finishOne(reported: boolean): void {
    this.#unfinished--;
    if (reported) this.#reported++;
  }
}
