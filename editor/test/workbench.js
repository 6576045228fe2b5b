// Reads and clicks VS Code's page.
import { setTimeout as sleep } from 'node:timers/promises';

/** Only a failing check waits this long. */
export const PATIENCE_MS = 120_000;

/** Repeats the check until it no longer throws. */
export async function eventually(check) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(200);
    }
  }
}

const STATES = {
  unset: 'Not yet run',
  queued: 'Queued',
  loading: 'Running',
  passed: 'Passed',
  failed: 'Failed',
  error: 'Errored',
  skipped: 'Skipped',
};
const ROWS = '.test-explorer .monaco-list-row';

export class TestingView {
  constructor(page) {
    this.page = page;
  }

  /** The visible rows. A `path` is the names from the top down. A row without an icon shows its parent's error. */
  async rows() {
    const rows = await this.page.locator(ROWS).evaluateAll((elements) =>
      elements.map((row) => ({
        index: Number(row.dataset.index),
        level: Number(row.ariaLevel),
        // The row's own label also has the state, but is not kept up to date.
        name: (row.querySelector('.label')?.firstChild ?? row).textContent,
        icon: row.querySelector('.computed-state')?.className ?? '',
        isFolded: row.ariaExpanded === 'false',
      })),
    );
    const names = [];
    return rows
      .sort((a, b) => a.index - b.index)
      .map((row) => {
        const state = STATES[/codicon-(?:testing-)?([a-z]+)/.exec(row.icon)?.[1]] ?? 'error';
        names.splice(row.level - 1, names.length, row.name);
        return { ...row, state, path: names.join(' > '), parent: names.slice(0, -1).join(' > ') };
      });
  }

  /** The children of a row as `name: state`, after unfolding all above them. */
  async below(path) {
    await this.#unfold(`${path} > `);
    return (await this.rows()).filter(({ parent }) => parent === path).map(({ name, state }) => `${name}: ${state}`);
  }

  async stateOf(path) {
    await this.#unfold(path);
    return (await this.rows()).find((row) => row.path === path)?.state;
  }

  /** `nth` tells namesakes apart. A row has buttons only under the mouse. */
  press(path, button, nth = 0) {
    return eventually(async () => {
      const row = await this.row(path, nth);
      await row.hover({ timeout: 5000 });
      const target = row.locator(`.action-label[aria-label^="${button}"]`).first();
      await target.waitFor({ timeout: 5000 });
      await target.dispatchEvent('click', {}, { timeout: 5000 });
    });
  }

  async row(path, nth = 0) {
    await this.#unfold(path);
    const row = (await this.rows()).filter((each) => each.path === path)[nth];
    if (!row) throw new Error(`The Testing view has no ${path}`);
    return this.page.locator(`${ROWS}[data-index="${row.index}"]`);
  }

  fold(path) {
    return eventually(async () => {
      const row = await this.row(path);
      if ((await row.getAttribute('aria-expanded')) === 'true') await row.locator('.monaco-tl-twistie').click();
    });
  }

  /** Resolves when no run is going on. */
  idle() {
    return this.page.locator('.part.sidebar .codicon-testing-cancel-icon').first().waitFor({ state: 'detached' });
  }

  /** One row at a time, as unfolding moves the others. */
  async #unfold(path) {
    const next = (await this.rows()).find((row) => row.isFolded && path.startsWith(`${row.path} > `));
    if (!next) return;
    await this.page.locator(`${ROWS}[data-index="${next.index}"] .monaco-tl-twistie`).click({ timeout: 10_000 });
    await this.#unfold(path);
  }
}
