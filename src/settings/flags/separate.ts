// The pass before commander. It takes Node's own flags out of a command line, and undoes the habits of Node's parser
// that commander does not share: `_` for `-`, `-r=module`, and optional values that must follow a `=`.
import { existsSync } from 'node:fs';
import { JobError } from '../../common/job-error.js';
import { hasTrait, splitFlag } from '../../common/node-flags.js';
import { configFileFlags } from '../node-config-file.js';
import { judgeNodeFlag, turnsOffTypeScript } from './node-flags.js';
import { suggestFlag } from './suggest.js';
import { isSwitch, type Spelling, spellings } from './table.js';

export interface Separated {
  /** tsr's flags and the paths, for commander. */
  own: string[];
  /** Node's flags that tsr passes on as they are. */
  nodeFlags: string[];
  /** The values of `--test-reporter-destination`. */
  destinations: string[];
  /** Node's configuration files, whose flags are among the others. */
  configFiles: string[];
  /** False after `--no-strip-types`. */
  typescript: boolean;
  /** A path that came right after a flag that may take a git ref, where a ref could have been meant. */
  pathAfterRef?: { flag: string; path: string };
  /** The file in `--reporter tap run.tap`, which could have been meant for the report. */
  tapAfterReporter?: string;
}

const DESTINATION = '--test-reporter-destination';
const REQUESTS = ['--help', '-h', '--version', '-v'];

/** git allows none of a glob's `*?[` in a ref, nor the `:` of a line, and no file extension is usual in one. */
const couldBePath = (word: string) => existsSync(word) || /[*?[:]|\.[cm]?[jt]sx?$/.test(word);

function unknownFlag(name: string): JobError {
  const suggestion = suggestFlag(name, [...spellings.keys(), DESTINATION, '--help', '--version']);
  return new JobError(`unknown flag ${name}; ${suggestion ? `did you mean ${suggestion}?` : 'see tsr --help'}`);
}

/** commander would take the next flag for a value that was forgotten. */
function nextValue(name: string, rest: string[]): string {
  const value = name !== '--node-arg' && rest[0]?.startsWith('--') ? undefined : rest.shift();
  if (value === undefined) throw new JobError(`${name} needs a value`);
  return value;
}

/** Takes the flags of Node's configuration files out of `words`. Returns the paths of the files. */
function takeConfigFiles(words: string[]): string[] {
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const index = words.slice(0, end).findIndex((word) => hasTrait(splitFlag(word), 'namesConfigFile'));
  if (index < 0) return [];
  const [flag = ''] = words.splice(index, 1);
  // Node 22 also takes the path from the next word.
  const path = splitFlag(flag).inline ?? (words[index]?.endsWith('.json') ? words.splice(index, 1)[0] : undefined);
  return [path ?? 'node.config.json', ...takeConfigFiles(words)];
}

/** `accepted` are words that Node has accepted as its own options, so none of them is a path or unknown. */
export function separateNodeFlags(argv: readonly string[], accepted: readonly string[]): Separated {
  const result: Separated = { own: [], nodeFlags: [], destinations: [], configFiles: [], typescript: true };

  function optionalValue(name: string, { flag }: Spelling, rest: string[]): string {
    const [next] = rest;
    if (flag.value.placeholder.startsWith('[=') || next === undefined || next.startsWith('-')) return 'true';
    if (!couldBePath(next)) return nextValue(name, rest);
    result.pathAfterRef = { flag: name, path: next };
    return 'true';
  }

  function ownWords(name: string, inline: string | undefined, spelling: Spelling, rest: string[]): string[] {
    if (spelling.key === 'reporter' && rest[0] === 'tap' && rest[1]?.endsWith('.tap'))
      result.tapAfterReporter = rest[1];
    if (!isSwitch(spelling.flag)) return [name, inline ?? nextValue(name, rest)];
    if (!spelling.negated && spelling.flag.value.placeholder !== '')
      return [`${name}=${inline ?? optionalValue(name, spelling, rest)}`];
    if (inline !== undefined) throw new JobError(`${name} takes no value`);
    return [name];
  }

  function readFlag(word: string, rest: string[], isAccepted: boolean): void {
    const flag = splitFlag(word);
    const { written, spelling: name, inline } = flag;
    const spelling = spellings.get(name);
    if (spelling) result.own.push(...ownWords(name, inline, spelling, rest));
    else if (REQUESTS.includes(name)) result.own.push(name);
    else if (name === DESTINATION) result.destinations.push(inline ?? nextValue(name, rest));
    else {
      const verdict = judgeNodeFlag(name);
      if (verdict === 'unknown' && !isAccepted) throw unknownFlag(written);
      if (turnsOffTypeScript(name)) result.typescript = false;
      const whole = hasTrait(flag, 'takesValue') ? `${name}=${inline ?? nextValue(name, rest)}` : word;
      if (verdict !== 'drop') result.nodeFlags.push(whole);
    }
  }

  function read(rest: string[], isAccepted: boolean): void {
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      if (word === '--' && !isAccepted) result.own.push(word, ...rest.splice(0));
      else if (word.startsWith('-')) readFlag(word, rest, isAccepted);
      else result[isAccepted ? 'nodeFlags' : 'own'].push(word);
    }
  }

  const [fromNode, fromUser] = [accepted.filter((word) => word !== '--'), [...argv]];
  result.configFiles = [fromNode, fromUser].flatMap(takeConfigFiles);
  // As in Node, the configuration file comes first, so that every other flag wins over it.
  read(result.configFiles.flatMap(configFileFlags), false);
  read(fromNode, true);
  read(fromUser, false);
  return result;
}
