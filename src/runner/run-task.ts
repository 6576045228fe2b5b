// Runs a task once, and publishes the events of its files from their start to their end.
import type { FileEnd, FileRun } from '../channel/events.js';
import { isFiltered, type Job, type TestFile } from '../channel/job.js';
import type { Release } from '../channel/journal.js';
import { accessScopeOf } from '../select/inputs/uses.js';
import { fileKey } from '../select/subproject.js';
import { BAIL_REASON, type RunContext } from './context.js';
import { type FileOptions, FileReport } from './file/report.js';
import type { TestProcess } from './processes/test-process.js';
import { runProgram } from './run-program.js';
import { type JobEnd, type Reports, supervise } from './supervise.js';
import type { Symptoms } from './symptoms.js';
import { chosenFile, type Task } from './tasks.js';

export interface EndedFile extends FileEnd {
  readonly run: FileRun;
  readonly symptoms: Symptoms;
}

export interface TaskRun {
  /** Empty when a warm process gave the job back before the file began. */
  readonly files: readonly EndedFile[];
  /** Set when a warm process gave the job back, in place of exiting. */
  readonly release: Release | undefined;
}

export interface Placement {
  /** From 1 to the run's concurrency. */
  readonly workerId: number;
  /** Gives the process for a task that runs in Node. */
  testProcess(): TestProcess;
  /** Hears that the task's first file has started. */
  started(run: FileRun): void;
}

function fileOptions({ omitPassed = false, ids }: TestFile, { program, testPackage }: Task): FileOptions {
  const { harness } = testPackage.options;
  const inHarness = program.kind === 'node';
  if (harness.list && !inHarness) return { inHarness, speaksTap: false, emptyReason: 'listed' };
  const filtered = isFiltered(harness);
  return {
    inHarness,
    speaksTap: program.kind === 'recording' || (program.kind === 'command' && program.speaksTap),
    emptyReason: filtered || omitPassed ? 'no test was selected' : undefined,
    // A listing runs no test, so it cannot know the subtests.
    wanted: ids && { ids, omitsPasses: omitPassed, knowsSubtests: !harness.list },
  };
}

function jobOf({ files, testPackage }: Task, workerId: number, { options: run }: RunContext): Job {
  const { cwd, harness: settings, exitTimeout, requires, imports, argv, isolation, dialect } = testPackage.options;
  const place = {
    root: run.cwd,
    cwd,
    workerId,
    workers: run.concurrency,
    dialect: dialect && { options: dialect.options },
    environment: testPackage.options.environment,
    assets: testPackage.options.assets,
  };
  const observed = settings.list ? undefined : accessScopeOf(cwd);
  return { files, observed, shared: isolation === 'none', ...place, settings, exitTimeout, requires, imports, argv };
}

/** Starts the task's process, if it runs in Node, and returns the function that sees the task to its end. */
function start(task: Task, placement: Placement, context: RunContext): (reports: Reports) => Promise<JobEnd> {
  const { program, testPackage } = task;
  const { groups, stop, stream } = context;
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
      accessed(access) {
        for (const { path } of task.files) context.host.accessed?.(fileKey({ path, subproject: testPackage }), access);
      },
      bail: () => context.halt(BAIL_REASON),
      warn: (text) => stream.publish({ type: 'warning', text }),
    });
}

export async function runTask(task: Task, placement: Placement, context: RunContext): Promise<TaskRun> {
  const { publish } = context.stream;
  // The process comes first, so that it boots while the code of the reports loads.
  const follow = start(task, placement, context);
  const role = context.options.repeat > 1 ? 'repetition' : 'only';
  const reports = task.files.map((file) => {
    const run: FileRun = { file: chosenFile(file, task.testPackage, context), role, children: [] };
    publish({ type: 'fileStart', run });
    return new FileReport(run, publish, fileOptions(file, task));
  }) as Reports;
  placement.started(reports[0].run);
  const { ending, lastRunning, release } = await follow(reports);
  if (release && !('exitCode' in release)) {
    publish({ type: 'discard', run: lastRunning.run });
    return { files: [], release };
  }
  const files = reports.map((report) => {
    const { run, symptoms } = report;
    const end = report.close(ending, report === lastRunning);
    publish({ type: 'fileEnd', run, ...end });
    return { ...end, run, symptoms };
  });
  return { files, release };
}
