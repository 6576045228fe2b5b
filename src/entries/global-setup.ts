// The process of `--global-setup`. It is one of its own so that what it prints, leaves open or does to the process
// cannot reach the runner's stream. It stays until the teardown, with whatever the setup started.
import { isTeardown } from '../harness/api/function-text.js';
import { describeThrown } from '../harness/errors/describe.js';
import { importAny } from '../loader/import-any.js';
import type { SetupReply } from '../runner/global-setup.js';
import { errorKeys } from '../tap/diagnostics.js';

const cwd = process.cwd();
/** Places in errors are relative to `root`, the folder of the whole run. A dialect brings the hooks in its own bundle. */
const [, , specifier = '', root = cwd, dialectBundle, dialectOptions = ''] = process.argv;
const send = process.send?.bind(process);
const reply = (message: SetupReply): void => void send?.(message);
// Libraries that find `process.send` use it, and the runner would take their messages for replies.
process.send = undefined;

/** How long the process may stay after the teardown, for work that nobody awaited. What is left open fails nothing. */
const LINGER_MS = 1000;

type Hooks = Partial<Record<'globalSetup' | 'globalTeardown', unknown>>;

async function loadHooks(): Promise<Hooks> {
  if (dialectBundle) return require(dialectBundle).hooksFor(JSON.parse(dialectOptions));
  const exported = await importAny(specifier, cwd);
  const { globalSetup, globalTeardown }: Hooks = { ...Object(exported.default), ...exported };
  const given = [globalSetup, globalTeardown].filter((hook) => hook !== undefined);
  if (given.length === 0 || given.some((hook) => typeof hook !== 'function')) {
    throw new TypeError(`${specifier} must export a function named globalSetup, globalTeardown, or both`);
  }
  return { globalSetup, globalTeardown };
}

let hooks: Hooks = {};
let returnedTeardown: (() => unknown) | undefined;
/** The errors since the last reply. An uncaught one fails the hook that is running, or between hooks the teardown. */
const errors: unknown[] = [];
let endCall: (() => void) | undefined;

async function runHook(name: keyof Hooks): Promise<void> {
  if (name === 'globalSetup') hooks = await loadHooks();
  const hook = hooks[name];
  // As after a hook of a test, the rest of the cleanup runs whatever fails.
  if (name === 'globalTeardown') await (async () => returnedTeardown?.())().catch((thrown) => errors.push(thrown));
  if (typeof hook !== 'function') return;
  const returned: unknown = await hook();
  if (name === 'globalSetup' && isTeardown(returned, hook as () => unknown)) returnedTeardown = returned;
}

/** The channel to the runner must not keep the process alive meanwhile, or a hook that can never settle would hang. */
async function call(name: keyof Hooks): Promise<void> {
  process.channel?.unref();
  await new Promise<void>((resolve) => {
    endCall = resolve;
    runHook(name)
      .catch((thrown) => void errors.push(thrown))
      .then(resolve);
  });
  // A rejection that the hook left unhandled is heard of a turn later.
  await new Promise(setImmediate);
  const described = errors.splice(0).map((thrown) => describeThrown(thrown, { cwd: root }));
  reply(described.length > 0 ? { error: errorKeys(described) } : { env: { ...process.env } });
  process.channel?.ref();
}

function noteUncaught(thrown: unknown): void {
  errors.push(thrown);
  endCall?.();
}

/** Lets the process end as any other would, so that a late error or a late `process.exitCode` shows in its exit code. */
function windDown(): void {
  process.off('uncaughtException', noteUncaught);
  process.channel?.unref();
  setTimeout(() => process.exit(), LINGER_MS).unref();
}

process.on('uncaughtException', noteUncaught);
process.once('message', () => void call('globalTeardown').then(windDown));
process.once('disconnect', () => process.exit());
void call('globalSetup');
