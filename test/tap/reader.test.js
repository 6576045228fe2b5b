import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import { seeded } from './arbitraries.js';
import { corpus, createReader, eventsOf, located, outline, parse, readEvents, tap } from './support.js';

const clean = tap(
  'TAP version 14',
  '# Subtest: wash',
  '    not ok 1 - стирка 🧺',
  '      ---',
  '      litres: 40',
  '      ...',
  '    1..1',
  'not ok 1 - wash # TODO later',
  '1..1',
);
const utf16 = (text) => Buffer.from(text, 'utf16le');

const saved = {
  'a byte order mark': Buffer.from(`\ufeff${clean}`),
  'UTF-16LE with a mark and CRLF': utf16(`\ufeff${clean.replaceAll('\n', '\r\n')}`),
  'UTF-16LE without a mark': utf16(clean),
  'UTF-16BE with a mark': utf16(`\ufeff${clean}`).swap16(),
  'UTF-16BE without a mark': utf16(clean).swap16(),
  'CR line endings': Buffer.from(clean.replaceAll('\n', '\r')),
  'no last newline': Buffer.from(clean.trimEnd()),
  'coloured lines': Buffer.from(clean.replace(/.+/g, '\x1b[32m$&\x1b[0m')),
  'coloured words': Buffer.from(clean.replace(/not ok|# TODO|стирка 🧺/g, '\x1b[1;31m$&\x1b[m')),
  "the kernel log's prefix": Buffer.from(clean.replace(/.+/g, '[   12.345678] $&')),
  "a CI log's timestamps": Buffer.from(clean.replace(/.+/g, '2026-01-02T03:04:05.6789012Z $&')),
};
for (const [name, bytes] of Object.entries(saved)) {
  test(`a stream with ${name} reads as the clean one, also byte by byte`, () => {
    assert.deepEqual(eventsOf([bytes]), eventsOf([clean]));
    assert.deepEqual(eventsOf([...bytes].map((byte) => Uint8Array.of(byte))), eventsOf([clean]));
  });
}

test('where the chunks are cut never matters', () => {
  const random = seeded(2);
  for (const { name, bytes } of corpus) {
    const whole = eventsOf([bytes]);
    for (const longest of [2, 9, 200]) {
      const chunks = [];
      for (let start = 0; start < bytes.length; start += chunks.at(-1).length) {
        chunks.push(bytes.subarray(start, start + Math.floor(random() * (longest + 1))));
      }
      assert.deepEqual(eventsOf(chunks), whole, name);
    }
  }
});

test('bytes that are not UTF-8 keep the verdict and get one warning', () => {
  const bytes = Buffer.from(tap('1..2', 'ok 1 - café', 'ok 2 - thé'), 'latin1');
  const { ok, warnings } = parse(bytes);
  assert.deepEqual(
    [ok, located(warnings)],
    [true, ['2: the input is not valid UTF-8; name its encoding with --encoding']],
  );
  const named = parse(bytes, { encoding: 'latin1' });
  assert.deepEqual([outline(named), named.warnings], [['café: pass', 'thé: pass'], []]);
});

test('an unknown encoding is refused by name', () => {
  assert.throws(() => createReader(() => {}, { encoding: 'klingon' }), { code: 'ERR_TSR_JOB', message: /"klingon"/ });
});

test('a point is emitted when its block ends, or at the line that shows it has none', () => {
  const names = [];
  const reader = createReader(({ type, name }) => type === 'point' && names.push(name));
  reader.write(tap('TAP version 14', 'not ok 1 - a', '  ---', '  code: 7', '  ...'));
  assert.deepEqual(names, ['a']);
  reader.write(tap('ok 2 - b', '# a block may still follow'));
  assert.deepEqual(names, ['a']);
  reader.write(tap('1..2'));
  assert.deepEqual(names, ['a', 'b']);
});

test('events have their lines and depths, and show their diagnostics in JSON', async () => {
  const events = [];
  for await (const event of readEvents(Readable.from([clean.slice(0, 20), clean.slice(20)]))) events.push(event);
  assert.deepEqual(
    events.map(({ line, depth, type }) => `${line} ${depth} ${type}`),
    ['1 0 version', '2 0 subtest', '3 0 open', '3 1 point', '7 1 plan', '8 0 close', '8 0 point', '9 0 plan'],
  );
  assert.deepEqual(JSON.parse(JSON.stringify(events[3])).diagnostics, { litres: 40 });
});

test('readEvents takes a chunk only when the events before it have been read', async () => {
  let taken = 0;
  async function* endless() {
    while (true) yield `# ${++taken}\n`;
  }
  for await (const { text } of readEvents(endless())) if (text === '3') break;
  assert.equal(taken, 3);
});

const otherFormats = {
  '--test-reporter=tap': ['✔ adds (1ms)', 'ℹ tests 1'],
  'JUnit XML': ['<?xml version="1.0"?>', '<testsuites>'],
  JSON: ['{', '  "stats": {}', '}'],
  'mocha --reporter tap': ['  cart', '    ✔ adds', '', '  1 passing (3ms)'],
  jest: ['PASS test/cart.test.js', 'Tests:       1 passed, 1 total'],
  'pytest --junitxml': ['===== test session starts ====='],
  'bats --tap': [' ✓ adds', '', '1 test, 0 failures'],
  "prove's summary": ['t/a.t .. ok', 'Files=1, Tests=2,  0 wallclock secs', 'Result: PASS'],
};
for (const [hint, lines] of Object.entries(otherFormats)) {
  test(`input without TAP fails with the hint "${hint}"`, () => {
    const { ok, problems } = parse(tap(...lines));
    assert.deepEqual([ok, problems.length], [false, 1]);
    assert.ok(
      problems[0].message.startsWith('no TAP found') && problems[0].message.includes(hint),
      problems[0].message,
    );
  });
}

test('empty input says that it is empty', () => {
  assert.deepEqual(located(parse('').problems), ['1: no TAP found in the input, which is empty']);
});

test('plain points read the same after one another as with text between them', () => {
  const points = ['ok 1 - a ', 'ok  2\t-\tb', 'not ok 3 -', 'ok 4x - c', 'ok - - d', 'ok 6 -e', 'ok', 'okay', ' ok 8'];
  const read = (between) =>
    eventsOf([tap(...points.flatMap((point) => [point, between]))]).filter(({ type }) => type === 'point');
  assert.equal(read('').length, 7);
  assert.deepEqual(read(''), read('text'));
});
