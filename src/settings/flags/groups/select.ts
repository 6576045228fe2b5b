// The flags that choose files and tests.
import { many, one, toggle } from '../flag.js';
import * as values from '../values.js';

export const select = {
  namePattern: many(values.pattern, 'run the tests whose name or full name matches', '--test-name-pattern', '-t'),
  skipPattern: many(values.pattern, 'leave out the tests whose name or full name matches', '--test-skip-pattern'),
  tag: many(
    values.tagExpression,
    'run the tests whose tags fit, as in "db and not slow"',
    '--experimental-test-tag-filter',
    '--test-tag-filter',
  ),
  allowNoTests: toggle('pass a run whose patterns find no test file, or whose filters select no test'),
  select: one(values.path('file'), 'run the tests whose ids are in this file, one to a line; - is standard input'),
  only: toggle('run only the tests marked only', '--test-only'),
  forbidOnly: toggle('fail the tests marked only', '--test-forbid-only'),
  workspaces: toggle('run every package of the monorepo, each in its folder and with its settings'),
  workspace: many(values.word('name'), 'run the package of this name or in this folder'),
  inherit: toggle("in a package of a monorepo, take the root's settings as defaults"),
  project: many(values.word('name'), 'run the project of this name, from "projects" in package.json'),
  shard: one(values.shard, "run part I of N of the files; auto asks the CI's environment", '--test-shard'),
  timings: many(values.path('file'), "balance the shards and order the files by an earlier run's TAP"),
  changed: one(values.optional('ref'), 'run the files that uncommitted changes affect, or all changes since ref'),
  failed: toggle('run the tests that have not passed since their sources last changed'),
  rerunFailures: one(
    values.path('file'),
    'keep passes in this file, and do not run those tests again',
    '--test-rerun-failures',
  ),
  list: toggle('print the files and their tests, and run no test'),
  listFiles: toggle('print the test files, and load none'),
  why: toggle('with --list: print why each file is in the run or out of it, in place of its tests'),
};
