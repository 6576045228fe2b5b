// The options that tsr does not honour. One that could change a result is refused by name; none is ignored.
import { isMapping } from '../../common/objects.js';
import { defaultApiOptions, NEWEST_VERSION } from './defaults.js';
import { aliasList, listAt, mappingAt, type UserConfig, valueAt } from './user-config.js';

const words = (text: string): string[] => text.split(/\s+/);

/** The keys of `test` that are honoured, besides those of the API. */
const HONOURED = words(`name root dir include exclude includeSource projects workspace env mode alias environment
  environmentOptions setupFiles globalSetup snapshotSerializers provide resolveSnapshotPath onUnhandledError deps server css
  injectCjsGlobals coverage testNamePattern bail execArgv maxWorkers fileParallelism poolOptions forceRerunTriggers`);

/** They tune only Vitest's own speed or output, serve another of its commands, or have no effect in it any more. */
const PASSED_OVER = words(`pool isolate vmMemoryLimit minWorkers cache fsModuleCache fsModuleCachePath sharedViteServer
  teardownTimeout watch watchTriggerPatterns watchExclude reporters outputFile silent hideSkippedTests slowTestThreshold
  logHeapUsage detectAsyncLeaks diff expandSnapshotDiff onConsoleLog onStackTrace disableConsoleIntercept printConsoleTrace
  includeTaskLocation attachmentsDir api ui uiBase open inspect inspectBrk inspector benchmark experimental
  poolMatchGlobs threads singleThread maxThreads minThreads useAtomics outputTruncateLength outputDiffLines transformMode
  testTransformMode`);

const isSet = (value: unknown): boolean => (Array.isArray(value) ? value.length > 0 : Boolean(value));

/** By dotted path, whether a value is one that tsr cannot honour. */
const REFUSED: Record<string, (value: unknown) => boolean> = {
  'test.browser': (value) => isSet(valueAt(value, 'enabled')),
  'test.typecheck': (value) => isSet(valueAt(value, 'enabled')),
  'test.runner': isSet,
  'test.snapshotEnvironment': isSet,
  'test.environmentMatchGlobs': isSet,
  'test.changed': isSet,
  'test.environment': (value) => !['node', 'jsdom', 'happy-dom'].includes(String(value)),
  'test.pool': (value) => !['forks', 'threads', 'vmForks', 'vmThreads'].includes(String(value)),
  'test.sequence.sequencer': isSet,
  'test.sequence.groupOrder': isSet,
  'test.retry.condition': (value) => typeof value === 'function',
  'test.server.deps.fallbackCJS': isSet,
  'test.experimental.viteModuleRunner': (value) => value === false,
  'test.css.modules.classNameStrategy': (value) => value === 'scoped',
  'test.alias': (value) => aliasList(value).some(isComputedAlias),
  'resolve.alias': (value) => aliasList(value).some(isComputedAlias),
  'resolve.preserveSymlinks': isSet,
  'resolve.mainFields': (value) => Array.isArray(value) && value.some((field) => field !== 'main'),
  'esbuild.jsxInject': isSet,
  'esbuild.define': isSet,
  'esbuild.drop': isSet,
  'oxc.jsxInject': isSet,
  'oxc.define': isSet,
};

const isComputedAlias = ({ customResolver, replacement }: UserConfig): boolean =>
  isSet(customResolver) || typeof replacement !== 'string';

const THRESHOLD_KEYS = ['statements', 'branches', 'functions', 'lines'];

/** These count only in a run that measures coverage. */
export function coverageRefusals(config: UserConfig): string[] {
  const thresholds = Object.entries(mappingAt(config, 'test.coverage.thresholds')).filter(([key, value]) =>
    THRESHOLD_KEYS.includes(key) ? Number(value) < 0 : key === 'autoUpdate' ? isSet(value) : isMapping(value),
  );
  const options = ['ignoreClassMethods', 'ignoreNode', 'instrumenter', 'customProviderModule', 'changed'];
  return [
    ...thresholds.map(([key]) => `test.coverage.thresholds.${key}`),
    ...options.map((key) => `test.coverage.${key}`).filter((path) => listAt(config, path).some(isSet)),
  ];
}

export function refusalsOf(config: UserConfig): string[] {
  const known = [...HONOURED, ...PASSED_OVER, ...Object.keys(defaultApiOptions(NEWEST_VERSION))];
  const unknown = Object.entries(mappingAt(config, 'test'))
    .filter(([key, value]) => value !== undefined && !known.includes(key) && !(`test.${key}` in REFUSED))
    .map(([key]) => `test.${key} (tsr does not know this option)`);
  const refused = Object.entries(REFUSED).flatMap(([path, isRefused]) => {
    const value = valueAt(config, path);
    return value === undefined || !isRefused(value)
      ? []
      : typeof value === 'string'
        ? `${path}: ${JSON.stringify(value)}`
        : path;
  });
  return [...refused, ...unknown];
}
