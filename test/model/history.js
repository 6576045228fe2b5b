// The runs of a history. Each is judged by the model's full run: it must be red when that is, and green when that is,
// or a tsr that always fails would pass.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { environment, node, write } from '../support/binaries.js';
import { commitAll, git } from '../support/command.js';
import { binaryUnderTest, edits } from './project.js';

const RECORD_FLAGS = { none: [], failed: ['--failed'], rerunFailures: ['--rerun-failures=node_modules/passes.json'] };

const flag = fc.constantFrom(...Object.keys(RECORD_FLAGS));
const step = (weight, kind, fields) => ({ weight, arbitrary: fc.record({ run: fc.constant(kind), ...fields }) });

/** Each names a method of `History`. */
export const runs = fc.oneof(
  step(6, 'recorded', { flag }),
  step(3, 'cutShort', { flag, cut: fc.constantFrom('bail', 'SIGINT', 'SIGKILL', 'setup'), at: fc.nat(11) }),
  step(2, 'filtered', { flag, name: fc.constantFrom('a', 'b', 'waits') }),
  step(4, 'changed'),
  step(2, 'commit'),
  step(1, 'freshCheckout'),
  step(1, 'printedCommand'),
  step(2, 'overlapping', { isFiltered: fc.boolean(), meanwhile: fc.option(edits, { freq: 2 }) }),
  step(2, 'shards', {
    total: fc.integer({ min: 2, max: 3 }),
    mishap: fc.constantFrom('none', 'lost', 'twice', 'resharded', 'grown', 'nextCommit'),
    at: fc.nat(2),
  }),
);

export class History {
  constructor(model) {
    this.model = model;
    commitAll(model.root);
    git(model.root, 'tag', 'green');
  }

  #tsr(flags, env) {
    return node([binaryUnderTest('tsr'), ...this.model.flags, ...flags], { cwd: this.model.cwd, env });
  }

  #expect(isRed, { status, stdout, stderr }, what) {
    const verdict = status === 0 ? 'green' : 'red';
    assert.equal(status, Number(isRed), `falsely ${verdict}: ${what}\n${stdout}${stderr}`);
  }

  #judge(result, what) {
    this.#expect(this.model.verdict.isRed, result, what);
  }

  recorded({ flag }) {
    const result = this.#tsr(RECORD_FLAGS[flag]);
    this.#judge(result, flag);
  }

  cutShort({ flag, cut, at }) {
    const { files, root } = this.model;
    const flags = { bail: ['--bail'], setup: [`--global-setup=${join(root, 'failing-setup.js')}`] }[cut];
    const stop = flags ? {} : { SIGNAL: cut, STOP_AT: files[at % files.length].path };
    const result = this.#tsr([...RECORD_FLAGS[flag], ...(flags ?? [])], stop);
    if (cut === 'bail') this.#judge(result, `${flag} with a bail`);
  }

  /** A filter may hide any failure but one of the tests that it picks. */
  filtered({ flag, name }) {
    const { model } = this;
    const result = this.#tsr([...RECORD_FLAGS[flag], `--name-pattern=^${name}$`]);
    const picked = model.files.flatMap(({ tests }) => tests).filter((test) => test.name === name);
    const picksNothing = flag === 'none' && name !== 'waits' && picked.length === 0;
    if (picksNothing || picked.some((test) => model.fails(test))) this.#expect(true, result, `${flag} with a filter`);
  }

  changed() {
    const result = this.#tsr(['--changed=green']);
    this.#judge(result, '--changed');
  }

  commit() {
    const { root, verdict } = this.model;
    git(root, 'add', '.');
    git(root, 'commit', '--allow-empty', '--message=Change');
    if (!verdict.isRed) git(root, 'tag', '--force', 'green');
  }

  freshCheckout() {
    this.model.moveToFreshCheckout();
  }

  /** The command under the first failure of a report shows a failure again. */
  printedCommand() {
    const { cwd } = this.model;
    const [, words] = /\btsr ((?:--workspaces )?\S+\.test\.js.*)/.exec(this.#tsr(['--reporter=spec']).stdout) ?? [];
    if (!words) return;
    const args = words.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ''));
    this.#expect(true, node([binaryUnderTest('tsr'), ...args], { cwd }), `the printed command, tsr ${words}`);
  }

  /** While one run waits, the project is edited or a service goes down, and a second run begins and ends. */
  async overlapping({ isFiltered, meanwhile }) {
    const { model } = this;
    const waiting = [];
    const server = createServer((socket) => waiting.push(socket)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const args = [binaryUnderTest('tsr'), ...model.flags, ...(isFiltered ? ['--name-pattern=waits'] : [])];
    const env = environment({ WAIT_PORT: server.address().port });
    const ended = once(spawn(process.execPath, args, { cwd: model.cwd, env, stdio: 'ignore' }), 'close');
    await Promise.race([once(server, 'connection'), ended]);
    const outage = meanwhile ? {} : { OUTAGE: '1' };
    try {
      if (meanwhile) model.apply(meanwhile);
      this.#tsr([], outage);
    } finally {
      server.on('connection', (socket) => socket.end());
      for (const socket of waiting) socket.end();
      await ended;
      server.close();
    }
    this.#expect(!meanwhile || model.verdict.isRed, this.#tsr(['--failed'], outage), '--failed after two runs at once');
  }

  shards({ total, mishap, at }) {
    const { cwd } = this.model;
    const odd = at % total;
    const parts = Array.from({ length: total }, (_, position) => {
      const isOdd = position === odd;
      if (isOdd && mishap === 'lost') return [];
      if (isOdd && (mishap === 'grown' || mishap === 'nextCommit')) this.#changeBetweenShards(mishap, at);
      const index = isOdd && mishap === 'twice' ? (position + 1) % total : position;
      const name = `node_modules/shard-${position}.tap`;
      const { stdout } = this.#tsr([`--shard=${index + 1}/${total + Number(isOdd && mishap === 'resharded')}`]);
      write(cwd, { [name]: stdout });
      return name;
    });
    const merged = node([binaryUnderTest('tsr-merge'), ...parts.flat()], { cwd });
    if (mishap === 'none' || this.model.verdict.isRed) this.#judge(merged, `the merge with ${mishap}`);
  }

  #changeBetweenShards(mishap, at) {
    const tests = [{ name: 'a', fact: 0, way: 'required', shape: 'test', flaw: 'body' }];
    const edit = mishap === 'grown' ? 'addFile' : 'breakTest';
    this.model.apply({ edit, at, within: 0, how: 'body', file: { folder: 'one', tests } });
    if (mishap === 'nextCommit') this.commit();
  }
}
