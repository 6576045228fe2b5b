// Named projects, `env`, and a package that takes the settings of its root.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { project, readText, run, write } from '../support/binaries.js';
import { assertRefused, testFile, tsr } from '../support/command.js';
import { source } from '../support/source.js';

const { fileLabel, fileName, loadProject, parseCommandLine, planRun } = source(
  'select/project.ts',
  'select/plan.ts',
  'select/subproject.ts',
  'account/words.ts',
  'settings/flags/parse.ts',
);

const manifest = (tsr, rest) => JSON.stringify({ tsr, ...rest });
const load = (cwd, ...args) => loadProject(parseCommandLine(args, [], {}), cwd, { quiet: true });
const planned = (cwd, ...args) =>
  planRun(load(cwd, ...args, '--concurrency=1')).files.map((file) => fileLabel(fileName(file, cwd)));

const SHOWS = testFile({ shows: "t.diagnostic(['REGION', 'MODE', 'STEPS'].map((name) => process.env[name]).join())" });
const step = (name) => `exports.globalSetup = () => {
  process.env.STEPS = (process.env.STEPS ?? '') + '${name};';
  require('node:fs').appendFileSync('setups.log', '${name};');
};`;

/** By file, what its test has shown. */
function shown({ status, stdout }) {
  assert.equal(status, 0, stdout);
  const { tests } = JSON.parse(run('tsr-json', [], { input: stdout }).stdout);
  const files = Array.from(stdout.matchAll(/^ok \d+ - (.*)\n.*\n.*\n(?: {2}project: (.*))?/gm));
  const values = stdout.match(/(?<=^ +(?:- |diagnostics: \[ ?)'?)\w*,[\w,;]*/gm);
  assert.equal(values.length, tests.length);
  return Object.fromEntries(files.map(([, file, project], index) => [fileLabel({ file, project }), values[index]]));
}

const PROJECTS = {
  'package.json': manifest({
    env: { REGION: 'eu', MODE: 'plain' },
    globalSetup: './all.js',
    files: ['tools/*.js', '!**/old.test.js'],
    projects: {
      unit: { files: 'src/*.test.js' },
      'db-fast': { files: ['src/a.test.js', 'db'], env: { MODE: 'db' }, globalSetup: './db.js' },
    },
  }),
  'all.js': step('all'),
  'db.js': step('db'),
  'db/b.test.js': SHOWS,
  'src/a.test.js': SHOWS,
  'src/old.test.js': SHOWS,
  'tools/c.js': SHOWS,
};

test('each project runs its files with its own settings over those of the package', () => {
  const cwd = project(PROJECTS);
  assert.deepEqual(shown(tsr(cwd, '--env', 'REGION=us')), {
    '[db-fast] db/b.test.js': 'us,db,all;db;',
    '[db-fast] src/a.test.js': 'us,db,all;db;',
    '[unit] src/a.test.js': 'us,plain,all;',
    'tools/c.js': 'us,plain,all;',
  });
  assert.equal(readText(cwd, 'setups.log'), 'all;db;');
});

test('--project, paths and shards choose among the projects', () => {
  const cwd = project(PROJECTS);
  assert.deepEqual(planned(cwd, '--project=unit'), ['[unit] src/a.test.js']);
  assert.deepEqual(planned(cwd, '--project=db-*', 'src'), ['[db-fast] src/a.test.js']);
  assert.deepEqual(planned(cwd, 'src/a.test.js:3'), ['[db-fast] src/a.test.js', '[unit] src/a.test.js']);
  assert.deepEqual(planned(cwd, '--project=unit', 'src/old.test.js'), ['[unit] src/old.test.js']);
  const shards = [1, 2].flatMap((index) => planned(cwd, `--shard=${index}/2`));
  assert.deepEqual(shards.sort(), planned(cwd).sort());
  assert.throws(() => load(cwd, '--project=unit', 'db/b.test.js'), /db\/b\.test\.js is in none of the picked projects/);
  assertRefused(tsr(cwd, '--project=dom'), /there is no project "dom" among: unit, db-fast/);
});

test('the reports tell apart the runs of one file in two projects', () => {
  const projects = { passes: { env: { WANT: 1 } }, fails: { env: { WANT: 2 } } };
  const cwd = project({
    'package.json': manifest({ projects }),
    'a.test.js': testFile({ one: 't.assert.equal(process.env.WANT, 1)' }),
  });
  const { stdout } = tsr(cwd, '--reporter=spec', '--reporter=junit=junit.xml');
  assert.match(stdout, /^1\) \[fails\] a\.test\.js > one$/m);
  assert.match(stdout, /^ +tsr --project=fails a\.test\.js:3$/m);
  const cases = Array.from(readText(cwd, 'junit.xml').matchAll(/<testcase classname="(.*?)" name="(.*?)"/g));
  assert.deepEqual(cases.map(([, classname, name]) => `${classname} ${name}`).sort(), [
    'fails.a_test_js one',
    'passes.a_test_js one',
  ]);
});

test('a project that cannot be honoured is refused, and one without files fails', () => {
  const withProjects = (projects) => load(project({ 'package.json': manifest({ projects }), 'a.test.js': '' }));
  assert.throws(() => withProjects(['unit']), /"tsr.projects" takes an object/);
  assert.throws(() => withProjects({ '': {} }), /"" cannot be the name of a project/);
  assert.throws(
    () => withProjects({ a: { timout: 1 } }),
    /unknown key "timout" in "tsr.projects.a"; did you mean "timeout"/,
  );
  assert.throws(() => withProjects({ a: { coverageLines: 90 } }), /"tsr.projects.a.coverageLines" cannot differ/);
  assert.throws(() => withProjects({ a: { env: { A: null } } }), /"tsr.projects.a.env.A" takes a string/);
  assert.deepEqual(withProjects({ a: {}, b: { files: '!a.test.js' } }).unmatched, [
    'the project "b" has no test files',
  ]);
});

test('a package has the same settings in a run from its own folder as in one from the root', () => {
  const workspaces = ['packages/*'];
  const ofRoot = { envFile: 'test.env', env: { MODE: 'root' }, globalSetup: './all.js' };
  const cwd = project({
    'package.json': manifest({ workspaces: true, ...ofRoot }, { workspaces }),
    'test.env': 'REGION=eu',
    'all.js': step('root'),
    'packages/a/package.json': manifest({ globalSetup: './own.js', projects: { x: {}, y: { env: { MODE: 'y' } } } }),
    'packages/a/own.js': step('own'),
    'packages/a/a.test.js': SHOWS,
  });
  const folder = join(cwd, 'packages/a');
  const values = (from, ...args) => Object.values(shown(tsr(from, '--concurrency=1', ...args)));
  const inherited = ['eu,root,root;own;', 'eu,y,root;own;'];
  assert.deepEqual([values(cwd), values(folder)], [inherited, inherited]);
  assert.deepEqual([readText(cwd, 'setups.log'), readText(folder, 'setups.log')], ['root;root;', 'own;own;']);

  const modeOf = (...args) => load(folder, ...args).files[0].subproject.options.env?.MODE;
  assert.equal(modeOf('--no-inherit'), undefined);
  write(cwd, { 'package.json': manifest(ofRoot, { workspaces }) });
  assert.deepEqual([modeOf(), modeOf('--inherit')], [undefined, 'root']);
  assert.throws(() => load(project(), '--inherit'), /--inherit needs a monorepo/);
});
