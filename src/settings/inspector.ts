// The inspector flag of test processes, for the command and for `run()`.
import { checkInteger } from '../common/argument-errors.js';
import { JobError } from '../common/job-error.js';
import { flagsOfProcess, hasTrait, type NodeFlag, readNodeFlags, readNodeOptions } from '../common/node-flags.js';
import type { Settings } from './flags/table.js';

const [FIRST_PORT, LAST_PORT] = [1024, 65_535];

const inspectorIn = (flags: readonly NodeFlag[]): NodeFlag | undefined =>
  flags.findLast((flag) => hasTrait(flag, 'opensInspector'));

/** The flag that opens the inspector of every test process, if the user gave one to tsr, to `--node-arg` or to Node. */
export function inspectorFlag({ inspect, inspectBrk, nodeArg = [] }: Settings): string | undefined {
  const held = inspectorIn(flagsOfProcess(process.env, process.execArgv));
  const given = inspectorIn(readNodeFlags(nodeArg)) ?? inspectorIn(readNodeOptions(process.env.NODE_OPTIONS));
  const [name, address] = inspectBrk
    ? ['--inspect-brk', inspectBrk]
    : inspect || !given
      ? ['--inspect', inspect]
      : [given.name, given.value ?? (true as const)];
  if (!address) return undefined;
  // Under `node --inspect tsr`, this process holds the port.
  if (held) return `${name}=${process.debugPort + 1}`;
  if (address === true) return name;
  const port = /(?:^|:)(-?\d+)$/.exec(address)?.[1] ?? '0';
  if (Number(port) !== 0 && (Number(port) < FIRST_PORT || Number(port) > LAST_PORT)) {
    throw new JobError(`${name} takes a port that is 0 or from ${FIRST_PORT} to ${LAST_PORT}, not ${port}`);
  }
  return `${name}=${address}`;
}

/** Gives each test process the inspector flag of this one, with a port of its own. Undefined without such a flag. */
export function inheritedInspector(
  execArgv: readonly string[],
  given: number | (() => number) | undefined,
): (() => string) | undefined {
  const flag = inspectorIn(readNodeFlags(execArgv))?.name;
  if (!flag) return undefined;
  let last = process.debugPort;
  return () => {
    last = last >= LAST_PORT ? FIRST_PORT : last + 1;
    const port = (typeof given === 'function' ? given() : given) ?? last;
    if (port !== 0) checkInteger(port, 'options.inspectPort', FIRST_PORT, LAST_PORT);
    return `${flag}=${port}`;
  };
}
