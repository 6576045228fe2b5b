// Cuts a run's files into tasks: the units that the scheduler starts, one process each.
import type { ChosenFile } from '../channel/events.js';
import type { TestFile } from '../channel/job.js';
import { fileId } from '../channel/test-id.js';
import { globMatcher } from '../common/glob.js';
import { relativePath } from '../common/paths.js';
import type { RunPlan } from '../select/plan.js';
import type { Subproject } from '../select/subproject.js';
import type { RunContext, TestPackage } from './context.js';
import { type Program, programFor } from './programs.js';

/** One file, or under `--isolation none` all of a package's files that run in Node. */
export interface Task {
  readonly files: [TestFile, ...TestFile[]];
  readonly program: Program;
  readonly testPackage: TestPackage;
  /** It may not run beside another task that is serial. */
  serial: boolean;
  /** All its files are deferred, so it starts only once every other task has passed. */
  deferred: boolean;
}

/** Gives the test for `--serial`, and tells of each glob that matches no test file, as it is probably misspelt. */
function serialMatcher({ project }: RunPlan, { stream }: RunContext): (path: string) => boolean {
  const known = project.subprojects.flatMap(({ testFiles }) => testFiles);
  const globs = [project, ...project.subprojects].flatMap(({ options: { cwd, serial } }) =>
    serial.map((glob) => {
      const matches = globMatcher([glob], cwd);
      return { glob, matches, used: project.namedFilesOnly || known.some(matches) };
    }),
  );
  for (const name of new Set(globs.map(({ glob }) => glob))) {
    if (!globs.some(({ glob, used }) => glob === name && used)) stream.notice(`--serial ${name} matches no test file`);
  }
  return (path) => globs.some(({ matches }) => matches(path));
}

/** In the order of the files. Those of a package that is missing from `packages` are left out. */
export function planTasks(plan: RunPlan, packages: ReadonlyMap<Subproject, TestPackage>, context: RunContext): Task[] {
  const isSerial = serialMatcher(plan, context);
  const tasks: Task[] = [];
  const shared = new Map<TestPackage, Task>();
  for (const { subproject, deferred = false, ...file } of plan.files) {
    const { options } = subproject;
    const testPackage = packages.get(subproject);
    if (!testPackage) continue;
    const program = programFor(file.path, options.exec);
    const shares = options.isolation === 'none' && program.kind === 'node';
    const joined = shares ? shared.get(testPackage) : undefined;
    const task = joined ?? { files: [file], program, testPackage, serial: false, deferred };
    task.deferred &&= deferred;
    task.serial ||= isSerial(file.path);
    if (joined) joined.files.push(file);
    else shares ? tasks.unshift(task) : tasks.push(task);
    if (shares) shared.set(testPackage, task);
  }
  return tasks;
}

/** A file as the events of the run name it. */
export function chosenFile(
  { path }: TestFile,
  { name: project }: Subproject,
  { options }: Pick<RunContext, 'options'>,
): ChosenFile {
  const name = relativePath(options.cwd, path);
  return { id: fileId(name, project), name, path, project };
}
