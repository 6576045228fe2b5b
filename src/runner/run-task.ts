// Runs a task once, and gives what each of its files reported. The caller decides whether that goes into the stream.
import { isFiltered, type Job, type TestFile } from '../channel/job.js';
import type { Release } from '../channel/journal.js';
import { BAIL_REASON, type RunContext } from './context.js';
import { type FileEnd, type FileOptions, FileReport } from './file-report.js';
import type { TestProcess } from './processes/test-process.js';
import { runProgram } from './run-program.js';
import type { Section } from './stream.js';
import { type JobEnd, type Reports, supervise } from './supervise.js';
import { nameOf, type Task } from './tasks.js';

/** One run of one file. Its tests are in the section, which is still open. */
export interface FileRun extends FileEnd {
  readonly section: Section;
}

export interface TaskRun {
  readonly files: [FileRun, ...FileRun[]];
  /** The run was stopped while the task was running. */
  readonly stopped: boolean;
  /** Set when a warm process gave the job back, in place of exiting. */
  readonly release: Release | undefined;
}

export interface Placement {
  /** From 1 to the run's concurrency. */
  readonly workerId: number;
  /** Gives the process for a task that runs in Node. */
  testProcess(): TestProcess;
  /** Hears of the first file's section, before anything is written to it. */
  opened?(section: Section): void;
}

function fileOptions({ omitPassed }: TestFile, { program, testPackage }: Task): FileOptions {
  const { harness } = testPackage.options;
  const inHarness = program.kind === 'node';
  if (harness.list && !inHarness) return { inHarness, speaksTap: false, emptyReason: 'listed' };
  const filtered = isFiltered(harness);
  return {
    inHarness,
    speaksTap: program.kind === 'recording' || (program.kind === 'command' && program.speaksTap),
    emptyReason: filtered || omitPassed ? 'no test was selected' : undefined,
  };
}

function jobOf({ files, testPackage }: Task, workerId: number, { options: run }: RunContext): Job {
  const { cwd, harness: settings, exitTimeout, requires, imports, argv, isolation } = testPackage.options;
  const place = { root: run.cwd, cwd, workerId, workers: run.concurrency };
  return { files, shared: isolation === 'none', ...place, settings, exitTimeout, requires, imports, argv };
}

/** Starts the task's process, if it runs in Node, and returns the function that sees the task to its end. */
function start(task: Task, placement: Placement, context: RunContext): (reports: Reports) => Promise<JobEnd> {
  const { program, testPackage } = task;
  const { groups, stop, host } = context;
  if (program.kind !== 'node') {
    return async ([report]) => ({
      ending: await runProgram(program, report, { ...testPackage, groups, stop }),
      lastRunning: report,
    });
  }
  const testProcess = placement.testProcess();
  return (reports) =>
    supervise(testProcess, jobOf(task, placement.workerId, context), reports, {
      stop,
      debugging: testPackage.options.inspect !== undefined,
      bail: () => context.halt(BAIL_REASON),
      warn: (message) => host.warn?.(message),
    });
}

export async function runTask(task: Task, placement: Placement, context: RunContext): Promise<TaskRun> {
  // The process comes first, so that it boots while the code of the reports loads.
  const follow = start(task, placement, context);
  const open = task.files.map((file, index) => {
    const section = context.stream.section();
    if (index === 0) placement.opened?.(section);
    return { section, report: new FileReport(nameOf(file, context), section.write, fileOptions(file, task)) };
  });
  const reports = open.map(({ report }) => report) as Reports;
  const { ending, lastRunning, release } = await follow(reports);
  const files = open.map(({ section, report }) => ({ section, ...report.close(ending, report === lastRunning) }));
  return { files: files as TaskRun['files'], stopped: ending.stopped === true, release };
}
