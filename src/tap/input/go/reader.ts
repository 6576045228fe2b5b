// Reads `go test -json`: a suite for each package. The events of tests and packages interleave, so the oldest package
// gives each of its top-level tests as it ends, and the other packages wait for their turn.
import { attempt } from '../../../common/errors.js';
import { isMapping, type Mapping } from '../../../common/objects.js';
import type { TapEvent } from '../../events.js';
import { MAX_BLOCK_BYTES, resultTooLong } from '../../parse/limits.js';
import { ResultEvents } from '../result-events.js';
import type { FormatReader, InputOptions, SourceFinder } from '../run.js';
import { GO_BUILD_FAILURE } from '../signs.js';
import { createNode, type GoNode, type GoOutcome, resultOf } from './results.js';

interface GoPackage {
  /** Its children are the top-level tests that have ended and have not been given yet. */
  readonly node: GoNode;
  /** By their full names. */
  readonly running: Map<string, GoNode>;
  readonly topLevel: Set<GoNode>;
  hasEnded: boolean;
  hasFailedTest: boolean;
}

/** `go tool test2json` gives no package unless it is told one. */
const NO_PACKAGE = 'go test';

const asText = (value: unknown): string => (typeof value === 'string' ? value : '');
const isOutcome = (action: unknown): action is GoOutcome => action === 'pass' || action === 'fail' || action === 'skip';

function append(node: GoNode, text: string): void {
  node.output += text;
  if (node.output.length > MAX_BLOCK_BYTES) throw resultTooLong(node.line);
}

export class GoReader implements FormatReader {
  readonly format = 'go';
  readonly takesParts = false;
  readonly #results: ResultEvents;
  readonly #sources: SourceFinder | undefined;
  readonly #running = new Map<string, GoPackage>();
  /** The packages that have not been given whole, oldest first. */
  readonly #queue: GoPackage[] = [];
  #hasEnteredOldest = false;
  /** The compiler's output, by import path. A failed build is removed when a package names it. */
  readonly #builds = new Map<string, GoNode>();
  readonly #unclaimedBuilds = new Set<GoNode>();

  constructor(emit: (event: TapEvent) => void, { sources }: InputOptions) {
    this.#results = new ResultEvents(emit);
    this.#sources = sources;
  }

  line(whole: string, line: number): string | null {
    const text = whole.trim();
    const [, unbuilt, why] = GO_BUILD_FAILURE.exec(text) ?? [];
    if (unbuilt !== undefined) {
      this.#event({ Action: 'output', Package: unbuilt, Output: `${why}\n` }, line);
      this.#event({ Action: 'fail', Package: unbuilt }, line);
      return null;
    }
    if (!text.startsWith('{')) return whole;
    const event: unknown = attempt(() => JSON.parse(text));
    if (event === undefined) this.#results.problem('the line is not valid JSON, so it may have been cut short', line);
    else if (isMapping(event) && typeof event.Action === 'string') this.#event(event, line);
    else return whole;
    return null;
  }

  end(lastLine: number): void {
    for (const goPackage of [...this.#running.values()]) {
      const { node } = goPackage;
      this.#results.problem(`the package ${node.name} has no result, so the output may have been cut short`, lastLine);
      this.#endPackage(goPackage, 'fail', lastLine);
    }
    for (const build of this.#unclaimedBuilds) this.#results.test(resultOf(build, false, (name) => name));
    this.#results.end('the output of go test', lastLine);
  }

  #event(event: Mapping, line: number): void {
    const { Action: action, Elapsed: elapsed } = event;
    if (action === 'build-output' || action === 'build-fail') {
      this.#build(event, line);
      return;
    }
    const goPackage = this.#packageNamed(asText(event.Package) || NO_PACKAGE, line);
    const testName = asText(event.Test);
    const starts = action === 'run' || (isOutcome(action) && !goPackage.running.has(testName));
    if (testName !== '' && starts) this.#startTest(goPackage, testName, line);
    const node = goPackage.running.get(testName) ?? goPackage.node;
    append(node, asText(event.Output).replace(/^FAIL\t\S+ \[(.+)\]$/m, '$1'));
    if (!isOutcome(action)) return;
    node.seconds = typeof elapsed === 'number' ? elapsed : undefined;
    if (testName === '') {
      this.#claimBuild(node, asText(event.FailedBuild));
      this.#endPackage(goPackage, action, line);
      return;
    }
    node.outcome = action;
    node.line = line;
    goPackage.running.delete(testName);
    if (goPackage.topLevel.delete(node)) goPackage.node.children.push(node);
    this.#giveResults();
  }

  #build({ Action: action, ImportPath: importPath, Output: output }: Mapping, line: number): void {
    const path = asText(importPath);
    const build = this.#builds.get(path) ?? createNode(path, line);
    this.#builds.set(path, build);
    append(build, asText(output).replace(/^# .*\n/, ''));
    if (action !== 'build-fail') return;
    build.outcome = 'fail';
    this.#unclaimedBuilds.add(build);
  }

  #claimBuild(node: GoNode, importPath: string): void {
    const build = this.#builds.get(importPath);
    if (!build) return;
    this.#unclaimedBuilds.delete(build);
    node.output = `${node.output.trimEnd()}:\n${build.output}`;
  }

  #packageNamed(name: string, line: number): GoPackage {
    const known = this.#running.get(name);
    if (known) return known;
    const node = createNode(name, line);
    const goPackage = { node, running: new Map(), topLevel: new Set<GoNode>(), hasEnded: false, hasFailedTest: false };
    this.#running.set(name, goPackage);
    this.#queue.push(goPackage);
    return goPackage;
  }

  /** A subtest's own name may hold a `/`, so its parent is the running test with the longest name that fits. */
  #startTest({ running, topLevel }: GoPackage, name: string, line: number): void {
    let slash = name.lastIndexOf('/');
    while (slash > 0 && !running.has(name.slice(0, slash))) slash = name.lastIndexOf('/', slash - 1);
    const parent = slash > 0 ? running.get(name.slice(0, slash)) : undefined;
    const node = createNode(parent ? name.slice(slash + 1) : name, line);
    if (parent) parent.children.push(node);
    else topLevel.add(node);
    running.set(name, node);
  }

  #endPackage(goPackage: GoPackage, outcome: GoOutcome, line: number): void {
    const { node, running, topLevel } = goPackage;
    // A benchmark that passes has no event for its result.
    for (const [name, test] of running) {
      const isBenchmark = name.startsWith('Benchmark') && (test.children.length > 0 || test.output.includes(' ns/op'));
      if (outcome === 'pass' || isBenchmark) test.outcome = 'pass';
    }
    for (const test of topLevel) node.children.push(test);
    node.outcome = outcome === 'fail' ? 'fail' : 'pass';
    node.line = line;
    goPackage.hasEnded = true;
    this.#running.delete(node.name);
    this.#giveResults();
  }

  #giveResults(): void {
    for (let oldest = this.#queue[0]; oldest; oldest = this.#queue[0]) {
      const { node } = oldest;
      const pathOf = (name: string) => this.#sources?.goFile(node.name, name) ?? name;
      if (!this.#hasEnteredOldest) this.#results.enter(node.name, node.line);
      this.#hasEnteredOldest = true;
      for (const test of node.children.splice(0)) if (this.#giveTest(test, pathOf)) oldest.hasFailedTest = true;
      if (!oldest.hasEnded) return;
      this.#results.leave(resultOf(node, oldest.hasFailedTest, pathOf));
      this.#queue.shift();
      this.#hasEnteredOldest = false;
    }
  }

  /** Returns whether the test failed. */
  #giveTest(test: GoNode, pathOf: (name: string) => string): boolean {
    if (test.children.length > 0) this.#results.enter(test.name, test.line);
    const hasFailedChild = test.children.filter((child) => this.#giveTest(child, pathOf)).length > 0;
    const result = resultOf(test, hasFailedChild, pathOf);
    if (test.children.length > 0) this.#results.leave(result);
    else this.#results.test(result);
    return !result.ok || hasFailedChild;
  }
}
