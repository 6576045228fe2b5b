// Vitest's `globalSetup` files, as the two hooks of tsr's own global setup.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import { ModuleRunner } from '../modules/runner.js';
import type { VitestOptions } from '../options.js';
import { PROVIDED_VARIABLE, providedValues } from './provided.js';

export function hooksFor(options: VitestOptions) {
  const { name, modules, api } = options;
  const runner = new ModuleRunner(modules, { provided: new Map() });
  const values = { ...providedValues(options) };
  const teardowns: (() => unknown)[] = [];
  const project = {
    name,
    config: { ...api, name, root: modules.root, watch: false },
    provide(key: string, value: unknown): void {
      values[key] = structuredClone(value);
    },
    getProvidedContext: () => values,
    // Each run of a watch has a setup of its own, so there is no rerun to hear of.
    onTestsRerun(): void {},
  };

  async function setUp(file: string): Promise<void> {
    const exports = await runner.importFile(file);
    const { setup = exports.default, teardown } = exports;
    const hooks = [setup, teardown].filter((hook) => hook !== undefined);
    if (hooks.length === 0 || hooks.some((hook) => typeof hook !== 'function'))
      throw new TypeError(`${file} must export a function as its default, or functions named setup and teardown`);
    if (typeof teardown === 'function') teardowns.push(() => teardown());
    const returned: unknown = typeof setup === 'function' ? await setup(project) : undefined;
    if (typeof returned === 'function' && !teardown) teardowns.push(() => returned());
  }

  return {
    async globalSetup(): Promise<void> {
      for (const file of options.globalSetup) await setUp(file);
      const folder = mkdtempSync(join(tmpdir(), 'tsr-'));
      teardowns.unshift(() => rmSync(folder, { recursive: true, force: true }));
      process.env[PROVIDED_VARIABLE] = join(folder, 'provided');
      writeFileSync(join(folder, 'provided'), serialize(values));
    },
    async globalTeardown(): Promise<void> {
      const errors: unknown[] = [];
      for (const teardown of teardowns.reverse()) await (async () => teardown())().catch((error) => errors.push(error));
      if (errors.length > 0)
        throw errors.length > 1 ? new AggregateError(errors, 'several teardowns failed') : errors[0];
    },
  };
}
