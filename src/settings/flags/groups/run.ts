// The flags that say how the tests run.
import { DEFAULT_EXIT_TIMEOUT } from '../../../channel/job.js';
import { MAX_UINT32 } from '../../../common/limits.js';
import { many, one, toggle } from '../flag.js';
import * as values from '../values.js';

const atLeastOne: values.Value<number> = {
  ...values.integer('n'),
  parse(text, base) {
    if (!/^0*[1-9]\d{0,8}$/.test(text)) throw new values.WrongValue('a whole number from 1 to 999999999');
    return values.integer('n').parse(text, base);
  },
};

export const run = {
  vitest: one(values.optional('=config'), 'run a Vitest project as it is, by its own configuration'),
  concurrency: one(values.integer('n'), 'how many files run at once (default: all cores)', '--test-concurrency'),
  serial: many(values.path('glob'), 'never run two of the files that match at once'),
  isolation: one(
    values.choice('mode', ['process', 'reuse', 'none']),
    'process: one for each file (default); reuse: warm processes (default in --watch); none: one for all',
    '--test-isolation',
    '--experimental-test-isolation',
  ),
  timeout: one(values.timeLimit, 'fail a test or hook that takes longer (default: no limit)', '--test-timeout'),
  exitTimeout: one(
    values.integer('ms'),
    `fail a file whose process stays this long after its tests (default: ${DEFAULT_EXIT_TIMEOUT})`,
  ),
  forceExit: toggle('end each process as soon as its tests are over', '--test-force-exit'),
  bail: toggle('stop at the first failure', '--test-bail'),
  retries: one(values.integer('n'), 'run a failing test up to n more times'),
  repeat: one(atLeastOne, 'run the files n times, and count how often each test fails'),
  randomize: toggle('shuffle the files and tests, and print the seed', '--test-randomize'),
  seed: one(values.integer('n', MAX_UINT32), 'shuffle as the run with this seed did', '--test-random-seed'),
  watch: toggle('stay, and rerun the files that each change affects'),
  watchPreserveOutput: toggle('do not clear the terminal for each run of a watch'),
  stopWithStdin: toggle('end the run in good order when standard input ends'),
  globalSetup: one(values.specifier, 'call its globalSetup and globalTeardown around the run', '--test-global-setup'),
  updateSnapshots: toggle('write snapshots in place of comparing them', '--test-update-snapshots', '-u'),
  exec: one(values.command, 'run each file as the last argument of this command, and read its TAP'),
};
