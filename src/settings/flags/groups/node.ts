// The flags that set up each test process. Most are Node's own, which tsr must understand beyond passing them on.
import { many, one, toggle } from '../flag.js';
import * as values from '../values.js';

const address = values.optional('=host:port');

export const node = {
  import: many(values.specifier, 'import it before each test file'),
  require: many(values.specifier, 'require it before each test file', '-r'),
  conditions: many(values.word('name'), 'add a condition for package exports and imports', '-C'),
  env: many(values.variable, 'give the tests this variable'),
  envFile: many(values.path('file'), 'give the tests the variables in this file'),
  envFileIfExists: many(values.path('file'), 'the same, for a file that may be missing'),
  environment: one(values.choice('name', ['node', 'jsdom', 'happy-dom']), 'jsdom or happy-dom: give each file a DOM'),
  environmentOptions: one(values.jsonObject, "the options of the DOM's window, such as its url"),
  assets: toggle('let styles and images be imported (default: with a DOM)'),
  inspect: one(address, 'open the inspector in each test process, one file at a time'),
  inspectBrk: one(address, 'the same, and wait for a debugger', '--inspect-wait'),
  nodeArg: many(values.word('argument'), 'pass it to Node in each test process'),
};
