import assert from 'node:assert/strict';
import { it } from 'node:test';
import { source } from '../support/source.js';
import { corpus } from '../tap/support.js';
import { parseXml, report, shop, shopTap } from './support.js';

const { createMerger, createReading } = source('report/merge.ts', 'report/reading.ts');

function mergedVerdict(bytes, options) {
  const strict = createReading([], { strict: true });
  const merger = createMerger(strict.write);
  const reading = createReading([{ keep: 'all', end: (summary) => merger.add('input', summary) }], options);
  reading.write(bytes);
  reading.end();
  merger.end();
  const { ok, problems } = strict.end();
  return { ok, problems };
}

for (const { name, bytes, expected } of corpus) {
  it(`${name} shows a failure in each report exactly when it fails, and merges into strict TAP`, () => {
    const cases = parseXml(report('junit', bytes)).children.flatMap(({ children }) => children);
    const isRed = cases.some(({ children }) => children.some((child) => ['failure', 'error'].includes(child.name)));
    assert.equal(isRed, !expected.ok);
    assert.ok(cases.length >= expected.leaves.length);
    for (const format of ['spec', 'dot']) assert.equal(/^── Failures/m.test(report(format, bytes)), !expected.ok);
    for (const nest of [false, true]) {
      assert.deepEqual(mergedVerdict(bytes, { nest }), { ok: expected.ok, problems: [] });
    }
  });
}

it('dot writes the same whether or not the passing tests get a node', () => {
  const { formats } = source('report/formats.ts');
  const withNodes = (bytes) => {
    let text = '';
    const write = (more) => {
      text += more;
    };
    const dot = formats.dot()({ write, cwd: shop, color: false, columns: null, env: {} });
    const reading = createReading([{ ...dot, pass: undefined }]);
    reading.write(bytes);
    reading.end();
    return text;
  };
  const logged = 'ok 1\nok 2\n#   logged by the test that passed\nnot ok 3\n1..3\n';
  for (const tap of [logged, shopTap, ...corpus.map(({ bytes }) => bytes)])
    assert.equal(report('dot', tap), withNodes(tap));
});
