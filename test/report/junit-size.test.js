import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { project, run } from '../support/binaries.js';
import { stream } from './html-support.js';
import { parseXml } from './support.js';

function junitOf(...points) {
  const cwd = project({ 'run.tap': stream(...points) });
  const { stderr } = run('tsr-junit', ['run.tap', '--output', 'junit.xml'], { cwd });
  const xml = readFileSync(join(cwd, 'junit.xml'), 'utf8');
  const cases = parseXml(xml).children[0].children;
  const outputs = cases.map(({ children }) => children.find(({ name }) => name === 'system-out')?.text);
  return { xml, stderr, cases, outputs };
}

/** Takes five times its length once it is escaped, which makes a large report from a small stream. */
const printed = (megabytes) => `first\n${`${'&'.repeat(198)}é€\n`.repeat(megabytes * 1000)}last\n`;
const passing = (stdout) => ({ name: 'passes', ok: true, diagnostics: { stdout } });
const failing = (stdout) => ({ name: 'fails', diagnostics: { message: 'the reason', stdout } });

describe('the size of JUnit XML', () => {
  it('has no text or name that libxml2 refuses, and keeps the start and the end of a text', () => {
    const longName = { name: 'n'.repeat(200_000), ok: true };
    const { xml, stderr, cases, outputs } = junitOf(failing(printed(11)), longName, longName);
    assert.ok(xml.split(/<[^>]*>/).every((text) => Buffer.byteLength(text) < 10_000_000));
    assert.match(outputs[0], /^first\n[&é€\n]+\[tsr cut about \d+ bytes here.*\][&é€\n]+last\n$/);
    assert.match(cases[2].attributes.name, /^n{99000,}… \(2\)$/);
    assert.match(stderr, /cut from the JUnit report .*: output of failing tests\n$/);
  });

  it("stays below GitLab's limit by cutting the longest output of passing tests first", () => {
    const loud = Array(3).fill(passing(printed(8)));
    const { xml, stderr, outputs } = junitOf(passing('short\n'), failing(printed(8)), ...loud);
    const bytes = Buffer.byteLength(xml);
    assert.ok(bytes > 28_000_000 && bytes < 30_000_000, `${bytes} bytes`);
    assert.equal(outputs[0], 'short\n');
    assert.ok(outputs[1] === printed(8));
    assert.ok(outputs.slice(2).every((text) => text.includes('[tsr cut about')));
    assert.match(stderr, /: output of passing tests\n$/);
    assert.match(xml.slice(-200), /<!-- tsr: some text was cut .*: output of passing tests -->\n$/);
  });

  it('cuts the output of failing tests only when that is not enough, and keeps their reasons', () => {
    const { xml, cases, outputs } = junitOf(passing('short\n'), ...Array(4).fill(failing(printed(8))));
    assert.ok(Buffer.byteLength(xml) < 30_000_000);
    assert.equal(outputs[0], undefined);
    assert.match(outputs[4], /\[tsr cut about/);
    assert.equal(cases[4].children[0].text, 'the reason');
  });
});
