// The modules 'vitest/config' and 'vite', as far as configurations use them. Loading Vite itself takes longer than many a
// whole run, and Vitest need not be installed.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Exports } from '../modules/record.js';
import { DEFAULT_INCLUDE, defaultApiOptions, defaultCoverageExclude, defaultExclude } from './defaults.js';
import { loadEnv } from './env-files.js';
import { mergeConfig } from './user-config.js';

const asItIs = (config: unknown): unknown => config;

export function configModule(version: number): Exports {
  const [include, exclude] = [DEFAULT_INCLUDE, defaultExclude(version)];
  const coverage = { provider: 'v8', enabled: false, reporter: ['text'], exclude: defaultCoverageExclude(version) };
  const { update: _, ...api } = defaultApiOptions(version);
  return {
    ...{ defineConfig: asItIs, defineProject: asItIs, defineWorkspace: asItIs, mergeConfig },
    ...{ defaultInclude: include, defaultExclude: exclude, coverageConfigDefaults: coverage },
    configDefaults: { ...api, include, exclude, coverage, environment: 'node', reporters: [], forceRerunTriggers: [] },
  };
}

/** Any other export comes from the project's own Vite, which then loads. */
export const viteModule = (root: string): Exports =>
  new Proxy<Exports>(
    { defineConfig: asItIs, mergeConfig, loadEnv },
    { get: (own, name) => (name in own || name === 'then' ? own[name] : createRequire(join(root, '_'))('vite')[name]) },
  );
