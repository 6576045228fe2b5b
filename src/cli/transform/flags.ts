// The command line that all transforms share.

import { Command, CommanderError } from 'commander';
import { JobError } from '../../common/job-error.js';
import { version } from '../../common/version.js';
import type { ReadingOptions } from '../../report/reading.js';
import type { ReportOptions } from '../../report/report.js';
import * as values from '../../settings/flags/values.js';
import { type TransformName, transforms } from './transforms.js';

export const STANDARD_STREAM = '-';

export interface Options extends ReadingOptions, ReportOptions {
  readonly files: readonly string[];
  readonly output?: string | undefined;
  /** The command of the producer, in words. */
  readonly run?: readonly string[];
  readonly requireTests?: boolean;
  readonly baseline?: readonly string[];
  readonly forbidVanished?: boolean;
  readonly tee?: boolean;
  readonly exitZero?: boolean;
  readonly ndjson?: boolean;
  readonly summary?: boolean;
}

/** Either a job to do, or the text that `--help` or `--version` asks for. */
export type Request = { readonly options: Options } | { readonly answer: string };

const EXIT_CODES = `Exit codes:
  0  the run passed
  1  the run failed: a test, a bail out, the command of --run, or a stream that is empty, cut or invalid
  2  the job could not be done: a bad flag, an unreadable file, input past a limit`;

function wordsOf(command: string): string[] {
  try {
    return values.command.parse(command, '');
  } catch (error) {
    throw error instanceof values.WrongValue ? new JobError(`--run takes ${error.message}`) : error;
  }
}

const collect = (value: string, earlier: readonly string[] = []) => [...earlier, value];

export function readCommandLine(name: TransformName, argv: readonly string[]): Request {
  const { summary, examples } = transforms[name];
  let answer = '';
  const command = new Command(`tsr-${name}`)
    .description(summary)
    .argument('[files...]', 'TAP, JUnit XML or go test -json: files or globs; none, or -, for standard input')
    .option(
      '--run <command>',
      'start the producer, read its output or the files it writes, and judge its exit code',
      wordsOf,
    )
    .option('-o, --output <file>', 'write to this file, whole or not at all')
    .option('--tee', 'with --output: copy the input to standard output')
    .option('--strict', 'fail on anything that is not TAP 14 to the letter')
    .option('--encoding <name>', 'the encoding of the input, such as windows-1252')
    .option('--require-tests', 'fail a run in which no test ran')
    .option('--baseline <file>', 'say what is new against earlier runs: repeatable, globs, oldest first', collect)
    .option('--forbid-vanished', 'fail a run that lacks a test of the newest baseline')
    .option('--exit-zero', 'exit with 0 also when the run failed');
  if (name === 'spec') command.option('--quiet', 'print a line for each file in place of the tree of tests');
  if (name === 'junit') command.option('--name <name>', 'the name of the suite for tests outside any file or suite');
  if (name === 'json') command.option('--ndjson', "write the parser's events as they come, one to a line");
  if (name === 'istanbul') command.option('--summary', 'write coverage-summary.json in place of coverage-final.json');
  command
    .version(version(), '-v, --version', 'print the version')
    .helpOption('-h, --help', 'print this help')
    .addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}\n`).join('')}\n${EXIT_CODES}`)
    .configureOutput({ writeOut: (text) => (answer += text), outputError: () => undefined })
    .exitOverride();
  try {
    command.parse(argv, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return { answer };
    throw new JobError(error.message.replace(/^error: /, '').replaceAll('\n', ' '));
  }
  return { options: checked({ ...command.opts(), files: command.args }) };
}

function checked(options: Options): Options {
  const output = options.output === STANDARD_STREAM || options.output === 'stdout' ? undefined : options.output;
  // `--output --tee` is a forgotten file name, and not a wish for a file of that name.
  if (output === '' || output?.startsWith('--')) throw new JobError('--output needs the name of a file');
  if (options.tee && output === undefined)
    throw new JobError('--tee needs --output FILE, as the input goes to standard output');
  if (options.name?.trim() === '' || options.name?.startsWith('--')) throw new JobError('--name needs a name');
  if (options.baseline?.some((file) => file === '' || file === STANDARD_STREAM || file.startsWith('--'))) {
    throw new JobError('--baseline needs the name of a file, or a glob');
  }
  return { ...options, output };
}
