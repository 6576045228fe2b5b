// Follows a page of the manual as its reader would, block by block:
// - A block is saved as a file if its first line is `// PATH`, or if PATH follows the language of its fence.
// - In a `console` block, each line after `$ ` is run. It must pass, unless the output under it has a line with FAIL, and
//   must print those lines in that order. `…` stands for lines that are left out.
// Other blocks are not run. They are for commands that install something or wait for the user.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { environment, project, readText, root, write } from '../support/binaries.js';

/** A project that has the binaries where `npx` finds them, and a function that runs a line of shell in it. */
export function shell(files) {
  const cwd = project({ 'package.json': '{ "type": "module" }', ...files });
  mkdirSync(join(cwd, 'node_modules/.bin'));
  for (const [name, path] of Object.entries(JSON.parse(readText(root, 'package.json')).bin)) {
    symlinkSync(join(root, path), join(cwd, 'node_modules/.bin', name));
  }
  const env = environment({ PATH: [join(root, 'node_modules/bats/bin'), process.env.PATH].join(delimiter) });
  // `npx` itself would add a second to each command, and download the other `tsr` if ours were missing.
  const npx = 'npx() { name=$1; shift; "node_modules/.bin/$name" "$@"; }; ';
  return { cwd, run: (line) => spawnSync('sh', ['-c', npx + line], { cwd, env, encoding: 'utf8' }) };
}

export const blocksOf = (page) =>
  Array.from(readText(root, page).matchAll(/^```(\w+) ?(.*)\n([\s\S]*?)^```/gm), ([, language, path, code]) => ({
    language,
    path: path || code.match(/^\/\/ (\S+)\n/)?.[1],
    code,
  }));

/** The reader has a terminal, where `tsr` prints the spec report by default. */
const asInTerminal = (command) =>
  /^npx tsr(?!\S|.*(?:>|reporter|--list))/.test(command) ? `${command} --reporter spec` : command;

function check(run, session) {
  const [command, ...shown] = session.trimEnd().split('\n');
  const { status, stdout, stderr } = run(asInTerminal(command));
  const message = `${command}\n${stdout}${stderr}`;
  assert.equal(status, shown.some((line) => line.startsWith('FAIL')) ? 1 : 0, message);
  const printed = stdout.split('\n').map((line) => line.replace(/ \([\d.]+ m?s\)$/, '').trimEnd());
  let next = 0;
  for (const line of shown.filter((line) => line !== '…')) {
    next = printed.indexOf(line, next) + 1;
    assert.ok(next > 0, `The output lacks "${line}": ${message}`);
  }
}

/** Saves the page's files and checks its commands, in a project from `shell`. */
export function follow(page, { cwd, run }) {
  const blocks = blocksOf(page);
  assert.ok(blocks.some(({ language }) => language === 'console'));
  for (const { language, path, code } of blocks) {
    if (path) write(cwd, { [path]: code });
    if (language === 'console') for (const session of code.split(/^\$ /m).slice(1)) check(run, session);
  }
}
