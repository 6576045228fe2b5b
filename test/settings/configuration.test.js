import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { project } from '../support/binaries.js';
import { assertRefused, filesIn, testFile, testsIn, tsr } from '../support/command.js';
import { source } from '../support/source.js';

const { readConfiguration } = source('settings/configuration.ts');
const configured = (tsr, files) => project({ 'package.json': JSON.stringify({ tsr }), ...files });

test('package.json gives defaults, and flags and paths replace them', () => {
  const file = testFile({ one: '', two: '' });
  const cwd = configured({ files: 'spec/*.js', namePattern: ['one'] }, { 'spec/a.js': file, 'b.test.js': file });
  const byDefault = tsr(cwd).stdout;
  assert.deepEqual([filesIn(byDefault), testsIn(byDefault)], [['spec/a.js'], ['one']]);
  const byFlag = tsr(cwd, 'b.test.js', '--name-pattern', 'two').stdout;
  assert.deepEqual([filesIn(byFlag), testsIn(byFlag)], [['b.test.js'], ['two']]);
});

test('its paths are relative to its own folder', () => {
  const settings = { files: ['test', '!test/data'], import: ['./setup.js', 'tsx'], reporter: 'junit=out/a.xml' };
  assert.deepEqual(readConfiguration(join(configured(settings, { 'src/a.js': '' }), 'src')), {
    files: ['../test', '!../test/data'],
    import: ['../setup.js', 'tsx'],
    reporter: [{ name: 'junit', destination: '../out/a.xml' }],
  });
});

test('a byte order mark and CRLF change nothing', () => {
  const cwd = project({ 'package.json': '\uFEFF{\r\n"tsr": { "bail": true, "coverageLines": 80.5 }\r\n}' });
  assert.deepEqual(readConfiguration(cwd), { bail: true, coverageLines: 80.5 });
});

test('an unknown key or a wrong value is refused by name', () => {
  const mistakes = [
    [{ timout: 5 }, /unknown key "timout" in "tsr"; did you mean "timeout"\?/],
    [{ 'force-exit': true }, /did you mean "forceExit"\?/],
    [{ constructor: 1 }, /unknown key "constructor"/],
    [{ timeout: '5' }, /"tsr.timeout" takes a number, not "5"/],
    [{ timeout: 1.5 }, /"tsr.timeout" takes a whole number/],
    [{ bail: 'true' }, /"tsr.bail" takes true or false/],
    [{ files: ['a', 1] }, /"tsr.files" takes a string, or a list of them/],
    [{ isolation: ['none'] }, /"tsr.isolation" takes a string/],
    [['test'], /"tsr" takes an object/],
  ];
  for (const [settings, message] of mistakes) {
    assert.throws(() => readConfiguration(configured(settings)), { code: 'ERR_TSR_JOB', message });
  }
  assertRefused(tsr(project({ 'package.json': '{\n"tsr": {,\n}' })), /cannot read package.json/);
});

test('settings under a key that is named after the package are refused', () => {
  for (const key of ['tsr-tap', 'tsrTap', 'TSR']) {
    const cwd = project({ 'package.json': JSON.stringify({ [key]: { bail: true } }) });
    assert.throws(() => readConfiguration(cwd), {
      message: `package.json: tsr reads its settings from the key "tsr", not "${key}"`,
    });
  }
});

test('an env file reads the same however it was saved, or is refused', () => {
  const text = 'FIRST=caf\u00e9\r\nLAST=b\r\n';
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  const forms = [
    `FIRST=caf\u00e9\n  \nNOTE="a\n \nLAST=c"\n\t\n  # it's LAST="d\n  LAST="b"\n`,
    `\ufeff${text}`,
    text.replaceAll('\r\n', '\r'),
    utf16,
    utf16.subarray(2),
    Buffer.from(utf16).swap16(),
  ];
  const files = Object.fromEntries(forms.map((content, index) => [`${index}.env`, content]));
  const projects = Object.fromEntries(Object.keys(files).map((name) => [name, { envFile: name }]));
  const check = `t.assert.deepEqual([process.env.FIRST, process.env.LAST], ['caf\u00e9', 'b'])`;
  const cwd = configured(
    { projects },
    { ...files, 'latin.env': Buffer.from(text, 'latin1'), 'a.test.js': testFile({ check }) },
  );
  const { status, stdout } = tsr(cwd);
  assert.deepEqual([status, filesIn(stdout).length], [0, forms.length]);
  assertRefused(
    tsr(cwd, '--env-file=latin.env'),
    /env file latin\.env: the line of FIRST has text in another encoding/,
  );
});
