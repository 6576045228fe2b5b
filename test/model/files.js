// The files of a model project. A value is a file's text, or `{ link }` for a symbolic link.
//
// A test depends on one **fact**: a file whose text is `true` while it is sound. The fact has a place in the project, and
// the test has a way to get at it. Most false greens are one pair of these that a feature did not think of.

/** Where a fact may live. */
export const PLACES = {
  source: (name) => `src/${name}.js`,
  hidden: (name) => `.config/${name}.js`,
  ignored: (name) => `dist/${name}.js`,
  vendored: (name) => `vendor/node_modules/${name}.js`,
  linkedPackage: (name) => `lib/${name}.js`,
  installed: (name) => `node_modules/${name}/value.js`,
  link: (name) => `links/${name}.js`,
  namedLikeSpec: (name) => `data/${name}-spec.json`,
  namedLikeTest: (name) => `data/${name}.test.json`,
  oddlyNamed: (name) => `data/${name} é #1.json`,
};

/** An expression that is true while the fact is sound. `path` is in parts, so that no literal names the file. */
export const WAYS = {
  required: ({ specifier }) => `require('${specifier}')`,
  imported: ({ file, specifier }) =>
    file.endsWith('.json') ? `require('${specifier}')` : `(await import('../${file}')).default`,
  throughHelper: ({ name }) => `require('../helpers/${name}.js')`,
  computed: ({ stem }) => `require(['..', '${stem}'].join('/'))`,
  requireAsValue: ({ stem }) => `['../${stem}'].map(require)[0]`,
  read: ({ path }) => `require('node:fs').readFileSync(${path}, 'utf8').includes('true')`,
  readAsync: ({ path }) => `(await process.getBuiltinModule('fs').promises.readFile(${path})).includes('true')`,
  readByPackage: ({ path }) => `require('reader')(${path}).includes('true')`,
  readByChild: ({ path }) =>
    `require('node:child_process').execFileSync('cat', [${path}], { stdio: 'pipe' }).includes('true')`,
  listed: ({ name }) => `require('node:fs').readdirSync(__dirname + '/../samples/${name}').length === 1`,
  envFile: ({ name }) => `process.env.FACT_${name} === 'true'`,
};

/** Each fails a file although its tests pass. */
export const FILE_FLAWS = {
  load: `throw new Error('while loading');`,
  afterHook: `after(() => { throw new Error('in a hook'); });`,
  exitCode: 'process.exitCode = 3;',
  lateError: `after(() => void setTimeout(() => { throw new Error('late'); }, 1));`,
};

export const PACKAGES = ['one', 'two'];

function namesOf({ place, name, isFolder }) {
  const plain = PLACES[place](name);
  const stem = plain.replace(/\.js$/, '');
  const file = isFolder && plain !== stem && place !== 'link' ? `${stem}/index.js` : plain;
  const path = `[__dirname, '..', '${file.replace(/(?=\.js(?:on)?$)/, "' + '")}'].join('/')`;
  const specifier = { linkedPackage: stem, installed: `${name}/value` }[place] ?? `../${stem}`;
  return { name, stem, file, path, specifier };
}

function filesOfFact(fact) {
  const { place, flaw, edits } = fact;
  const { name, file, specifier } = namesOf(fact);
  const module = (value) => `module.exports = ${value};`;
  const content = file.endsWith('.json') ? `${!flaw}${' '.repeat(edits)}` : `${module(!flaw)} // ${edits}`;
  return [
    [`helpers/${name}.js`, `module.exports = require('${specifier}');`],
    [`samples/${name}/good.txt`, ''],
    flaw ? [`samples/${name}/bad.log`, ''] : [`env/${name}.env`, `FACT_${name}=true`],
    place === 'link' && ['links/sound.js', module(true)],
    place === 'link' && ['links/broken.js', module(false)],
    place === 'installed' && [`node_modules/${name}/package.json`, JSON.stringify({ name })],
    flaw !== 'missing' && [file, place === 'link' ? { link: flaw ? 'broken.js' : 'sound.js' } : content],
  ].filter(Boolean);
}

function textOfTest({ name, fact, way, shape, skip, flaw }, facts, covers) {
  const isSound = flaw === 'body' ? 'false' : WAYS[way](namesOf(facts[fact]));
  const hook = flaw === 'hook' ? `after(() => { throw new Error('in a hook'); });` : '';
  const check = `assert.ok(${isSound});`;
  const bodies = {
    test: check,
    subtest: `await t.test('inner', async () => { ${check} });`,
    // The second step passes if it runs without the first.
    steps: `const seen = [];
  await t.test('looks', async () => void seen.push(await (async () => ${isSound})().catch(() => false)));
  await t.test('judges', () => assert.ok(seen.every(Boolean)));`,
  };
  const opening = `'${name}', { skip: ${Boolean(skip)} }`;
  if (shape === 'suite')
    return `describe(${opening}, () => {\n  ${hook}\n  test('inner', async () => { ${covers} ${check} });\n});`;
  return `test(${opening}, async (t) => {\n  ${hook && `t.${hook}`} ${covers}\n  ${bodies[shape]}\n});`;
}

const textOfTestFile = ({ path, source, tests, flaw }, facts) => `
const assert = require('node:assert');
const { after, describe, test } = require('node:test');

// In the middle of a run, as a user's Ctrl-C or a cancelled job would come.
if (process.env.STOP_AT === '${path}') {
  test('stops', async () => {
    process.kill(process.ppid, process.env.SIGNAL);
    await new Promise((done) => setTimeout(done, 100));
  });
}
// Keeps its run going until a server on this machine closes the connection.
test('waits', async () => {
  if (!process.env.WAIT_PORT) return;
  await new Promise((done) => require('node:net').connect(process.env.WAIT_PORT, '127.0.0.1').on('close', done));
});
test('reaches a service', () => assert.ok(!process.env.OUTAGE));

${tests.map((test, index) => textOfTest(test, facts, index === 0 ? `require('./covered/${source}.js')();` : '')).join('\n')}
${FILE_FLAWS[flaw] ?? ''}
`;

export function filesOf({ facts, files, sources, layout, tracksLockFile }) {
  const envFiles = (base) => ({ envFileIfExists: facts.map(({ name }) => `${base}env/${name}.env`) });
  const installed = facts.filter(({ place }) => place === 'installed');
  const ignored = ['/node_modules', '/*/node_modules', '!/vendor/node_modules', '/dist'];
  return Object.fromEntries([
    ['package.json', JSON.stringify({ workspaces: PACKAGES, tsr: layout === 'single' ? envFiles('') : {} })],
    ['package-lock.json', JSON.stringify(installed)],
    ...PACKAGES.map((name) => [`${name}/package.json`, JSON.stringify({ name, tsr: envFiles('../') })]),
    ['lib/package.json', '{ "name": "lib" }'],
    ['node_modules/lib', { link: '../lib' }],
    ['.gitignore', [...ignored, tracksLockFile ? '' : 'package-lock.json'].join('\n')],
    ['failing-setup.js', `exports.globalSetup = () => { throw new Error('no database'); };`],
    ['vendor/node_modules/.keep', ''],
    ['node_modules/reader/package.json', '{}'],
    ['node_modules/reader/index.js', `module.exports = (path) => require('fs').readFileSync(path, 'utf8');`],
    ...facts.flatMap(filesOfFact),
    ...sources.map(({ folder, name }) => [
      `${folder}/covered/${name}.js`,
      'module.exports = () => {\n  return 1;\n};\n',
    ]),
    ...files.map((file) => [file.path, textOfTestFile(file, facts)]),
  ]);
}
