// What the input layer gives its callers: a sequence of runs, each as the events of one top-level TAP document.
import type { TapEvent } from '../events.js';
import type { HoldingOptions } from '../parse/parser.js';

export type InputFormat = 'tap' | 'junit' | 'go';

export interface RunListener {
  /** `label` is what a task runner put before the run's lines. */
  beginRun(label: string | null, line: number): void;
  /** An event outside `beginRun` and `endRun` is about the input as a whole, such as a line of its task runner. */
  readonly event: (event: TapEvent) => void;
  /** If set, it may be called in place of the events of passing points that say nothing but a name and a time. */
  readonly passes?: ((count: number) => void) | undefined;
  endRun(format: InputFormat, line: number): void;
}

/** Finds the files that Go and Java name by their package. Each function gives a path from the working directory. */
export interface SourceFinder {
  goFile(importPath: string, name: string): string;
  /** `path` has the folders of the package, as in `com/shop/CartTest.java`. */
  javaFile(path: string): string;
}

export interface InputOptions extends HoldingOptions {
  /**
   * Which runs in a row are told apart: those that each open with a version line, or all. Where they are not, a second
   * run is a problem of the first.
   */
  readonly splitsRuns?: 'versioned' | 'all' | undefined;
  /** Also read JUnit XML and `go test -json`. */
  readonly readsOtherFormats?: boolean | undefined;
  /** Nobody will judge the producer's exit code. So a task without results fails, and so does XML without tests. */
  readonly lacksExitCode?: boolean | undefined;
  readonly sources?: SourceFinder | undefined;
}

/** Reads one run in a format other than TAP. */
export interface FormatReader {
  readonly format: InputFormat;
  /** Whether a line may be given to it in several parts, each with the same number. */
  readonly takesParts: boolean;
  /** Returns the part of the line that is not in its format; null if it has read all of it. */
  line(text: string, number: number): string | null;
  end(lastLine: number): void;
}
