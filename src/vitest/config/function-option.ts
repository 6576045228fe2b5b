// An option that is a function cannot be sent to a test process, which therefore evaluates the configuration again.
import type { FunctionOption, VitestOptions } from '../options.js';
import { valueAt } from './user-config.js';

export async function functionOption(
  { functions, source, version, name }: VitestOptions,
  key: FunctionOption,
): Promise<((...args: unknown[]) => unknown) | undefined> {
  if (!functions.includes(key)) return undefined;
  const { readProjects } = require('./projects.js') as typeof import('./projects.js');
  const { whole, projects } = await readProjects(source.cwd, source.file, version);
  const { config } = projects?.find((each) => each.name === name) ?? whole;
  return valueAt(config, `test.${key}`) as (...args: unknown[]) => unknown;
}
