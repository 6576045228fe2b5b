// Measures a project as the runner does, and the same programs with istanbul's instrumenter.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { createInstrumenter } from 'istanbul-lib-instrument';
import { node, project, run, write } from '../support/binaries.js';
import { source } from '../support/source.js';

export const internals = source('coverage/collect.ts', 'coverage/model.ts');

/** Runs Node in `cwd` once for each list of arguments in `runs`, and returns the coverage of them all. */
export async function measure(cwd, runs, { env = {}, ...options } = {}) {
  const defaults = { include: [], exclude: [], all: false, thresholds: {}, testFiles: [] };
  const collector = internals.startCoverage({ cwd, env, ...defaults, ...options });
  try {
    for (const args of runs) {
      const { status, stderr } = node(args, { cwd, env: collector.environment(env) });
      assert.equal(status, 0, stderr);
    }
    return collector.finish([], new Set()).sum;
  } finally {
    collector.dispose();
  }
}

export const git = (cwd, ...args) =>
  execFileSync('git', ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...args], { cwd, stdio: 'pipe' });

/** Adds `files` to the project in `cwd`, and commits all that it has. Returns `cwd`. */
export function commit(cwd, files = {}) {
  write(cwd, { '.gitignore': 'node_modules\n*.tap\n', ...files });
  for (const args of [['init'], ['add', '--all'], ['commit', '--message=a']]) git(cwd, ...args);
  return cwd;
}

export function fileOf({ files, unmeasured }, path) {
  const file = files.find((each) => each.path === path);
  assert.ok(file, `${path} is not in ${JSON.stringify([files.map((each) => each.path), unmeasured])}`);
  return file;
}

export const pathsOf = (coverage) => coverage.files.map(({ path }) => path);

/** A file's lines as an object of line to count. */
export const linesOf = (coverage, path) => Object.fromEntries(internals.lineCounts(fileOf(coverage, path)));

/** A program that loads each of `paths` in turn. */
export const loading = (paths) => `for (const path of ${JSON.stringify(paths)}) await import('./' + path);`;

const KINDS = {
  if: 'if',
  switch: 'switch',
  'cond-expr': 'ternary',
  'binary-expr': 'logical',
  'default-arg': 'default',
};

/** What istanbul counts when `files` (path to text) are loaded: for each path, the form of `comparable`. */
export function istanbulCounts(files) {
  const instrumented = Object.entries(files).map(([path, text]) => {
    const isTyped = path.endsWith('ts');
    const parserPlugins = isTyped ? ['typescript', 'decorators', 'decoratorAutoAccessors'] : [];
    const instrumenter = createInstrumenter({ esModules: /\.m[jt]s$/.test(path), autoWrap: true, parserPlugins });
    const code = instrumenter.instrumentSync(text, path);
    return [path.replace(/ts$/, 'js'), isTyped ? transformSync(code, { loader: 'ts', target: 'es2022' }).code : code];
  });
  const print = `process.on('exit', () => writeFileSync('counts.json', JSON.stringify(__coverage__)));`;
  const main = `import { writeFileSync } from 'node:fs'; ${print} ${loading(instrumented.map(([path]) => path))}`;
  const cwd = project({ ...Object.fromEntries(instrumented), 'main.mjs': main });
  const { status, stderr } = node([join(cwd, 'main.mjs')], { cwd });
  assert.equal(status, 0, stderr);
  const counts = Object.entries(JSON.parse(readFileSync(join(cwd, 'counts.json'), 'utf8')));
  return Object.fromEntries(counts.map(([path, file]) => [path, fromIstanbul(file)]));
}

function fromIstanbul({ statementMap, s, branchMap, b, fnMap, f }) {
  const start = ({ start }) => `${start.line}:${start.column + 1}`;
  const branches = Object.entries(branchMap).filter(([id]) => b[id].length > 0);
  return {
    statements: Object.entries(statementMap)
      .map(([id, at]) => `${start(at)} = ${s[id]}`)
      .sort(),
    branches: branches.map(([id, { type, loc }]) => `${start(loc)} ${KINDS[type]} = ${b[id]}`).sort(),
    functions: Object.entries(fnMap)
      .map(([id, { decl }]) => `${decl.start.line} = ${f[id]}`)
      .sort(),
  };
}

/** Each item of a file as its place and counts. */
export const comparable = ({ statements, branches, functions }) => ({
  statements: statements.map(({ line, column, count }) => `${line}:${column} = ${count}`).sort(),
  branches: branches
    .map(({ line, column, kind, arms }) => `${line}:${column} ${kind} = ${arms.map((arm) => arm.count)}`)
    .sort(),
  functions: functions.map(({ line, count }) => `${line} = ${count}`).sort(),
});

/** Runs `tsr --coverage`. Returns its exit status, its TAP, and the `coverage` that tsr-json finds in that. */
export function throughTsr(cwd, args = [], env = {}) {
  const { status, stdout: tap, stderr } = run('tsr', ['--coverage', ...args], { cwd, env });
  const { coverage } = JSON.parse(run('tsr-json', [], { input: tap }).stdout);
  assert.ok(coverage, stderr + tap);
  return { status, tap, coverage };
}
