// How settings are laid over each other: the command line, over a named project, over its package, over the root.
import { relativePath } from '../common/paths.js';
import type { CommandLine } from './flags/parse.js';
import { flags, type Settings } from './flags/table.js';

/** They are about the run as a whole, so neither a workspace package nor a named project has a say in them. */
export const OF_THE_RUN: readonly string[] = `workspaces workspace project shard timings changed failed rerunFailures
  select list listFiles why watch stopWithStdin bail repeat randomize seed inspect inspectBrk reporter quiet baseline
  forbidVanished`.split(/\s+/);
/** The run applies its own once, for all packages. A package may have its own as well. */
const NEVER_INHERITED = ['files', 'projects', 'globalSetup', 'serial', 'inherit'];
/** In the root's package.json, these are for the root's own tests. */
const CODE_OF_THE_ROOT = ['import', 'require', 'exec'];

const filtered = (settings: Settings, keep: (key: string) => boolean): Settings =>
  Object.fromEntries(Object.entries(settings).filter(([key]) => keep(key)));

const without = (settings: Settings, ...keys: (readonly string[])[]): Settings =>
  filtered(settings, (key) => !keys.flat().includes(key));

/** A key replaces that of an earlier layer, also where it is a list. Only the variables of `env` add up. */
export function layered(...layers: Settings[]): Settings {
  const env = layers.flatMap((layer) => layer.env ?? []);
  return Object.assign({}, ...layers, env.length > 0 && { env });
}

/** The command line over `configuration`. Node's own flags add to `nodeArg`, whichever of the two gives that. */
export function withCommandLine(configuration: Settings, line: Pick<CommandLine, 'settings' | 'nodeFlags'>): Settings {
  const settings = layered(configuration, line.settings);
  return { ...settings, nodeArg: [...line.nodeFlags, ...(settings.nodeArg ?? [])] };
}

/** `./loader.js` or `--loader=./loader.js`, among Node's arguments or the words of a command. */
const rebaseWord = (word: string, base: string): string => word.replace(/(?<=^|^--[\w-]+=)(?=\.\.?[/\\])/, `${base}/`);

/** Settings that were written in the root, as seen from a package. `base` leads from the package to the root. */
function rebased(settings: Settings, base: string): Settings {
  if (base === '') return settings;
  const entries = Object.entries(settings).map(([key, value]): [string, unknown] => {
    const isWords = key === 'exec' || key === 'nodeArg';
    // Reading a value again with a base moves a path or a module, and leaves any other text as it is.
    const move = (item: unknown) =>
      typeof item !== 'string'
        ? item
        : isWords
          ? rebaseWord(item, base)
          : (flags.get(key)?.value.parse(item, base) ?? item);
    return [key, Array.isArray(value) ? value.map(move) : move(value)];
  });
  return Object.fromEntries(entries);
}

/** The key of a workspace package over what it takes from that of the root. `base` leads from the package to the root. */
export function overRoot(own: Settings, root: Settings, base: string): Settings {
  if (own.inherit === false) return own;
  return layered(rebased(without(root, OF_THE_RUN, NEVER_INHERITED, CODE_OF_THE_ROOT), base), own);
}

/** The key of a package with that of one of its named projects over it. */
export const overPackage = (project: Settings, own: Settings): Settings =>
  layered(without(own, NEVER_INHERITED), project);

export interface Run {
  readonly line: CommandLine;
  /** With the command line applied, and the seed drawn. */
  readonly settings: Settings;
  readonly cwd: string;
}

/** What the tests in `folder` run with, from the `configuration` that package.json files give them. */
export function settingsIn(folder: string, configuration: Settings, { line, settings, cwd }: Run): Settings {
  const base = relativePath(folder, cwd);
  const given = {
    settings: rebased(without(line.settings, NEVER_INHERITED), base),
    nodeFlags: base === '' ? line.nodeFlags : line.nodeFlags.map((word) => rebaseWord(word, base)),
  };
  const ofRun = filtered(settings, (key) => [...OF_THE_RUN, 'cloneValues', 'configFiles'].includes(key));
  return { ...withCommandLine(without(configuration, OF_THE_RUN), given), ...rebased(ofRun, base) };
}
