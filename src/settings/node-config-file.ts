// Node's own configuration file, `node.config.json`, as the flags that it stands for. Reading it here makes it work on
// every version of Node, and keeps its `test` section from turning each test process into a runner.
import { JobError } from '../common/job-error.js';
import { isMapping, type Mapping } from '../common/objects.js';
import { readJsonFile } from './user-files.js';

/** The sections that hold flags. Merely having one of the last two turns on the flag of its name. */
const SECTIONS = ['nodeOptions', 'test', 'testRunner', 'watch', 'permission'];
const SELF_ENABLING = ['watch', 'permission'];
const OTHER_KEYS = ['$schema', 'nodeVersion'];

/** A file may hold one configuration for each major version of Node. */
function forThisNode(file: unknown, path: string): Mapping {
  if (!isMapping(file)) throw new JobError(`${path} must hold an object`);
  if (!Array.isArray(file.configs)) return file;
  const major = Number.parseInt(process.versions.node, 10);
  const entry = file.configs.filter(isMapping).find(({ nodeVersion }) => nodeVersion === major);
  if (!entry) throw new JobError(`${path} has no entry in "configs" for Node ${major}`);
  return forThisNode(entry.config, path);
}

function flagsOf(name: string, value: unknown, path: string): string[] {
  if (Array.isArray(value)) return value.flatMap((each) => flagsOf(name, each, path));
  if (typeof value === 'boolean') return [value ? `--${name}` : `--no-${name}`];
  if (typeof value === 'string' || typeof value === 'number') return [`--${name}=${value}`];
  throw new JobError(`${path}: "${name}" cannot take ${JSON.stringify(value)}`);
}

export function configFileFlags(path: string): string[] {
  const sections = Object.entries(forThisNode(readJsonFile(path), path)).filter(([key]) => !OTHER_KEYS.includes(key));
  return sections.flatMap(([section, options]) => {
    if (!SECTIONS.includes(section) || !isMapping(options))
      throw new JobError(`${path}: "${section}" is no section of flags; those are ${SECTIONS.join(', ')}`);
    const { [section]: enabled = SELF_ENABLING.includes(section), ...flags } = options;
    const words = Object.entries(flags).flatMap(([name, value]) => flagsOf(name, value, path));
    return enabled ? [`--${section}`, ...words] : words;
  });
}
