// `--reporter events`.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import Ajv from 'ajv';
import { project, readText, root, run, start, write } from '../support/binaries.js';
import { assertRefused, testFile } from '../support/command.js';

const schemaOf = (name) => JSON.parse(readText(root, 'grammar', name));
const ajv = new Ajv({ allowUnionTypes: true }).addSchema(schemaOf('tsr-json.schema.json'), 'tsr-json.schema.json');
const validate = ajv.compile(schemaOf('events.schema.json'));

function parse(text) {
  const events = text.trimEnd().split('\n').map(JSON.parse);
  for (const event of events)
    assert.ok(validate(event), `${JSON.stringify(event)}: ${ajv.errorsText(validate.errors)}`);
  return events;
}

function eventsOf(cwd, ...args) {
  const { stdout, status } = run('tsr', ['--reporter=events', ...args], { cwd });
  const events = parse(stdout);
  assert.deepEqual([events.at(-1).type, events.at(-1).ok], ['verdict', status === 0]);
  return events;
}

const ofType = (events, wanted) => events.filter(({ type }) => type === wanted);
const lifeOf = (events, id) =>
  events.filter((event) => event.id === id).map(({ type, status }) => (status ? `${type} ${status}` : type));

const CART = `import { describe, it, test } from 'node:test';

describe('cart', { tags: ['shop'] }, () => {
  it('adds', () => {
    console.log('adding');
  });
  for (const total of [1, 2]) it('row', (t) => t.assert.equal(total, 1));
});
test('is skipped', { skip: 'not today' });
test('is flaky', { flaky: 1 }, async (t) => {
  await t.test('step', () => t.assert.equal(t.attempt, 1));
});
`;

describe('--reporter events', () => {
  const cwd = project({
    'cart.test.mjs': CART,
    'broken.test.mjs': "throw new Error('does not load');",
    'other.tap': 'ok 1 - recorded\nnot ok 2 - recorded\n1..2\n',
  });
  const files = ['cart.test.mjs', 'broken.test.mjs', 'other.tap'];
  const events = eventsOf(cwd, ...files);

  it('names every file first, and then tells the life of each test', () => {
    assert.deepEqual(
      events.slice(0, 3).map(({ type }) => type),
      ['file', 'file', 'file'],
    );
    const lives = {
      'cart.test.mjs': ['file', 'start', 'end fail'],
      'cart.test.mjs > cart > adds': ['declare', 'start', 'print', 'end pass'],
      'cart.test.mjs > cart > row': ['declare', 'start', 'end pass'],
      'cart.test.mjs > cart > row #2': ['declare', 'start', 'end fail'],
      'cart.test.mjs > is skipped': ['declare', 'start', 'end skip'],
      'cart.test.mjs > is flaky': ['declare', 'start', 'retry', 'end pass'],
      'cart.test.mjs > is flaky > step': ['declare', 'start', 'end fail', 'declare', 'start', 'end pass'],
      'other.tap > recorded #2': ['declare', 'start', 'end fail'],
    };
    for (const [id, life] of Object.entries(lives)) assert.deepEqual(lifeOf(events, id), life, id);
  });

  it('says where each test is, from its first line to its last', () => {
    const [cart, adds] = ofType(events, 'declare').filter(({ name }) => name === 'cart' || name === 'adds');
    assert.deepEqual([cart.kind, cart.parent, cart.line, cart.endLine], ['suite', 'cart.test.mjs', 3, 8]);
    assert.deepEqual(adds, {
      ...{ type: 'declare', id: 'cart.test.mjs > cart > adds', file: 'cart.test.mjs', name: 'adds' },
      ...{ parent: cart.id, kind: 'test', line: 4, column: 3, endLine: 6, tags: ['shop'] },
    });
  });

  it('gives each error once, with the test or file that has it', () => {
    const errorsOf = (id) => ofType(events, 'end').find((event) => event.id === id).errors;
    const [{ expected, actual, at }] = errorsOf('cart.test.mjs > cart > row #2');
    assert.deepEqual([expected, actual, at.line], [1, 2, 7]);
    assert.deepEqual([errorsOf('cart.test.mjs > cart'), errorsOf('cart.test.mjs')], [[], []]);
    assert.equal(errorsOf('broken.test.mjs')[0].message, 'does not load');
  });

  it('has the same declarations in a listing, a shuffle and a repeated run', () => {
    const declared = (list) =>
      new Set(ofType(list, 'declare').flatMap((event) => (event.name === 'step' ? [] : JSON.stringify(event))));
    const whole = declared(events.filter(({ file }) => file === 'cart.test.mjs'));
    for (const flag of ['--list', '--seed=3', '--repeat=2'])
      assert.deepEqual(declared(eventsOf(cwd, flag, 'cart.test.mjs')), whole, flag);
  });

  it('ends the tests that a bail or a crash left', () => {
    const crashing = project({
      'a.test.mjs': `import { test } from 'node:test';
        test('fails', () => { throw new Error('first'); });
        test('dies', () => process.kill(process.pid, 'SIGKILL'));
        test('waits', () => {});`,
    });
    assert.deepEqual(lifeOf(eventsOf(crashing), 'a.test.mjs > waits'), ['declare', 'end fail']);
    const bailed = eventsOf(crashing, '--bail');
    assert.deepEqual(lifeOf(bailed, 'a.test.mjs > waits'), ['declare', 'end skip']);
    assert.match(bailed.at(-1).bailout, /--bail/);
  });

  it('has a red verdict when a reporter sets the exit code, which is kept', () => {
    const gated = project({
      'a.test.mjs': "import { test } from 'node:test'; test('passes');",
      'gate.mjs': 'export default async function* (events) { for await (const _ of events) process.exitCode = 7; }',
    });
    const { status, stdout } = run('tsr', ['--reporter=events', '--reporter=./gate.mjs'], { cwd: gated });
    assert.deepEqual([status, parse(stdout).at(-1).ok], [7, false]);
  });

  it('writes to a file while the files are running', async () => {
    const waits = `import { existsSync } from 'node:fs';
      import { test } from 'node:test';
      import { setTimeout as sleep } from 'node:timers/promises';

      test('waits', async () => {
        console.log('waiting');
        while (!existsSync('go')) await sleep(20);
      });`;
    const folder = project({ 'a.test.mjs': waits, 'b.test.mjs': waits });
    const path = join(folder, 'out', 'events.ndjson');
    const tsr = start('tsr', ['--concurrency=2', `--reporter=events=${path}`], { cwd: folder });
    const prints = () => (existsSync(path) ? (readText(path).match(/"type":"print"/g)?.length ?? 0) : 0);
    while (prints() < 2 && tsr.exitCode === null) await sleep(20);
    write(folder, { go: '' });
    assert.equal((await tsr.ended).status, 0);
    assert.equal(parse(readText(path)).at(-1).ok, true);
  });
});

describe('--list-files', () => {
  const cwd = project({
    'package.json': JSON.stringify({ tsr: { reporter: 'dot', projects: { one: {}, two: { files: 'a.test.mjs' } } } }),
    'a.test.mjs': "import { writeFileSync } from 'node:fs';\nwriteFileSync('loaded', '');",
    'b.test.mjs': '',
  });

  it('gives the files of a run, and loads none', () => {
    assert.equal(run('tsr', ['--list-files'], { cwd }).stdout, 'a.test.mjs\nb.test.mjs\n');
    const events = eventsOf(cwd, '--list-files');
    assert.equal(existsSync(join(cwd, 'loaded')), false);
    assert.deepEqual(new Set(events.slice(0, -1)), new Set(ofType(eventsOf(cwd), 'file')));
  });

  it('fails without a file, and refuses other reporters', () => {
    assert.equal(eventsOf(project(), '--list-files').at(-1).ok, false);
    assertRefused(run('tsr', ['--list-files', '--reporter=junit'], { cwd }), /no reporter but events/);
  });
});

describe('--stop-with-stdin', () => {
  const cwd = project({
    'quick.test.cjs': testFile(),
    'hangs.test.cjs': testFile({
      hangs: "console.log('waiting'); await new Promise(() => setInterval(() => {}, 99));",
    }),
  });

  async function lastEvent(args, endsInputAt) {
    const child = start('tsr', ['--stop-with-stdin', '--reporter=events', ...args], { cwd });
    if (endsInputAt) await child.printed(endsInputAt).then(() => child.stdin.end());
    return parse((await child.ended).stdout).at(-1);
  }

  it('ends a run, and a watch, when the input ends', async () => {
    for (const flags of [[], ['--watch']]) {
      const { ok, bailout } = await lastEvent(['hangs.test.cjs', ...flags], /waiting/);
      assert.deepEqual({ ok, bailout }, { ok: false, bailout: 'interrupted by the end of standard input' });
    }
  });

  it('lets a run end while the input is open', async () => {
    assert.equal((await lastEvent(['quick.test.cjs'])).ok, true);
  });

  it('does not share the input with --select', () => {
    const result = run('tsr', ['--stop-with-stdin', '--select=-'], { cwd, input: 'quick.test.cjs' });
    assertRefused(result, /give --select a file/);
  });
});
