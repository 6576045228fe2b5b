// Times whole processes. A contender is `{ label, cwd, env, command, count, before }`: `count` finds the number of tests in
// its output, and `before`, if there is one, prepares each run.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { workArea } from './install.js';

/** Extra certificates add tens of milliseconds to each start of Node. */
const env = { ...process.env, CI: undefined, NODE_EXTRA_CA_CERTS: undefined, FORCE_COLOR: undefined, NO_COLOR: '1' };
/** Some published suites have tests that race their own timers, under any runner. */
const TRIES = 3;

function runOnce({ label, cwd, env: ownEnv, command: [program, ...args], input, status = 0, count, before }, extraEnv) {
  const log = join(workArea, 'output');
  for (let tries = 1; ; tries++) {
    before?.();
    const stdio = [input ? openSync(input, 'r') : 'ignore', openSync(log, 'w')];
    const started = performance.now();
    const result = spawnSync(program, args, {
      cwd,
      env: { ...env, ...ownEnv, ...extraEnv },
      stdio: [...stdio, stdio[1]],
    });
    const seconds = (performance.now() - started) / 1000;
    for (const descriptor of stdio) if (descriptor !== 'ignore') closeSync(descriptor);
    if (result.status === status) return { seconds, tests: count(readFileSync(log, 'utf8')) };
    if (tries === TRIES)
      throw new Error(`${label} exited with ${result.status ?? result.error ?? result.signal}; see ${log}`);
  }
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs the contenders in turn, so that a slow moment of the machine hits all alike. A first round only warms caches. */
export function race(contenders, rounds, { warmUp = true } = {}) {
  const runs = contenders.map(() => []);
  for (let round = warmUp ? 0 : 1; round <= rounds; round++) {
    for (const [index, contender] of contenders.entries()) runs[index].push(runOnce(contender));
  }
  const counts = new Set(runs.flat().map(({ tests }) => tests));
  if (counts.size !== 1 || !(runs[0][0].tests > 0)) {
    const seen = contenders.map(({ label }, index) => `${label}: ${runs[index].map(({ tests }) => tests)}`);
    throw new Error(`they did not run the same number of tests (${seen.join('; ')})`);
  }
  return runs.map((each) => median(each.slice(-rounds).map(({ seconds }) => seconds)));
}

/** Time for a watcher to come to rest. */
const PAUSE_MS = 700;
const WATCH_LIMIT_MS = 120_000;

/** The median time from saving `file` until the watching `command` has printed what matches `passed`. */
export async function saveToResult({ label, cwd, command: [program, ...args], file, passed }, rounds) {
  const watcher = spawn(program, args, { cwd, env, stdio: ['pipe', 'pipe', 'ignore'], timeout: WATCH_LIMIT_MS });
  const ended = once(watcher, 'exit');
  let output = '';
  watcher.stdout.setEncoding('utf8').on('data', (text) => {
    output += text;
  });
  const result = async () => {
    while (!passed.test(output)) {
      await Promise.race([once(watcher.stdout, 'data'), ended]);
      if (watcher.exitCode !== null || watcher.killed) throw new Error(`${label} did not pass:\n${output}`);
    }
  };
  await result();
  const times = [];
  for (let round = 0; round < rounds; round++) {
    await sleep(PAUSE_MS);
    output = '';
    const started = performance.now();
    appendFileSync(join(cwd, file), `// saved ${round}\n`);
    await result();
    times.push((performance.now() - started) / 1000);
  }
  watcher.kill();
  await ended;
  return median(times);
}

/** The sum of the peaks of all its Node processes, in MiB, from a run of its own. */
export function peakMemory(contender) {
  const file = join(workArea, 'memory');
  const preload = fileURLToPath(new URL('peak-memory.cjs', import.meta.url));
  writeFileSync(file, '');
  runOnce(contender, { PEAK_MEMORY_FILE: file, NODE_OPTIONS: `--require ${JSON.stringify(preload)}` });
  return (
    readFileSync(file, 'utf8')
      .split('\n')
      .reduce((sum, line) => sum + Number(line), 0) / 1024
  );
}
