import assert from 'node:assert/strict';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { describe, it } from 'node:test';
import { parse } from 'yaml';
import { readText, root } from '../support/binaries.js';
import { blocksOf, follow, shell } from './examples.js';

const filesBelow = (folder) =>
  readdirSync(join(root, folder), { recursive: true })
    .map((path) => `${folder}/${path.replaceAll(sep, '/')}`)
    .filter((path) => statSync(join(root, path)).isFile());
const pages = filesBelow('docs').filter((path) => path.endsWith('.md'));
const guide = pages.filter((page) => dirname(page) === 'docs');
const prose = (page) => readText(root, page).replace(/^```.*?^```/gms, '');

it('the guide has at most 12,000 words', () => {
  const words = guide.flatMap((page) => readText(root, page).match(/\S+/g));
  assert.ok(words.length <= 12_000, `It has ${words.length}.`);
});

it('the README lists every page', () => {
  assert.deepEqual(
    pages.filter((page) => !prose('README.md').includes(`(${page})`)),
    [],
  );
});

it('every link leads to a file, and to the heading that it names', () => {
  // GitHub makes the anchor of a heading in this way.
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const anchors = (page) => Array.from(prose(page).matchAll(/^#+ (.*)/gm), ([, heading]) => anchorOf(heading));
  const broken = ['README.md', 'CONTRIBUTING.md', ...pages].flatMap((page) =>
    Array.from(prose(page).matchAll(/(?:\]\(|<img src=")(?!https?:)([^)"]+)/g), ([, link]) => link)
      .filter((link) => {
        const [path, anchor] = link.split('#');
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(join(root, target)) || (anchor && !anchors(target).includes(anchor));
      })
      .map((link) => `${page}: ${link}`),
  );
  assert.deepEqual(broken, []);
});

it('the messages under Troubleshooting are those of the source', () => {
  const source = filesBelow('src')
    .map((path) => readText(root, path))
    .join('\n');
  const messages = prose('docs/troubleshooting.md').match(/(?<=^\| `)[^`]+/gm);
  assert.deepEqual(
    messages.filter((message) => !message.split('…').every((part) => source.includes(part.trim()))),
    [],
  );
});

describe("the guide's examples", { skip: process.platform === 'win32' }, () => {
  /** These pages need React and NestJS, which are not among the dev dependencies. */
  const NOT_RUN = ['docs/react.md', 'docs/nestjs.md'];
  const testFile = `import { test } from 'node:test';
import { total } from './cart.js';

test('totals', (t) => t.assert.equal(total(2), 4));
`;
  const shop = {
    'cart.js': 'export const total = (price) => price * 2;',
    'a.test.js': testFile,
    'b.test.js': testFile,
  };
  /** What a page takes for granted. The others start from the project that `npm init` makes. */
  const STARTS = { 'docs/ci.md': shop, 'docs/other-languages.md': shop };

  for (const page of guide) {
    if (NOT_RUN.includes(page) || !blocksOf(page).some(({ language }) => language === 'console')) continue;
    it(`work in ${page}`, () => follow(page, shell(STARTS[page] ?? { 'package.json': '{ "type": "commonjs" }' })));
  }

  it('include a workflow for GitHub that compares its shards with a baseline, once there is one', () => {
    const { jobs } = parse(blocksOf('docs/ci.md').find(({ language }) => language === 'yaml').code);
    const { run } = shell(shop);
    const runJob = ({ steps }, shard) =>
      steps
        .filter((step) => step.run?.includes('npx'))
        .map((step) => {
          const { status, stdout, stderr } = run(step.run.replace(/\$\{\{ matrix\.shard \}\}/g, shard));
          assert.equal(status, 0, stdout + stderr);
          return stdout;
        })
        .join('');
    for (const shard of jobs.test.strategy.matrix.shard) runJob(jobs.test, shard);
    assert.doesNotMatch(runJob(jobs.report), /baseline/);
    assert.match(runJob(jobs.report), /baseline/);
  });
});
