// The runner's side of `--global-setup`.

import { Printed } from '../channel/printed.js';
import { obtain } from '../common/memoized.js';
import { relativePath } from '../common/paths.js';
import type { RunnerOptions } from '../settings/options.js';
import type { PointDiagnostics } from '../tap/diagnostics.js';
import type { RunContext } from './context.js';
import { entryPoint } from './node-command.js';
import { CLEANUP_GRACE_MS, describeExit, STOPPED } from './processes/ending.js';
import type { ProcessGroup } from './processes/groups.js';
import { type Deadline, deadline } from './processes/timers.js';

export type SetupReply = { env: NodeJS.ProcessEnv } | { error: PointDiagnostics };

const PRINTED_LIMIT = 1 << 20;
/** Node's exit code when the event loop drains with nothing wrong, which here means that a hook never settled. */
const DRAINED = 0;

const processError = (what: string): SetupReply => ({
  error: { message: `the process ${what}`, failureType: 'processEnded' },
});

/** The reply, or `error` when it does not come in time. */
function within(ms: number, reply: Promise<SetupReply>, error: PointDiagnostics): Promise<SetupReply> {
  return new Promise((resolve) => {
    const limit = deadline(ms, () => resolve({ error }));
    void reply.then(resolve).finally(limit.clear);
  });
}

class SetupProcess {
  readonly #group: ProcessGroup;
  #succeeded = false;
  #printed = new Printed(PRINTED_LIMIT);

  constructor(
    private readonly specifier: string,
    readonly options: RunnerOptions,
    env: NodeJS.ProcessEnv,
    private readonly context: RunContext,
  ) {
    const args = [...options.nodeArgs, entryPoint('global-setup'), specifier, context.options.cwd];
    if (options.dialect?.setupBundle) args.push(options.dialect.setupBundle, JSON.stringify(options.dialect.options));
    this.#group = context.groups.spawn(process.execPath, args, {
      cwd: options.cwd,
      env,
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    for (const output of [this.#group.child?.stdout, this.#group.child?.stderr]) {
      output?.setEncoding('utf8').on('data', (text: string) => this.#printed.add(text));
    }
  }

  /** Resolves to the environment that the setup leaves, or to undefined when it failed. */
  async setUp(): Promise<NodeJS.ProcessEnv | undefined> {
    let grace: Deadline | undefined;
    const stopped = new Promise<SetupReply>((resolve) =>
      this.context.stop.addEventListener('abort', () => {
        grace = deadline(CLEANUP_GRACE_MS, () => resolve({ error: STOPPED }));
      }),
    );
    const reply = await Promise.race([this.#reply(), stopped]);
    grace?.clear();
    this.#report('global setup', reply);
    this.#succeeded = 'env' in reply;
    return 'env' in reply ? reply.env : undefined;
  }

  /** Call it also after a failed setup, which may have started some of its services. Resolves to its success. */
  async tearDown(): Promise<boolean> {
    const { child, exited, kill } = this.#group;
    if (!this.#succeeded && !child?.connected) return false;
    const { exitTimeout } = this.options;
    const answer = this.#reply();
    if (child?.connected) child.send('teardown', () => {});
    let reply = await within(exitTimeout, answer, {
      message: `timed out after ${exitTimeout}ms (--exit-timeout)`,
      failureType: 'testTimeoutFailure',
    });
    if ('env' in reply) {
      // A hook may fail the run through `process.exitCode` or a late error, which show only once the process has ended.
      const passed = reply;
      const ended = exited.then((exit) => (exit.code === 0 ? passed : processError(describeExit(exit))));
      reply = await within(exitTimeout + CLEANUP_GRACE_MS, ended, {
        message: 'the process did not exit after the teardown (--exit-timeout)',
        failureType: 'processEnded',
      });
    }
    kill('SIGKILL');
    await exited;
    this.#report('global teardown', reply);
    return 'env' in reply;
  }

  #reply(): Promise<SetupReply> {
    const { child, exited } = this.#group;
    const answered = new Promise<SetupReply>((resolve) =>
      child?.once('message', (reply: SetupReply) => setImmediate(resolve, reply)),
    );
    const died = exited.then(async (exit): Promise<SetupReply> => {
      await new Promise(setImmediate);
      const what =
        exit.code === DRAINED ? 'ended with a promise still pending, or by process.exit' : describeExit(exit);
      return processError(what);
    });
    return Promise.race([answered, died]);
  }

  #report(step: string, reply: SetupReply): void {
    const printed = this.#printed.toString() || undefined;
    this.#printed = new Printed(PRINTED_LIMIT);
    const { stream, options: run } = this.context;
    const folder = relativePath(run.cwd, this.options.cwd);
    const where = folder && ` in ${folder}`;
    if ('error' in reply) {
      const diagnostics: PointDiagnostics = { type: 'file', ...reply.error, stdout: printed };
      stream.point({ ok: false, name: `${step} (${this.specifier})${where}`, diagnostics });
    } else for (const line of printed?.trimEnd().split('\n') ?? []) stream.notice(`${step}${where}: ${line}`);
  }
}

/** The variables that `after` adds, changes or removes. */
function differences(before: NodeJS.ProcessEnv, after: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const changed = Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
  return Object.fromEntries(changed.map((name) => [name, after[name]]));
}

/** A `node --test` that this run is inside of sets NODE_TEST_CONTEXT, and Node's runner would speak its private protocol. */
const ownEnvironment = ({ env = process.env }: RunnerOptions): NodeJS.ProcessEnv => ({
  ...env,
  NODE_TEST_CONTEXT: undefined,
});

/** The setups of one run: its own, which holds for every subproject, and those of the subprojects. */
export class GlobalSetups {
  readonly #started: SetupProcess[] = [];
  readonly #changes = new Map<RunnerOptions, Promise<NodeJS.ProcessEnv | undefined>>();

  constructor(private readonly context: RunContext) {}

  /** Runs the setups that a subproject needs, and resolves to its environment; to undefined when one of them failed. */
  async environmentOf(options: RunnerOptions): Promise<NodeJS.ProcessEnv | undefined> {
    const changes = await this.#changesOf(options);
    return changes && { ...ownEnvironment(options), ...changes };
  }

  /** The variables that the setup of `options`, and those around it, have changed. Each setup runs once. */
  #changesOf(options: RunnerOptions): Promise<NodeJS.ProcessEnv | undefined> {
    return obtain(this.#changes, options, async () => {
      const run = this.context.options;
      const inherited = options === run ? {} : await this.#changesOf(options.enclosing ?? run);
      if (!inherited) return undefined;
      const before = { ...ownEnvironment(options), ...inherited };
      const after = await this.#setUp(options, before);
      return after && { ...inherited, ...differences(before, after) };
    });
  }

  /** In the reverse order of the setups. Resolves to the options whose teardown failed. */
  async tearDown(): Promise<RunnerOptions[]> {
    const failed: RunnerOptions[] = [];
    for (const setup of this.#started.splice(0).reverse()) if (!(await setup.tearDown())) failed.push(setup.options);
    return failed;
  }

  async #setUp(options: RunnerOptions, env: NodeJS.ProcessEnv): Promise<NodeJS.ProcessEnv | undefined> {
    if (options.globalSetup === undefined || this.context.stop.aborted) return env;
    const setup = new SetupProcess(options.globalSetup, options, env, this.context);
    this.#started.push(setup);
    return setup.setUp();
  }
}
