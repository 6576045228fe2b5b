// Reads a command line into settings: one pass takes Node's own flags out, and commander parses the rest.
import { Command, Option } from 'commander';
import { JobError } from '../../common/job-error.js';
import { inheritedTestFlags } from '../node-options.js';
import type { Flag } from './flag.js';
import { type Separated, separateNodeFlags } from './separate.js';
import { isSwitch, type Settings, spellings } from './table.js';
import { WrongValue } from './values.js';

export interface CommandLine extends Omit<Separated, 'own' | 'destinations' | 'typescript'> {
  settings: Settings;
  /** Asked for in place of a run. */
  request?: 'help' | 'version';
}

/** `label` says where the text was written. */
export function readValue(flag: Flag, text: string, label: string, base = ''): unknown {
  try {
    return flag.value.parse(text, base);
  } catch (error) {
    if (!(error instanceof WrongValue)) throw error;
    throw new JobError(`${label} takes ${error.message}, not ${JSON.stringify(text)}`);
  }
}

/** Node pairs the nth destination with the nth reporter. */
function pairDestinations({ reporter = [] }: Settings, destinations: string[]): void {
  if (destinations.length === 0) return;
  const open = reporter.filter(({ destination }) => destination === undefined);
  if (open.length !== destinations.length) {
    const counts = `${destinations.length} for ${open.length}`;
    throw new JobError(`give one --test-reporter-destination for each reporter: ${counts}`);
  }
  for (const [index, each] of open.entries()) each.destination = destinations[index];
}

/**
 * Each spelling is an option of its own, and all the spellings of a flag write to one key of `settings`. Only those among
 * `words` are declared: commander takes milliseconds to compare all of them with each other.
 */
function commandFor(words: readonly string[], settings: Record<string, unknown>): Command {
  const command = new Command().option('-h, --help').option('-v, --version');
  const used = new Set(words.map((word) => word.split('=')[0]));
  for (const [name, { key, flag, negated }] of spellings) {
    if (!used.has(name)) continue;
    const { placeholder } = flag.value;
    const argument = negated || placeholder === '' ? '' : isSwitch(flag) ? ' [value]' : ' <value>';
    const read = (text = String(!negated)): void => {
      // Node takes an empty pattern, which matches every name.
      const value = readValue(flag, text === '' && /^--test-.*-pattern$/.test(name) ? '(?:)' : text, name);
      settings[key] = flag.repeatable ? [...((settings[key] as unknown[]) ?? []), value] : value;
      // A threshold that nothing measures would pass. Node's spellings keep Node's meaning.
      if (name.startsWith('--coverage-')) settings.coverage ??= true;
    };
    command.addOption(new Option(name + argument).argParser(read));
  }
  return command;
}

function patternsInNodeSpelling(words: readonly string[]): string[] {
  const keysOf = (names: readonly string[]) => names.flatMap((name) => spellings.get(name)?.key ?? []);
  const isNodes = (name: string) => /^--(?:experimental-)?test-/.test(name);
  const own = keysOf(words.filter((word) => !isNodes(word)));
  return keysOf(words.filter(isNodes)).filter(
    (key) => /Pattern$|^tag$|^coverageInclude$/.test(key) && !own.includes(key),
  );
}

/**
 * `execArgv` is what Node itself was given. Node has accepted it, so what tsr does not know of it is passed on.
 * `env` is where NODE_OPTIONS is read from.
 */
export function parseCommandLine(
  argv: readonly string[],
  execArgv: readonly string[] = [],
  env: NodeJS.ProcessEnv = process.env,
): CommandLine {
  const inherited = inheritedTestFlags(env, [...execArgv, ...argv]);
  const { own, destinations, typescript, ...rest } = separateNodeFlags(argv, [...inherited, ...execArgv]);
  const settings: Settings = typescript ? {} : { typescript };
  const command = commandFor(own, settings);
  const { operands } = command.parseOptions(own);
  if (operands.length > 0) settings.files = operands;
  pairDestinations(settings, destinations);
  const inNodeSpelling = patternsInNodeSpelling(own);
  if (inNodeSpelling.length > 0) settings.inNodeSpelling = inNodeSpelling;
  const request = (['help', 'version'] as const).find((name) => command.getOptionValue(name));
  return { ...rest, settings, ...(request && { request }) };
}
