// From the scripts that ran to an entry for each of their source files.
import { messageOf } from '../common/errors.js';
import { isInPackage } from '../common/paths.js';
import { type ParsedProgram, parseJavaScript } from '../syntax/parse.js';
import { ScriptCounts } from './counts/script.js';
import type { FileEntry } from './model/merge.js';
import type { FileCoverage } from './model.js';
import { placed, probesOf, withoutUnreached } from './place.js';
import type { Evaluation } from './recording/read.js';
import type { SourceFilter } from './source-filter.js';
import { originsOf, type SourceOrigin, type SourceTree } from './sources/origins.js';
import type { Source } from './sources/source.js';
import type { Arm, Inventory } from './syntax/items.js';

/** One text that ran under one path, however many times. */
interface AnalysedScript {
  sources: Source[];
  /** Absent when it has no sources to measure, or could not be analysed. */
  counts?: ScriptCounts;
  /** For each of its sources, the counts in the current part. Absent when one of them is unmeasured. */
  inPart?: (() => FileCoverage)[];
}

const NOT_SAVED = 'it was transformed in a process that ran without NODE_OPTIONS, or did not exit normally';

export class Measurement {
  readonly #project: SourceTree;
  readonly #filter: SourceFilter;
  readonly #scripts = new Map<string, Map<string, AnalysedScript>>();
  /** Entries are built last, when the counts of every process have been added. */
  readonly #pending: (() => FileEntry)[] = [];
  readonly #unloaded = new Set<string>();
  readonly #measured = new Set<Source>();
  readonly #empty = new Set<string>();
  /** The scripts that ran in the current part, and how often a source has been without counts: in all, and before it. */
  #part = new Set<AnalysedScript>();
  #gaps = 0;
  #gapsBeforePart = 0;

  constructor(project: SourceTree, filter: SourceFilter) {
    this.#project = project;
    this.#filter = filter;
  }

  add({ url, path, code: recorded, functions }: Evaluation): void {
    if (isInPackage(`/${this.#filter.relative(path)}`) && !this.#filter.hasDependencies) return;
    if (!functions) {
      this.addUnloaded(path);
      if (this.#filter.has(path)) this.#gaps++;
      return;
    }
    const code = recorded() ?? this.#codeOnDisk(path, functions);
    if (code === undefined) return;
    const versions = this.#scripts.get(path) ?? new Map<string, AnalysedScript>();
    const script = versions.get(code) ?? this.#analyse(code, path, url);
    this.#scripts.set(path, versions.set(code, script));
    if (!this.#part.has(script)) script.counts?.startPart();
    this.#part.add(script);
    try {
      script.counts?.add(functions);
    } catch (error) {
      script.counts = undefined;
      script.inPart = undefined;
      for (const source of script.sources) this.#unmeasured(source, messageOf(error), true);
    }
  }

  /** A part is what the processes of one test file recorded. */
  startPart(): void {
    this.#part = new Set();
    this.#gapsBeforePart = this.#gaps;
  }

  /** The sources that ran in the current part, each with only the items that it reached. Undefined if any is unmeasured. */
  reachedInPart(): FileCoverage[] | undefined {
    const scripts = [...this.#part];
    if (this.#gaps > this.#gapsBeforePart || scripts.some(({ inPart }) => !inPart)) return undefined;
    return scripts.flatMap(({ inPart = [] }) => inPart.map((entry) => withoutUnreached(entry())));
  }

  /** For a source that ran in an earlier run. It gives the items that `reachedInPart` left out then. */
  addKept(path: string): void {
    const source = this.#project.read(path);
    const inventory = source && this.#inventoryOf(source, true);
    if (source && inventory) this.#report(source, inventory, true, () => 0);
    else if (!source)
      this.#pending.push(() => ({ path: this.#filter.relative(path), loaded: true, reason: 'it is gone' }));
  }

  /** Counts the sources of the file at `path` as zero, unless they are measured. */
  addUnloaded(path: string): void {
    this.#unloaded.add(path);
  }

  /** Names the file at `path` as unmeasured if a syntax error kept it from running. Call it after `add`. */
  addRequested(path: string): void {
    const source = !this.#scripts.has(path) && this.#filter.has(path) && this.#project.read(path);
    if (source) this.#inventoryOf(source, false);
  }

  /** One entry for each script that a source ran in, so a path may appear many times. */
  entries(): FileEntry[] {
    const unloaded = [...this.#unloaded].flatMap((path) => {
      const file = this.#project.read(path);
      return file ? this.#selected(originsOf(file.content, path, this.#project), path).map(({ source }) => source) : [];
    });
    for (const source of new Set(unloaded)) {
      const inventory = this.#measured.has(source) ? undefined : this.#inventoryOf(source, false);
      if (inventory) this.#report(source, inventory, false, () => 0);
    }
    return this.#pending.map((entry) => entry());
  }

  /** The absolute paths of the sources with nothing to cover. Call it after `entries`. */
  emptySources(): string[] {
    return [...this.#empty];
  }

  /**
   * For a process that saved no text, as without our NODE_OPTIONS. Only the length can tell that the file itself ran.
   */
  #codeOnDisk(path: string, functions: NonNullable<Evaluation['functions']>): string | undefined {
    const source = this.#project.read(path);
    const length = functions[0]?.ranges[0]?.endOffset;
    const code = [source?.content, source?.text].find((text) => text?.length === length);
    if (code === undefined && source && this.#filter.has(path)) this.#notCounted(source, NOT_SAVED);
    return code;
  }

  #selected(origins: SourceOrigin[], path: string): SourceOrigin[] {
    const isBuiltTest = origins.length === 1 && origins[0]?.source.path !== path && this.#filter.isTestFile(path);
    return isBuiltTest ? [] : origins.filter(({ source }) => this.#filter.has(source.path, path));
  }

  #analyse(code: string, path: string, url: string): AnalysedScript {
    const gapsBefore = this.#gaps;
    let program: ParsedProgram | undefined;
    const parse = (text: string) => {
      if (text !== code) return parseJavaScript(text);
      program ??= parseJavaScript(code);
      return program;
    };
    const parts = this.#selected(originsOf(code, path, this.#project), path).flatMap((origin) => {
      if ('locate' in origin) {
        const inventory = this.#inventoryOf(origin.source, true, parse);
        return inventory ? { ...origin, inventory } : [];
      }
      // A module mock runs under the URL of what it replaces, with a query.
      const isMock = url.includes('?') && origin.source.path === path;
      if (!isMock) this.#notCounted(origin.source, origin.problem);
      return [];
    });
    const sources = parts.map(({ source }) => source);
    const isWhole = this.#gaps === gapsBefore;
    if (parts.length === 0) return { sources, inPart: isWhole ? [] : undefined };
    try {
      const counts = new ScriptCounts(parse(code), code);
      const inPart = parts.map(({ source, inventory, locate }) => {
        const countOf = counts.follow(probesOf(inventory), locate);
        this.#measured.add(source);
        this.#report(source, inventory, true, countOf);
        return () => this.#entry(source, inventory, true, (item) => countOf(item, true));
      });
      return { sources, counts, inPart: isWhole ? inPart : undefined };
    } catch (error) {
      const reason = `the code that ran cannot be parsed: ${messageOf(error)}`;
      for (const source of sources) this.#unmeasured(source, reason, true);
      return { sources };
    }
  }

  /** Null when there is nothing to cover, or the source is unmeasured. */
  #inventoryOf(source: Source, loaded: boolean, parse = parseJavaScript): Inventory | null {
    try {
      const inventory = source.inventory(parse);
      if (!source.hasNothingToCover()) return inventory;
      this.#empty.add(source.path);
    } catch (error) {
      this.#unmeasured(source, `it cannot be parsed: ${messageOf(error)}`, loaded);
    }
    return null;
  }

  /** Names a source whose counts cannot be had, unless it has nothing to count, as a file of types has not. */
  #notCounted(source: Source, reason: string): void {
    if (source.hasNothingToCover()) this.#empty.add(source.path);
    else this.#unmeasured(source, reason, false);
  }

  #unmeasured(source: Source, reason: string, loaded: boolean): void {
    this.#gaps++;
    this.#pending.push(() => ({ path: this.#filter.relative(source.path), loaded, reason }));
  }

  #report(source: Source, inventory: Inventory, loaded: boolean, countOf: (item: Arm) => number): void {
    this.#pending.push(() => this.#entry(source, inventory, loaded, countOf));
  }

  #entry(source: Source, inventory: Inventory, loaded: boolean, countOf: (item: Arm) => number): FileCoverage {
    const path = this.#filter.relative(source.path);
    return { path, loaded, hash: source.hash, ...placed(inventory, source.lines, countOf) };
  }
}
