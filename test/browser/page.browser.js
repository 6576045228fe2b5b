import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { coverageOf, everywhere, runShop, stream } from '../report/html-support.js';
import { project } from '../support/binaries.js';
import { focused, names, open, row } from './support.js';

const shopTap = runShop();

describe('the page', () => {
  it('shows the verdict, the counts, failures and flaky tests with scripts off', async (t) => {
    const page = await open(t, shopTap, { javaScriptEnabled: false });
    const text = await page.locator('body').innerText();
    assert.match(text, /^Failed\s+8 tests\s+2 failed\s+4 passed\s+\(1 flaky\)/);
    assert.match(text, /- {3}total: 12\s+\+ {3}total: 11/);
    assert.match(text, /Caused by\s+TypeError: the socket is closed.*not answering/s);
    assert.match(text, /Attempt 1 failed.*reset on call 1.*Attempt 2 failed.*needs scripts/s);
    assert.equal(await page.getByRole('search').isVisible(), false);
  });

  it('follows the colour scheme', async (t) => {
    const page = await open(t, shopTap);
    const redOfBackground = async (colorScheme) => {
      await page.emulateMedia({ colorScheme });
      return Number(/\d+/.exec(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)));
    };
    assert.ok((await redOfBackground('light')) > 200);
    assert.ok((await redOfBackground('dark')) < 50);
  });

  it('fits a phone, whatever the length of its words', async (t) => {
    for (const input of [shopTap, stream(...everywhere('w'.repeat(300)), coverageOf({ ['p'.repeat(300)]: '' }))]) {
      const page = await open(t, input, { viewport: { width: 320, height: 640 } });
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    }
  });

  it('keeps markup in names, messages and source as text', async (t) => {
    const text = '"></script></noscript><!--<x-y onclick=1>&amp;';
    const filler = Array(100).fill({ name: 'filler' });
    const input = stream(...filler, ...everywhere(text), coverageOf({ 'a.js': text }));
    const page = await open(t, input, { cwd: project({ 'a.js': text }) });
    await page.locator('#failures .more').click();
    await page.getByLabel('Tag').selectOption(text);
    for (const summary of await page.locator('#tree summary.row').all()) await summary.click();
    await page.locator('#tree .body').nth(1).waitFor();
    await page.getByRole('button', { name: 'a.js' }).click();
    assert.deepEqual(await names(page), [text, text]);
    assert.equal(await page.locator('#failures-101 > summary b').textContent(), text);
    assert.equal(await page.locator('#source').textContent(), `${text}\n`);
    assert.equal(await page.locator('x-y, [onclick]').count(), 0);
  });

  it('has a policy that refuses any other script, and any fetch', async (t) => {
    const page = await open(t, shopTap);
    const outcome = await page.evaluate(async () => {
      document.body.appendChild(document.createElement('script')).append('document.title = "ran"');
      return [
        document.title === 'ran',
        await fetch('data:,').then(
          () => 'fetched',
          () => 'refused',
        ),
      ];
    });
    assert.deepEqual(outcome, [false, 'refused']);
    await page.close();
    assert.match(page.complaints.splice(0).join(), /Content Security Policy/);
  });
});

describe('the tree', () => {
  it('finds words in a name and in the names above it', async (t) => {
    const page = await open(t, shopTap);
    await page.getByRole('searchbox').fill('PAYMENTS card');
    assert.deepEqual(await names(page), ['test/payments.js', 'payments', 'charges a card']);
    assert.equal(await page.getByRole('status').textContent(), 'Matching tests: 1 of 8');
    await page.getByRole('searchbox').fill('nothing like it');
    assert.deepEqual(await names(page), []);
  });

  it('finds as many tests of each status as the counts say', async (t) => {
    const page = await open(t, shopTap);
    for (const [status, count] of Object.entries({ failed: 2, flaky: 1, passed: 4, skipped: 1, todo: 1 })) {
      const box = page.getByRole('checkbox', { name: `${status} ${count}` });
      await box.check();
      assert.equal(await page.getByRole('status').textContent(), `Matching tests: ${count} of 8`);
      await box.uncheck();
    }
  });

  it('joins a tag and a status', async (t) => {
    const page = await open(t, shopTap);
    await page.getByLabel('Tag').selectOption('network');
    await page.getByRole('checkbox', { name: 'failed' }).check();
    assert.deepEqual(await names(page), ['test/payments.js', 'payments', 'survives a closed gateway']);
  });

  it('opens a test to show its failure or what it said', async (t) => {
    const page = await open(t, shopTap);
    await row(page, 'adds up its items').click();
    assert.match(await page.locator('#tree .body').innerText(), /used the small catalogue/);
    await row(page, 'prints a receipt').click();
    assert.match(await page.locator('#tree .diff').innerText(), /total: 12/);
  });

  it('is worked by keyboard', async (t) => {
    const page = await open(t, shopTap);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
      return focused(page);
    };
    await press('/', 'c', 'a', 'r', 't', '.', 'j', 's', 'Enter');
    assert.equal(await page.getByRole('status').textContent(), 'Matching tests: 5 of 8');
    await page.getByRole('checkbox').last().focus();
    assert.match(await press('Tab'), /^test\/cart\.js/);
    assert.match(await press('ArrowRight', 'ArrowDown', 'ArrowDown'), /^costs nothing/);
    assert.match(await press('End'), /^applies a discount/);
    assert.match(await press('ArrowLeft', 'ArrowLeft', 'ArrowDown'), /^cart/);
    assert.deepEqual(await names(page), ['test/cart.js', 'cart']);
    await press('Enter', 'Home', 'Tab');
    assert.equal(await page.locator('#coverage :focus').count(), 1);
  });
});

describe('coverage', () => {
  it('sorts by a column, as numbers, both ways', async (t) => {
    const page = await open(t, shopTap);
    const sortBy = async (name) => {
      await page.getByRole('button', { name }).click();
      return page.getByRole('rowheader').allTextContents();
    };
    assert.deepEqual(await sortBy('File'), ['src/payments.js', 'src/cart.js']);
    assert.deepEqual(await sortBy('Branches'), ['src/cart.js', 'src/payments.js']);
    assert.deepEqual(await sortBy('Branches'), ['src/payments.js', 'src/cart.js']);
  });

  it('opens a file with its gaps marked, and Escape goes back', async (t) => {
    const page = await open(t, shopTap);
    await page.getByRole('button', { name: 'src/cart.js' }).press('Enter');
    const marked = (kind) => page.locator(`#source mark.${kind}:visible`).allTextContents();
    assert.deepEqual(await marked('branch'), ['else not taken', 'sum * (1 - CODES.get(code))']);
    assert.ok((await marked('statement')).includes('return { ...order, refunded: true };'));
    await page.keyboard.press('Escape');
    assert.equal(await focused(page), 'src/cart.js');
  });
});
