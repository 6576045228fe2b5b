// What a developer with a red build does: goes to a failure, shares it, reloads, and goes back.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { coverageOf, runShop, stream } from '../report/html-support.js';
import { project } from '../support/binaries.js';
import { names, open } from './support.js';

const shopTap = runShop();
const manyFailures = stream(
  ...Array.from({ length: 350 }, (_, index) => ({ name: `case ${index + 1}`, diagnostics: { message: 'no' } })),
);
const fragment = (page) => page.evaluate(() => location.hash);

async function assertInView(page, selector) {
  await page.waitForFunction((wanted) => {
    const { top } = document.querySelector(wanted)?.getBoundingClientRect() ?? {};
    return top >= 0 && top < innerHeight;
  }, selector);
}

describe('a failure', () => {
  it('is listed at the top, and has a command that runs it again', async (t) => {
    const page = await open(t, shopTap);
    const links = page.getByRole('list', { name: 'Failures in short' }).getByRole('link');
    assert.equal(await links.count(), 2);
    await links.filter({ hasText: 'test/cart.js > cart > prints a receipt' }).click();
    const card = page.locator(await fragment(page));
    await card.getByRole('button', { name: 'Copy' }).click();
    await page.getByRole('searchbox').press('ControlOrMeta+v');
    assert.match(await page.getByRole('searchbox').inputValue(), /^tsr test\/cart\.js:\d+$/);
  });

  it('is in the address once opened, also the 120th, through a reload and Back', async (t) => {
    const page = await open(t, manyFailures);
    await page.locator('#failures .more').click();
    await page.locator('#failures-120 > summary').click();
    assert.equal(await fragment(page), '#failures-120');
    await page.reload();
    await assertInView(page, '#failures-120[open]');
    await page.getByRole('link', { name: /^Tests/ }).click();
    await assertInView(page, '#tests');
    await page.goBack();
    await assertInView(page, '#failures-120[open]');
  });

  it('opens from a link without the batches before it, which can still be shown in order', async (t) => {
    const page = await open(t, manyFailures);
    await page.goto(`${page.url()}#failures-250`);
    await assertInView(page, '#failures-250[open]');
    assert.equal(await page.locator('.card').count(), 200);
    for (let left = 2; left > 0; left--) await page.locator('#failures .more').first().click();
    const ids = await page.locator('#failures > :not(h2)').evaluateAll((cards) => cards.map(({ id }) => id));
    assert.deepEqual(
      ids,
      Array.from({ length: 350 }, (_, index) => `failures-${index + 1}`),
    );
  });
});

describe('a search', () => {
  it('is one step of the history, as is each filter, and both survive a reload and a link', async (t) => {
    const page = await open(t, shopTap);
    const status = page.getByRole('status');
    await page.getByRole('searchbox').pressSequentially('payments &');
    await page.getByRole('searchbox').press('Backspace');
    await page.getByRole('checkbox', { name: 'failed' }).check();
    await page.getByLabel('Tag').selectOption('network');
    await page.getByRole('link', { name: /^Coverage/ }).click();
    assert.equal(await fragment(page), '#coverage?q=payments+&status=fail&tag=network');
    await page.reload();
    assert.deepEqual(await names(page), ['test/payments.js', 'payments', 'survives a closed gateway']);
    for (let steps = 3; steps > 0; steps--) await page.goBack();
    assert.equal(await status.textContent(), 'Matching tests: 3 of 8');
    await page.goBack();
    assert.deepEqual([await status.textContent(), await page.getByRole('searchbox').inputValue()], ['', '']);
  });

  it('finds a name as the terminal shows it, and only that test', async (t) => {
    const inner = ['case 1', 'case 10', 'a > b (twice)'].map((name, index) => `    ok ${index + 1} - ${name}\n`);
    const page = await open(t, `# Subtest: Suite 1\n${inner.join('')}    1..3\nok 1 - Suite 1\n1..1\n`);
    const pasted = {
      'Suite 1 > case 1': 'case 1',
      '12) Suite 1 >    case 1 (new)': 'case 1',
      'Suite 1 > a > b (twice)': 'a > b (twice)',
      '  ✔ case 10 (12 ms)': 'case 10',
      'Suite 1 › case 10': 'case 10',
    };
    for (const [text, name] of Object.entries(pasted)) {
      await page.getByRole('searchbox').fill(text);
      assert.deepEqual(await names(page), ['Suite 1', name], text);
    }
  });
});

describe('a covered file', () => {
  const path = 'src/a b&c#.js';
  const text = `call('${'wide '.repeat(40)}');\n`.repeat(300);
  const missed = [100, 101, 250];
  const statements = Array.from({ length: 300 }, (_, index) => {
    return { line: index + 1, column: 1, endLine: index + 1, endColumn: 5, count: missed.includes(index + 1) ? 0 : 1 };
  });
  const input = stream({ name: 'passes', ok: true }, coverageOf({ [path]: text }, { statements }));
  const cwd = project({ [path]: text });
  const assertAtLine = (page, line) => assertInView(page, `dialog[open] .line.current:nth-child(${line})`);

  it('goes from gap to gap, stays open through a reload, and closes on Back', async (t) => {
    const page = await open(t, input, { cwd });
    await page.getByRole('button', { name: path }).click();
    await assertAtLine(page, 100);
    await page.getByRole('button', { name: 'Next gap' }).click();
    await page.reload();
    await assertAtLine(page, 250);
    assert.equal(await page.locator('#gap').textContent(), 'Gap 2 of 2');
    await page.keyboard.press('n');
    await assertAtLine(page, 100);
    await page.goBack();
    await page.locator('dialog').waitFor({ state: 'hidden' });
    await page.getByRole('link', { name: '250' }).click();
    await assertAtLine(page, 250);
    await page.keyboard.press('Escape');
    await page.waitForFunction(() => location.hash === '#coverage');
    assert.match(await page.locator('#coverage').innerText(), /as in \(62\), ran only in part/);
  });

  it('keeps its line numbers in view on a phone', async (t) => {
    const page = await open(t, input, { cwd, viewport: { width: 360, height: 640 } });
    await page.getByRole('button', { name: path }).click();
    const { x, y } = await page.locator('#source').boundingBox();
    const numbers = () => page.screenshot({ clip: { x: x + 4, y: y + 20, width: 40, height: 200 } });
    const before = await numbers();
    const scrolled = await page.locator('#source').evaluate((source) => {
      source.scrollLeft = 900;
      return source.scrollLeft;
    });
    assert.equal(scrolled, 900);
    assert.ok(before.equals(await numbers()));
  });
});
