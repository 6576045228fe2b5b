// What all the tests of a process share: the root, the journal and the run's settings.
import type { HarnessSettings, TestFile } from '../../channel/job.js';
import { FILE_ID, type Journal, type Result } from '../../channel/journal.js';
import type { ErrorDiagnostics } from '../../tap/diagnostics.js';
import { cancellation, codeFailure, describeFailure, type Failure } from '../errors/failure.js';
import type { SnapshotStore } from '../snapshot/store.js';
import { EarlierPasses } from '../tree/earlier-passes.js';
import { TestFilter, type TestPredicate } from '../tree/filter.js';
import { idFilter } from '../tree/id-filter.js';
import type { LineFilter } from '../tree/line-filter.js';
import { type InheritedOptions, ownOptions } from '../tree/options.js';
import { Scope, type Test } from '../tree/scope.js';
import { fullNameOf } from '../tree/test.js';
import type { CustomAssertion } from '../types/api.js';
import type { SuiteContext } from '../types/context.js';
import { StartBarrier } from './start-barrier.js';
import { runningStep, type Step, type StepHost } from './step.js';

export interface SessionOptions {
  readonly journal: Journal;
  readonly settings: HarnessSettings;
  /** Empty in a REPL or under `node -e`. */
  readonly files: readonly TestFile[];
  /** The folder that the paths in results are relative to. */
  readonly rootFolder: string;
  /** Whether the `only` option works without `--only`. */
  readonly honoursOnly: boolean;
}

/** What a session needs from the layers that are built on it. */
export interface SessionOwner {
  createContext(session: Session, scope: Scope): SuiteContext;
  /** A top-level test or a root hook is being declared. */
  declaring(): void;
  /** The last top-level test so far has ended. */
  testsEnded(): void;
}

/** What a dialect decides about the whole of its file. */
export interface FileRules {
  /** Is given each error that nothing caught, in place of the test whose code caused it. */
  uncaught(failure: Failure): void;
  /** Once the file's tests have been declared: resolves when they and its hooks have ended. */
  ended?: Promise<void>;
}

export class Session implements StepHost {
  readonly journal: Journal;
  readonly settings: HarnessSettings;
  readonly files: readonly TestFile[];
  readonly rootFolder: string;
  readonly root: Scope;
  readonly filter: TestFilter;
  readonly lineFilter: LineFilter | undefined;
  readonly earlierPasses: EarlierPasses | undefined;
  readonly barrier = new StartBarrier();
  readonly steps = new Set<Step>();
  /** Those of `assert.register`. */
  readonly assertions = new Map<string, CustomAssertion>();
  /** How many tests and suites each location has declared. */
  readonly declaredAt = new Map<string, number>();
  /** Present in a file that is written in a dialect. */
  dialect: FileRules | undefined;
  readonly #defaults: InheritedOptions;
  #stopped: Failure | undefined;
  #snapshots: SnapshotStore | undefined;
  #lastId = FILE_ID;
  #loadingFile = 0;
  #enteredFile = -1;
  #hasThreads = false;

  constructor(
    { journal, settings: given, files, rootFolder, honoursOnly }: SessionOptions,
    readonly owner: SessionOwner,
  ) {
    const settings = ownOptions<HarnessSettings>(given);
    this.journal = journal;
    this.settings = settings;
    this.files = files;
    this.rootFolder = rootFolder;
    this.#defaults = {
      concurrency: 1,
      timeout: undefined,
      todo: false,
      tags: Object.freeze([]),
      retries: settings.retries ?? 0,
      expectFailure: undefined,
    };
    this.root = this.openScope(undefined);
    this.root.children.requireOnly(settings.only === true);
    const predicates: TestPredicate[] = [];
    if (files.some(({ known }) => known?.length)) {
      this.earlierPasses = new EarlierPasses(files);
      predicates.push((test) => !this.earlierPasses?.isOmitted(test));
    }
    if (files.some(({ lines }) => lines)) {
      const { LineFilter } = require('../tree/line-filter.js') as typeof import('../tree/line-filter.js');
      this.lineFilter = new LineFilter(files);
    }
    if (files.some(({ lines, ids }) => lines || ids)) {
      const hasId = idFilter(files);
      const isWhole = ({ lines, ids }: Partial<TestFile> = {}): boolean => !lines && !ids;
      predicates.push((test) => isWhole(files[test.file]) || hasId(test) || this.lineFilter?.selects(test) === true);
    }
    this.filter = new TestFilter(settings, honoursOnly || settings.only === true, predicates);
    // An update must note the test files before they load, to tell later whether they have been edited.
    if (settings.updateSnapshots) this.snapshots.startRecording('all');
  }

  get snapshots(): SnapshotStore {
    const { SnapshotStore } = require('../snapshot/store.js') as typeof import('../snapshot/store.js');
    this.#snapshots ??= new SnapshotStore(this.files.map(({ path }) => path));
    return this.#snapshots;
  }

  /** Whether a test has been declared and has not ended. */
  get busy(): boolean {
    return this.root.children.unfinished > 0;
  }

  get hasTests(): boolean {
    return this.#lastId !== FILE_ID;
  }

  /** Why no further test starts: a bail or an interrupt. */
  get stopped(): Failure | undefined {
    return this.#stopped;
  }

  /** The step whose code is running. In a warm process, code left by an earlier file has none. */
  get currentStep(): Step | undefined {
    const step = runningStep.getStore();
    return step?.host === this ? step : undefined;
  }

  nextId(): number {
    return ++this.#lastId;
  }

  /** Without a test, a scope that stands for a file, as the root does. */
  openScope(test: Test | undefined, attempt = 0): Scope {
    return new Scope(test, test ?? this.#defaults, attempt, (scope) => this.owner.createContext(this, scope));
  }

  /** The index of a scope's file. The root's is that of the code that is running. */
  fileOf(scope: Scope): number {
    return scope.test?.file ?? this.currentStep?.source.file ?? this.#loadingFile;
  }

  beginLoading(file: number): void {
    this.#loadingFile = file;
    this.enterFile(file);
  }

  /** Tells the journal which file the next top-level test, output or error belongs to. */
  enterFile(index: number): void {
    if (index !== this.#enteredFile) this.journal.fact({ type: 'file', index });
    this.#enteredFile = index;
  }

  describe(failure: Failure): ErrorDiagnostics {
    return describeFailure(failure, { cwd: this.rootFolder, cloneValues: this.settings.cloneValues });
  }

  report(test: Test, result: Result): void {
    test.reported = true;
    this.journal.result(result);
    if (!result.ok && !result.directive && !mayBeRetried(test.parent)) this.bail();
  }

  /** Records a failure with the scope that it came from, or with the file once that scope's result is out. */
  blame(scope: Scope, failure: Failure, file = this.fileOf(scope)): void {
    const { test } = scope;
    if (test && (!scope.ended || (scope.retried && !test.reported))) {
      scope.verdict.fail(failure);
      return;
    }
    const error = this.describe(failure);
    if (test) {
      const where = test.location && ` (${test.location})`;
      error.message = `the ${scope.kind} "${fullNameOf(test)}"${where} caused an error after it had ended: ${error.message}`;
    }
    this.failFile(file, error);
  }

  failFile(file: number, error: ErrorDiagnostics): void {
    this.enterFile(file);
    this.journal.result({ id: FILE_ID, ok: false, diagnostics: error });
    this.bail();
    this.journal.flush();
  }

  /** Tests of this process run in a worker thread, which may end without telling of its snapshots. */
  noteThreads(): void {
    this.#hasThreads = true;
  }

  /** Call it as the process exits. */
  tellSnapshots(): void {
    const { findings = { files: [], sources: [] }, refusals = [] } = this.#snapshots?.finish() ?? {};
    for (const refusal of refusals) this.blame(this.root, codeFailure(refusal));
    this.journal.fact({ type: 'snapshots', findings: { ...findings, isPartial: this.#hasThreads || this.busy } });
  }

  stop(reason: string): Failure {
    this.#stopped = cancellation(reason);
    return this.#stopped;
  }

  /** Call it at a failure: under `--bail`, it stops the run. */
  bail(): void {
    if (!this.settings.bail || this.#stopped) return;
    this.stop('the run stopped at its first failure');
    this.journal.fact({ type: 'bail' });
  }
}

function mayBeRetried({ test, kind, attempt }: Scope): boolean {
  return test !== undefined && ((kind === 'test' && attempt < test.retries) || mayBeRetried(test.parent));
}
