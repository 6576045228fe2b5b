// One invariant over random projects and histories: each way to run less has the verdict of a full run.
// For a long search: MODEL_RUNS=500 MODEL_SEED=1000 node --test test/model/never-falsely-green.test.js
// Each history has a seed of its own, and a test named after it. MODEL_RUNS=1 with that MODEL_SEED repeats it.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import fc from 'fast-check';
import { environment } from '../support/binaries.js';
import { commitAll } from '../support/command.js';
import { History, runs } from './history.js';
import { binaryUnderTest, edits, Model, projects } from './project.js';

const firstSeed = Number(process.env.MODEL_SEED ?? 1);
const seeds = Array.from({ length: Number(process.env.MODEL_RUNS ?? 3) }, (_, offset) => firstSeed + offset);

/** Each step starts processes, so a failure is not shrunk. The histories are short as they are. */
function forEachSeed(arbitrary, check) {
  for (const seed of seeds) {
    test(`seed ${seed}`, async (t) => {
      // The first values of neighbouring seeds are alike, so the first sample is passed over.
      const given = fc.sample(arbitrary, { seed, numRuns: 2, unbiased: true })[1];
      await check(...given).catch((error) => {
        t.diagnostic(JSON.stringify(given));
        throw error;
      });
    });
  }
}

describe('--failed, --rerun-failures, --changed and the merge of shards have the verdict of a full run', () => {
  const steps = fc.array(fc.tuple(edits, runs), { minLength: 4, maxLength: 4 });
  forEachSeed(fc.tuple(projects, steps), async (given, steps) => {
    const history = new History(new Model(given));
    history.recorded({ flag: 'rerunFailures' });
    for (const [edit, next] of steps) {
      history.model.apply(edit);
      await history[next.run](next);
    }
    history.changed();
    for (const flag of ['failed', 'rerunFailures']) history.recorded({ flag });
  });
});

/** Long enough for the slowest machine. It is waited out only when the test fails. */
const REST_LIMIT_MS = Number(process.env.MODEL_REST_LIMIT ?? 90_000);

/** Whether the watch is at rest, and what it has reported of each file is what a full run would. */
function restsInAgreement({ stdout, stderr }, model, bail) {
  const [rest] = /tsr: .*waiting for changes.*\n$/.exec(stderr) ?? [];
  if (!rest) return false;
  const count = Number(/(\d+) files? fails?;/.exec(rest)?.[1] ?? 0);
  const verdicts = new Map(Array.from(stdout.matchAll(/^(not )?ok \d+ - (\S+)/gm), ([, not, path]) => [path, not]));
  const failing = model.files.map((file) => model.nameOf(file)).filter((name) => verdicts.get(name));
  const expected = model.verdict.failing;
  // After a bail, one true failure is all that is promised.
  if (bail && expected.length > 0) return count > 0 && failing.some((name) => expected.includes(name));
  if (expected.length === 0 && /failed outside/.test(rest) !== model.verdict.isRed) return false;
  return !/not run;/.test(rest) && count === failing.length && failing.sort().join() === expected.join();
}

describe('the watch at rest has the verdict of a full run', () => {
  // The pauses let saves fall before, into and after the runs that earlier saves have started.
  const bursts = fc.array(fc.tuple(edits, fc.constantFrom(0, 30, 80, 200)), { minLength: 1, maxLength: 3 });
  const histories = fc.array(bursts, { minLength: 4, maxLength: 4 });
  forEachSeed(fc.tuple(projects, fc.boolean(), histories), async (given, bail, history) => {
    const model = new Model(given);
    commitAll(model.root);
    const args = [binaryUnderTest('tsr'), '--watch', ...model.flags, ...(bail ? ['--bail'] : [])];
    const watch = spawn(process.execPath, args, { cwd: model.cwd, env: environment() });
    const ended = once(watch, 'close');
    const output = { stdout: '', stderr: '' };
    for (const name of Object.keys(output)) {
      watch[name].setEncoding('utf8').on('data', (text) => {
        output[name] += text;
      });
    }
    try {
      for (const burst of history) {
        for (const [edit, wait] of burst) {
          model.apply(edit);
          if (wait > 0) await pause(wait);
        }
        const { failing } = model.verdict;
        for (const limit = Date.now() + REST_LIMIT_MS; !restsInAgreement(output, model, bail); await pause(20)) {
          const isAlive = Date.now() < limit && watch.exitCode === null;
          assert.ok(isAlive, `the watch differs: [${failing}] fail\n${output.stdout}${output.stderr}`);
        }
      }
    } finally {
      watch.stdin.end('q');
      await ended;
    }
    if (model.verdict.isRed) assert.equal(watch.exitCode, 1, `falsely green: the watch\n${output.stderr}`);
  });
});
