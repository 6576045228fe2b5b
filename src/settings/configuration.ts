// Reads the "tsr" key of package.json into settings.
import { dirname, join } from 'node:path';
import { findManifest, isFile } from '../common/disk.js';
import { JobError } from '../common/job-error.js';
import { isMapping, type Mapping } from '../common/objects.js';
import { relativePath } from '../common/paths.js';
import type { Flag } from './flags/flag.js';
import { readValue } from './flags/parse.js';
import { suggestFlag } from './flags/suggest.js';
import { files, flagName, flags, type Settings } from './flags/table.js';
import { OF_THE_RUN } from './layers.js';
import { readJsonFile, readYamlFile } from './user-files.js';

const keys: ReadonlyMap<string, Flag> = new Map([...flags, ['files', files]]);
const TYPE_NAMES = { boolean: 'true or false', number: 'a number', string: 'a string' };

/** Where settings are written: the file as an error names it, the keys that lead to them, and the way to its folder. */
interface Place {
  readonly file: string;
  readonly key: string;
  readonly base: string;
}

const below = (place: Place, key: string): Place => ({ ...place, key: `${place.key}.${key}` });
const labelOf = ({ file, key }: Place): string => `${file}: ${JSON.stringify(key)}`;

function unknownKey(key: string, place: Place): JobError {
  const known = [...keys.keys(), 'projects'];
  const flag = suggestFlag(key.replaceAll('_', '-'), known.map(flagName));
  const near = known.find((each) => flagName(each) === flag);
  const hint = near
    ? `did you mean "${near}"?`
    : 'the keys are the flags of tsr --help in camel case, "files" and "projects"';
  return new JobError(`${place.file}: unknown key ${JSON.stringify(key)} in ${JSON.stringify(place.key)}; ${hint}`);
}

function objectAt(place: Place, value: unknown): Mapping {
  if (isMapping(value)) return value;
  throw new JobError(`${labelOf(place)} takes an object, not ${JSON.stringify(value)}`);
}

function readSetting(flag: Flag, given: unknown, place: Place): unknown {
  const items: unknown[] = flag.repeatable && Array.isArray(given) ? given : [given];
  if (!items.every((item) => flag.value.types.some((type) => typeof item === type))) {
    const expected = flag.value.types.map((type) => TYPE_NAMES[type]).concat(flag.repeatable ? 'a list of them' : []);
    throw new JobError(`${labelOf(place)} takes ${expected.join(', or ')}, not ${JSON.stringify(given)}`);
  }
  const values = items.map((item) => readValue(flag, String(item), labelOf(place), place.base));
  return flag.repeatable ? values : values[0];
}

/** `{ "TZ": "UTC" }` as the flag would be given: `TZ=UTC`. */
const assignmentsOf = (variables: Mapping, place: Place): string[] =>
  Object.entries(variables).map(([name, value]) => {
    if (name.includes('=')) throw new JobError(`${labelOf(place)}: the name ${JSON.stringify(name)} has a "="`);
    if (typeof value !== 'object') return `${name}=${value}`;
    throw new JobError(`${labelOf(below(place, name))} takes a string, not ${JSON.stringify(value)}`);
  });

/** Coverage is that of a package, whichever of its projects ran the code. */
const isOutsideProjects = (key: string) =>
  OF_THE_RUN.includes(key) || /^(?:coverage.*|projects|inherit|allowNoTests)$/.test(key);

function readProjects(given: unknown, place: Place): Settings['projects'] {
  const projects = Object.entries(objectAt(place, given)).map(([name, settings]): [string, Settings] => {
    if (!/^[^\s\p{Cc}](?:\P{Cc}*\S)?$/u.test(name))
      throw new JobError(`${labelOf(place)}: ${JSON.stringify(name)} cannot be the name of a project`);
    const own = below(place, name);
    const misplaced = Object.keys(objectAt(own, settings)).find(isOutsideProjects);
    if (misplaced)
      throw new JobError(`${labelOf(below(own, misplaced))} cannot differ between projects; move it to "tsr"`);
    return [name, readSettings(settings, own)];
  });
  return new Map(projects);
}

function readSettings(object: unknown, place: Place): Settings {
  const entries = Object.entries(objectAt(place, object)).map(([key, given]) => {
    const own = below(place, key);
    if (key === 'projects') return [key, readProjects(given, own)];
    const flag = keys.get(key);
    if (!flag) throw unknownKey(key, place);
    if (key === 'environmentOptions') return [key, objectAt(own, given)];
    return [key, readSetting(flag, key === 'env' && isMapping(given) ? assignmentsOf(given, own) : given, own)];
  });
  return Object.fromEntries(entries);
}

/** The package's name in npm is `tsr-tap`, so users guess that and the like for the key. */
const MISTAKEN_KEY = /^(?!tsr$)[Tt][Ss][Rr](?:[-_.]?(?:[Tt]ap|[Cc]onfig))?$/;

function settingsOf(manifest: unknown, file: string, base: string): Settings {
  if (!isMapping(manifest)) return {};
  const mistaken = Object.keys(manifest).find((key) => MISTAKEN_KEY.test(key));
  if (mistaken)
    throw new JobError(`${file}: tsr reads its settings from the key "tsr", not ${JSON.stringify(mistaken)}`);
  if (manifest.tsr === undefined) return {};
  if (JSON.stringify(manifest.tsr).includes('\uFFFD'))
    throw new JobError(`${file}: "tsr" has text in another encoding; save it as UTF-8`);
  return readSettings(manifest.tsr, { file, key: 'tsr', base });
}

/** The settings of the nearest package.json. Its paths are relative to its own folder. */
export function readConfiguration(cwd: string): Settings {
  const path = findManifest(cwd);
  if (path === undefined) return {};
  const shown = relativePath(cwd, path);
  return settingsOf(readJsonFile(path, shown), shown, relativePath(cwd, dirname(path)));
}

export interface Manifest {
  readonly name: string | undefined;
  readonly version: string | undefined;
  readonly testScript: string | undefined;
  readonly hasSettings: boolean;
  /** Throws when they are wrong. */
  settings(): Settings;
}

/** That of the package in `folder` itself. pnpm also takes a package.yaml. */
export function readManifest(folder: string): Manifest {
  const file = ['package.json', 'package.yaml'].find((name) => isFile(join(folder, name)));
  const read = file === 'package.json' ? readJsonFile : readYamlFile;
  const content = file && read(join(folder, file), file);
  const { name, version, scripts, tsr } = isMapping(content) ? content : ({} as Mapping);
  const text = (value: unknown) => (typeof value === 'string' ? value : undefined);
  return {
    name: text(name),
    version: text(version),
    testScript: text(isMapping(scripts) && scripts.test),
    hasSettings: tsr !== undefined,
    settings: () => settingsOf(content, file ?? '', ''),
  };
}
