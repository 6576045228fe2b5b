// Vitest's defaults, where its major versions differ and where they do not.
import type { ApiOptions } from '../options.js';

export const NEWEST_VERSION = 5;

export const DEFAULT_INCLUDE = ['**/*.{test,spec}.?(c|m)[jt]s?(x)'];

const TOOLS = '{karma,rollup,webpack,vite,vitest,jest,ava,babel,nyc,cypress,tsup,build,eslint,prettier}';

export const defaultExclude = (version: number): string[] =>
  version >= 4
    ? ['**/node_modules/**', '**/.git/**']
    : [
        '**/node_modules/**',
        '**/dist/**',
        '**/cypress/**',
        '**/.{idea,git,cache,output,temp}/**',
        `**/${TOOLS}.config.*`,
      ];

/** From version 4 on there are none, as only the files that were loaded or are named count. */
export const defaultCoverageExclude = (version: number): string[] =>
  version >= 4
    ? []
    : [
        ...['coverage/**', 'dist/**', '**/node_modules/**', '**/[.]**', 'packages/*/test?(s)/**', '**/*.d.ts'],
        ...['cypress/**', 'test?(s)/**', 'test?(-*).?(c|m)[jt]s?(x)', '**/__tests__/**', `**/${TOOLS}.config.*`],
        ...['**/*{.,-}{test,spec,bench,benchmark}?(-d).?(c|m)[jt]s?(x)', '**/vitest.{workspace,projects}.[jt]s?(on)'],
      ];

const CI_VARIABLES = [
  'GITHUB_ACTIONS',
  'GITLAB_CI',
  'JENKINS_URL',
  'TEAMCITY_VERSION',
  'BUILDKITE',
  'CODEBUILD_BUILD_ARN',
];

const isCI = ({ CI, ...env } = process.env): boolean =>
  Boolean(CI) || 'SYSTEM_TEAMFOUNDATIONCOLLECTIONURI' in env || CI_VARIABLES.some((name) => env[name]);

export const defaultApiOptions = (version: number): ApiOptions => ({
  globals: false,
  testTimeout: 5000,
  hookTimeout: 10_000,
  retry: 0,
  repeats: 0,
  clearMocks: version >= 5,
  mockReset: false,
  restoreMocks: false,
  unstubGlobals: false,
  unstubEnvs: false,
  allowOnly: !isCI(),
  passWithNoTests: false,
  dangerouslyIgnoreUnhandledErrors: false,
  maxConcurrency: 5,
  sequence: { hooks: 'stack', setupFiles: 'list', concurrent: false },
  fakeTimers: { loopLimit: 10_000, shouldClearNativeTimers: true },
  expect: {},
  chaiConfig: {},
  snapshotFormat: {},
  update: isCI() ? 'none' : 'new',
  tags: [],
  strictTags: true,
  taskTitleValueFormatTruncate: 40,
});
