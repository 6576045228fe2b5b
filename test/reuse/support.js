// Runs small projects under --isolation reuse, one file at a time, and tells which process ran each file.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { project, run } from '../support/binaries.js';

const NOTE_PROCESS = "process.getBuiltinModule('fs').appendFileSync(process.env.PROCESS_LOG, process.pid + '\\n');";

export const isTestFile = (path) => /\.test\.[cm]?[jt]s$/.test(path);

/** Each test file first notes its process, on its first line, so that line numbers stay as written. */
export function runProject(files, { args = [], isolation = 'reuse', env, prepare } = {}) {
  const noted = Object.entries(files).map(([path, text]) => [path, isTestFile(path) ? NOTE_PROCESS + text : text]);
  const cwd = project(Object.fromEntries(noted));
  prepare?.(cwd);
  const log = join(cwd, 'node_modules/processes.log');
  const flags = ['--isolation', isolation, '--concurrency', '1', ...args];
  const again = () => {
    writeFileSync(log, '');
    const paths = Object.keys(files).filter(isTestFile);
    const result = run('tsr', [...flags, ...paths], { cwd, env: { PROCESS_LOG: log, ...env } });
    const starts = readFileSync(log, 'utf8').split('\n').filter(Boolean);
    const output = result.stdout + result.stderr;
    return { ...result, cwd, starts: starts.length, processes: new Set(starts).size, output, again };
  };
  return again();
}

export function assertAllRanWarm({ output }) {
  assert.doesNotMatch(output, /ran in (?:a process of its|processes of their) own/);
}

/** With `handsOver`, files may move to processes of their own. */
export function assertPassed({ status, output }, { handsOver = false } = {}) {
  assert.equal(status, 0, output);
  if (!handsOver) assertAllRanWarm({ output });
}

/** The same test file `count` times. Whichever runs later sees what the others left. */
export const copies = (text, extension = 'js', count = 2) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`copy${index}.test.${extension}`, text]));

const COMMONJS = "const { test } = require('node:test'); const assert = require('node:assert/strict');";
const MODULE = "import { test } from 'node:test'; import assert from 'node:assert/strict';";

export const commonJSTest = (body, name = 'case') =>
  `${COMMONJS} test(${JSON.stringify(name)}, async (t) => { ${body} });`;
export const moduleTest = (head, body = '') => `${MODULE} ${head}\ntest('case', async (t) => { ${body} });`;
