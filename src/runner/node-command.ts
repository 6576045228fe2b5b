// The arguments of Node for each kind of test process.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { OWN_PAUSE_FLAG } from '../channel/debugger.js';
import { flagsOfProcess, isOwnPreload, type NodeFlag } from '../common/node-flags.js';
import { warmCommand } from '../reuse/obstacles.js';
import type { TestPackage } from './context.js';
import type { NodeCommand } from './processes/test-process.js';

/** Every entry point is bundled into one folder. */
export const entryPoint = (name: string): string => join(__dirname, `${name}.js`);

/** `main` is a test file, or the entry point that loads several. Our preload comes before the user's. */
export function freshProcessArgs(main: string, { options, env }: TestPackage): string[] {
  const { nodeArgs, requires, imports, argv, inspect, isolation } = options;
  const given = [
    ...nodeArgs,
    ...requires.flatMap((specifier) => ['--require', specifier]),
    ...imports.flatMap((specifier) => ['--import', specifier]),
  ];
  const inspector = inspect ? [inspect()] : [];
  const pauses = flagsOfProcess(env, [...inspector, ...given]).some(({ name }) => name === '--inspect-brk');
  return [
    ...['--require', entryPoint('preload')],
    ...inspector,
    ...given,
    ...(pauses ? ['--no-inspect', OWN_PAUSE_FLAG] : []),
    ...(isolation === 'none' ? [] : lastPreload(flagsOfProcess(env, given))),
    main,
    ...argv,
  ];
}

/** Tells the harness that the user's preloads are over, if there are any. Node runs each `--import` after every `--require`. */
function lastPreload(flags: readonly NodeFlag[]): string[] {
  const has = (name: string) => flags.some((flag) => flag.name === name && !isOwnPreload(flag));
  if (has('--import')) return ['--import', pathToFileURL(entryPoint('preloaded')).href];
  return has('--require') ? ['--require', entryPoint('preloaded')] : [];
}

/** What starts a warm process for a package, or a sentence that says why its files cannot have one. */
export function warmNodeCommand({ options, env }: TestPackage): NodeCommand | { obstacle: string } {
  const warm = warmCommand({ ...options, env });
  return 'obstacle' in warm ? warm : { args: [...warm.nodeArgs, entryPoint('reuse')], cwd: options.cwd, env: warm.env };
}
