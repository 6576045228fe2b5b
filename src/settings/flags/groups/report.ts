// The flags that choose the reports.
import { many, toggle } from '../flag.js';
import * as values from '../values.js';

export const report = {
  reporter: many(
    values.reporter,
    'tap, spec, dot, junit, json, html, github, events, lcov, cobertura, istanbul, istanbul-summary or a module (default: spec to a terminal, else tap)',
    '--test-reporter',
  ),
  quiet: toggle('print the spec report with a line for each file in place of the tree of tests'),
  baseline: many(values.path('file'), 'say what is new against earlier runs: files or globs, oldest first'),
  forbidVanished: toggle('fail a run that lacks a test of the newest baseline'),
};
