// `--select`, and the ids that it takes.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { project, readText, run, write } from '../support/binaries.js';
import { readResults } from '../support/results.js';

const ODD_NAMES = ['a > b', 'row #2', '100%', ' padded ', 'two\nlines', '[x]', '%3E', '\ud800'];

const cwd = project({
  'a.test.mjs': `import { describe, it, test } from 'node:test';

    describe('table', () => {
      for (const row of [1, 2, 3]) it('row', () => console.log(row));
    });
    test('steps', async (t) => {
      await t.test('first', () => {});
      await t.test('second', () => {});
    });
    test('other', () => {});`,
  'odd #1.test.mjs': `import { test } from 'node:test';
    for (const name of ${JSON.stringify([...ODD_NAMES, 'row', 'row', 'a'])}) test(name, () => {});`,
  'checks/extra.mjs': "import { test } from 'node:test'; test('outside the patterns', () => {});",
});

/** The exit code, the ids of the tests that passed, and the messages of what failed. */
function select(ids, ...args) {
  const input = Array.isArray(ids) ? ids.join('\n') : ids;
  const { status, stdout } = run('tsr', ['--select', '-', '--reporter=events', ...args], { cwd, input });
  const events = stdout.trimEnd().split('\n').map(JSON.parse);
  const passed = events.filter((event) => event.status === 'pass' && event.id?.includes(' > ')).map(({ id }) => id);
  const errors = events.flatMap((event) => event.errors ?? []).map(({ message }) => message);
  return { status, passed: passed.sort(), errors: errors.join('\n') };
}

describe('--select', () => {
  it('runs one of several namesakes, one subtest, and a file that the patterns do not find', () => {
    const ids = ['a.test.mjs > table > row #2', 'a.test.mjs > steps > second', 'checks/extra.mjs'];
    assert.deepEqual(select(ids), {
      status: 0,
      passed: [
        'a.test.mjs > steps',
        'a.test.mjs > steps > second',
        'a.test.mjs > table',
        'a.test.mjs > table > row #2',
        'checks/extra.mjs > outside the patterns',
      ],
      errors: '',
    });
  });

  it('runs all below a suite, under each isolation', () => {
    for (const isolation of ['reuse', 'none']) {
      const { passed } = select(
        ['a.test.mjs > table', 'odd %231.test.mjs > a'],
        `--isolation=${isolation}`,
        '--concurrency=1',
      );
      assert.equal(passed.length, 5, isolation);
    }
  });

  it('takes each id of a listing, whatever the name, and no two are the same', () => {
    const { stdout } = run('tsr', ['--list', '--reporter=events', 'odd #1.test.mjs'], { cwd });
    const events = stdout.trimEnd().split('\n').map(JSON.parse);
    const ids = events.filter(({ type }) => type === 'declare').map(({ id }) => id);
    assert.equal(new Set(ids).size, ODD_NAMES.length + 3);
    const odd = ids.slice(0, ODD_NAMES.length);
    assert.deepEqual(select(odd), { status: 0, passed: odd.toSorted(), errors: '' });
  });

  it('reads a file as Windows saves it', () => {
    const text = '\ufeffa.test.mjs > other\r\n\r\n';
    write(cwd, { 'utf8.txt': text, 'utf16.txt': Buffer.from(text, 'utf16le') });
    for (const name of ['utf8.txt', 'utf16.txt'])
      assert.deepEqual(readResults(run('tsr', ['--select', name], { cwd }).stdout).statuses, { other: 'pass' }, name);
  });

  it('fails for an id that no test has, and still runs the others', () => {
    const missing = ['a.test.mjs > table > row #4', 'a.test.mjs > steps > third', 'gone.test.mjs > any'];
    const { status, passed, errors } = select([...missing, 'a.test.mjs > other']);
    assert.equal(status, 1);
    assert.ok(passed.includes('a.test.mjs > other'));
    for (const id of missing) assert.ok(errors.includes(`"${id}"`), id);
  });

  it('fails when no id has a file, or when a filter or a path leaves its test out', () => {
    assert.deepEqual([select(['gone.test.mjs']).status, select(['gone.test.mjs']).passed], [1, []]);
    const ids = ['a.test.mjs > other', 'odd %231.test.mjs > a'];
    assert.match(select(ids, '--skip-pattern=other').errors, /"a\.test\.mjs > other".*a filter leaves it out/);
    assert.match(select(ids, 'a.test.mjs').errors, /no test file of this run has "odd/);
  });

  it('under --failed, passes over a test that has passed, and still fails for an id that no test has', () => {
    write(cwd, { 'a.test.mjs': `${readText(cwd, 'a.test.mjs')}\n` });
    select(['a.test.mjs > other']);
    assert.deepEqual(select(['a.test.mjs > other'], '--failed'), { status: 0, passed: [], errors: '' });
    assert.match(select(['a.test.mjs > table > none'], '--failed').errors, /no test ran for the id/);
  });

  it('refuses an empty list and a missing file', () => {
    const empty = run('tsr', ['--select', '-'], { cwd, input: '\n' });
    const missing = run('tsr', ['--select', 'none.txt'], { cwd });
    assert.deepEqual([empty.status, missing.status], [2, 2]);
    assert.match(empty.stderr, /gives no id/);
    assert.match(missing.stderr, /none\.txt/);
  });
});
