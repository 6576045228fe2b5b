// Node's own flags that tsr must understand, beyond passing them on.
import { many, one } from '../flag.js';
import * as values from '../values.js';

const address = values.optional('=host:port');

export const node = {
  import: many(values.specifier, 'import it before each test file'),
  require: many(values.specifier, 'require it before each test file', '-r'),
  conditions: many(values.word('name'), 'add a condition for package exports and imports', '-C'),
  env: many(values.variable, 'give the tests this variable'),
  envFile: many(values.path('file'), 'give the tests the variables in this file'),
  envFileIfExists: many(values.path('file'), 'the same, for a file that may be missing'),
  inspect: one(address, 'open the inspector in each test process, one file at a time'),
  inspectBrk: one(address, 'the same, and wait for a debugger', '--inspect-wait'),
  nodeArg: many(values.word('argument'), 'pass it to Node in each test process'),
};
