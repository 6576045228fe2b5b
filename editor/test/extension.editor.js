// The packaged extension in a real VS Code. There is one start, so the checks follow each other as a user's steps do.
import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, it } from 'node:test';
import { launchChromium } from '../../scripts/chromium.js';
import { readText, root, write } from '../../test/support/binaries.js';
import { startCodeServer } from './code-server.js';
import { eventually, PATIENCE_MS, TestingView } from './workbench.js';
import { createWorkspace } from './workspace.js';

const home = mkdtempSync(join(tmpdir(), 'tsr-vscode-'));
const folder = createWorkspace(home);
const screenshots = join(root, 'editor', '.cache', 'screenshots');
let server, browser, page, view, driver;

before(async () => {
  rmSync(screenshots, { recursive: true, force: true });
  server = await startCodeServer(home);
  driver = server.driver;
  browser = await launchChromium(['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1']);
  page = await browser.newPage({ viewport: { width: 1280, height: 1200 }, reducedMotion: 'reduce' });
  page.setDefaultTimeout(PATIENCE_MS);
  view = new TestingView(page);
  await page.goto(`${server.url}?folder=${folder}`);
  await page.locator('input[type=password]').fill(server.password);
  await page.locator('[type=submit]').click();
});

after(async () => {
  await browser?.close();
  server?.stop();
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
});

/** Each step leaves a screenshot. After a failure the others would only wait in vain, so they fail at once. */
let hasFailed = false;
function step(name, body) {
  it(name, { timeout: 5 * PATIENCE_MS }, async () => {
    assert.ok(!hasFailed, 'An earlier step has failed.');
    hasFailed = true;
    try {
      await body();
      hasFailed = false;
    } finally {
      await page.screenshot({ path: join(screenshots, `${name.replace(/\W+/g, '-')}.png`) });
    }
  });
}

const command = (...args) => driver('command', ...args);
const shows = (path, rows) => eventually(async () => assert.deepEqual(await view.below(path), rows));
const hasState = (path, state) => eventually(async () => assert.equal(await view.stateOf(path), state));
const textIn = async (selector) => (await page.locator(selector).allInnerTexts()).join('\n').replaceAll('\u00a0', ' ');
const showsText = (selector, pattern) => eventually(async () => assert.match(await textIn(selector), pattern));
/** A process that has ended may stay as a zombie where nothing reaps orphans. */
const isAlive = (pid) => existsSync(`/proc/${pid}`) && !/\) Z /.test(readText(`/proc/${pid}/stat`));
const areGone = (pids) => eventually(() => assert.deepEqual(pids.filter(isAlive), []));

const NEW = 'Not yet run';
const CART = 'shop > test > cart.test.ts > cart';
const SERVER = 'shop > test > server.test.js';
const LABEL = 'shop > test > label.test.js';

async function startHangingTest(button) {
  const file = join(folder, 'shop', 'pids.log');
  rmSync(file, { force: true });
  await view.press(SERVER, button);
  await shows(SERVER, ['starts: Passed', 'never answers: Running']);
  const pids = await eventually(() => /^(\d+) (\d+) (\d+)$/.exec(readText(file)).slice(1));
  assert.deepEqual(pids.filter(isAlive), pids);
  return pids;
}

step('runs nothing until the folder is trusted', async () => {
  await driver('open', 'shop/test/server.test.js');
  await page.getByRole('tab', { name: /^Testing/ }).click();
  await command('tsr.runByTag', 'quick');
  await showsText('.notifications-toasts', /tsr runs nothing in a folder that is not trusted/);
  await showsText('.part.sidebar', /tsr runs nothing in a folder that is not trusted/);
  assert.deepEqual(await view.rows(), []);
  assert.equal(existsSync(join(folder, 'shop', 'loaded.log')), false);

  await command('workbench.trust.manage');
  await page
    .locator('.workspace-trust-editor .monaco-button', { hasText: /^Trust(?! Parent)/ })
    .first()
    .click();
  await eventually(() => assert.ok(existsSync(join(folder, 'shop', 'loaded.log'))));
  await command('workbench.action.closeModalEditor');
  await command('workbench.action.closeAllEditors');
  await command('notifications.clearAll');
});

step('shows the files, and says when tsr-tap is missing or too old', async () => {
  const files = ['broken.test.js', 'cart.test.ts', 'label.test.js', 'server.test.js'];
  await shows(
    'shop > test',
    files.map((name) => `${name}: ${NEW}`),
  );
  await eventually(async () => assert.match(String(await view.below('uninstalled')), /tsr-tap is not installed/));
  await eventually(async () => assert.match(String(await view.below('old')), /tsr-tap is too old/));
  await view.fold('old');
  await view.fold('uninstalled');
});

step('lists a file when it is opened, and runs one of two namesakes', async () => {
  await driver('open', 'shop/test/cart.test.ts');
  await page.locator('.testing-run-glyph').first().waitFor();
  await view.press(`${CART} > has a price`, 'Run Test', 1);
  await shows(CART, [
    `adds up: ${NEW}`,
    `prints a receipt: ${NEW}`,
    `has a price: ${NEW}`,
    'has a price: Failed',
    `checks out: ${NEW}`,
  ]);
  await view.idle();
});

step('runs tests by their tag', async () => {
  await command('tsr.runByTag', 'quick');
  await hasState(`${CART} > adds up`, 'Passed');
  await view.idle();
  assert.equal(await view.stateOf(`${CART} > checks out`), NEW);
  assert.equal(await view.stateOf('vite'), NEW);
  await command('testing.clearTestResults');
  await hasState(CART, NEW);
});

step('runs a suite from the gutter, and shows subtests as they run', async () => {
  const { x, y } = await eventually(async () => {
    const boxes = await page
      .locator('.testing-run-glyph')
      .evaluateAll((all) => all.map((glyph) => glyph.getBoundingClientRect().toJSON()));
    assert.ok(boxes.length >= 5);
    return boxes.sort((a, b) => a.y - b.y)[0];
  });
  await page.mouse.click(x + 8, y + 8);
  await shows(`${CART} > checks out`, ['pays: Passed', 'ships: Skipped']);
  await shows(CART, [
    'adds up: Passed',
    'prints a receipt: Failed',
    'has a price: Passed',
    'has a price: Failed',
    'checks out: Passed',
  ]);
  await view.idle();
});

step('shows a failure at its line, with a diff and a stack', async () => {
  await (await view.row(`${CART} > prints a receipt`)).dblclick();
  await showsText('.statusbar', /Ln 29,/);
  await showsText('.zone-widget .editor.original', /total: 4/);
  await showsText('.zone-widget .editor.modified', /total: 3/);
  await showsText('.zone-widget', /cart\.test\.ts[\s\S]*assertReceipt\(\[tea\]/);
  await page.screenshot({ path: join(screenshots, 'manual.png'), clip: { x: 0, y: 0, width: 1280, height: 960 } });
  await command('editor.closeTestPeek');
});

step("shows each test's own output, from the Node of the version manager", async () => {
  await command('testing.showMostRecentOutput');
  await showsText('.part.panel .xterm-rows', /adding with[\s\S]*printing/);
  await page.locator('.part.panel .monaco-list-row', { hasText: 'adds up' }).locator('.computed-state').click();
  await eventually(async () => {
    const output = (await textIn('.part.panel .xterm-rows')).replaceAll('\n', '');
    assert.match(output, /adding with \S+versions\/managed\/node/);
    assert.doesNotMatch(output, /printing/);
  });
  await command('workbench.action.closePanel');
});

step('shows coverage, with branches', async () => {
  await view.press(`${CART} > adds up`, 'Run Test with Coverage');
  await showsText('.part.sidebar', /cart\.ts\s+\d+\.\d+%/);
  await driver('open', 'shop/src/cart.ts', 8);
  await page.locator('.coverage-deco-gutter.coverage-deco-miss').first().waitFor({ state: 'attached' });
  await command('testing.toggleInlineCoverage');
  await page.locator('.coverage-deco-branch-miss-indicator').first().waitFor({ state: 'attached' });
  await view.idle();
});

step('stops at breakpoints in TypeScript', async () => {
  await command('testing.coverage.close');
  await command('testing.clearTestResults');
  await hasState(CART, NEW);
  await driver('setBreakpoint', 'shop/test/cart.test.ts', 10);
  await driver('setBreakpoint', 'shop/src/cart.ts', 8);
  await view.press(`${CART} > adds up`, 'Debug Test');
  await eventually(async () => assert.equal(await driver('paused', 'tea.price'), 'cart.test.ts:10 3'));
  await hasState(`${CART} > adds up`, 'Running');
  await command('workbench.action.debug.continue');
  await eventually(async () => assert.equal(await driver('paused', 'sum'), 'cart.ts:8 6'));
  await command('workbench.debug.viewlet.action.removeAllBreakpoints');
  await command('workbench.action.debug.continue');
  await hasState(`${CART} > adds up`, 'Passed');
  await view.idle();
});

step('leaves no process after Stop, also under the debugger', async () => {
  for (const button of ['Run Test', 'Debug Test']) {
    const pids = await startHangingTest(button);
    await command('testing.cancelRun');
    await areGone(pids);
    await view.idle();
    assert.doesNotMatch(await view.stateOf(`${SERVER} > never answers`), /Passed|Running/);
  }
});

step('reruns after each save in a continuous run', async () => {
  await view.press(`${CART} > prints a receipt`, 'Turn on Continuous Run');
  await hasState(`${CART} > prints a receipt`, 'Failed');
  await driver('replaceAndSave', 'shop/src/cart.ts', 'total: total(items)', 'total: total(items) + 1');
  await hasState(`${CART} > prints a receipt`, 'Passed');
  await view.press(`${CART} > prints a receipt`, 'Turn off Continuous Run');
  await view.idle();
});

step('updates snapshots, and forgets the subtests of a failed attempt', async () => {
  await view.press(LABEL, 'Run Test');
  await shows(LABEL, ['has a label: Failed', 'prints at the second try: Passed']);
  await shows(`${LABEL} > prints at the second try`, ['warms up: Passed']);
  await view.idle();
  await driver('open', 'shop/test/label.test.js');
  await command('tsr.updateSnapshots');
  await hasState(`${LABEL} > has a label`, 'Passed');
  await view.idle();
  assert.match(readText(folder, 'shop/test/label.test.js.snapshot'), /green tea/);
});

step("shows a file's load error on that file, until a save mends it", async () => {
  const [path, row] = ['shop/test/broken.test.js', 'shop > test > broken.test.js'];
  await driver('open', path);
  await shows(row, ['ReferenceError: missing is not defined: error']);
  assert.deepEqual(await driver('problems', path), ['3: ReferenceError: missing is not defined']);
  await driver('replaceAndSave', path, 'missing', "'{}'");
  await shows(row, [`loads: ${NEW}`]);
  assert.deepEqual(await driver('problems', path), []);
  await driver('replaceAndSave', path, "'loads'", "'is renamed'");
  await shows(row, [`is renamed: ${NEW}`]);
});

step('follows files that come and go', async () => {
  write(folder, { 'shop/new.test.js': '' });
  await hasState('shop > new.test.js', NEW);
  rmSync(join(folder, 'shop', 'new.test.js'));
  await hasState('shop > new.test.js', undefined);
  await view.fold('shop');
});

step('runs and debugs a Vitest suite', async () => {
  await view.press('vite', 'Run Test');
  await shows('vite > double.spec.ts', ['doubles 1: Passed', 'doubles 2: Failed']);
  await view.idle();
  await driver('setBreakpoint', 'vite/double.spec.ts', 7);
  await view.press('vite > double.spec.ts > doubles 2', 'Debug Test');
  await eventually(async () => assert.equal(await driver('paused', 'expected'), 'double.spec.ts:7 5'));
  await command('workbench.action.debug.stop');
  await view.idle();
});

step('runs workspaces and named projects, and fails a run whose teardown fails', async () => {
  await view.press('mono', 'Run Test');
  await shows('mono > [dark] > packages > web > theme.test.js', ['is dark: Passed']);
  await shows('mono > [light] > packages > web > theme.test.js', ['is dark: Failed']);
  await shows('mono > packages > api > api.test.js', ['runs in its package: Passed']);
  await hasState('mono', 'Errored');
});
