// Vite's plugins. tsr runs none of their hooks on modules, so each is understood, harmless in a test run, or refused.
import { isMapping, type Mapping } from '../../common/objects.js';
import type { Exports } from '../modules/record.js';
import { listAt, mappingAt, mergeConfig, type UserConfig, valueAt } from './user-config.js';

/** What a plugin that tsr understands comes to. It is kept under this key of the plugin. */
interface Meaning {
  compilerOptions?: Mapping;
  /** Its options that tsr cannot honour. */
  refused: string[];
}

const MEANING = Symbol('meaning');

const isUsed = (value: unknown): boolean => (Array.isArray(value) ? value.length > 0 : Boolean(value));
const usedAmong = (options: Mapping, paths: string[]): string[] =>
  paths.filter((path) => isUsed(valueAt(options, path)));

const react = (options: Mapping): Meaning => ({
  compilerOptions: {
    jsx: options.jsxRuntime === 'classic' ? 'react' : 'react-jsx',
    jsxImportSource: options.jsxImportSource,
    experimentalDecorators: options.tsDecorators,
  },
  refused: [
    ...(typeof options.babel === 'function' ? ['babel'] : []),
    ...usedAmong(options, ['babel.plugins', 'babel.presets', 'babel.babelrc', 'babel.configFile', 'plugins']),
  ],
});

/** By package. The loader follows a tsconfig's `paths` and `emitDecoratorMetadata` by itself. */
const UNDERSTOOD: Record<string, (options: Mapping) => Meaning> = {
  '@vitejs/plugin-react': react,
  '@vitejs/plugin-react-swc': react,
  '@vitejs/plugin-react-oxc': react,
  'vite-tsconfig-paths': () => ({ refused: [] }),
  'unplugin-swc': (options) => ({ refused: usedAmong(options, ['jsc.experimental.plugins', 'minify']) }),
};

/** The modules that stand for those packages. A real plugin would keep its options to itself. */
export const pluginModules = (): [string, () => Exports][] =>
  Object.entries(UNDERSTOOD).map(([name, meaningOf]) => {
    const create = (options: Mapping = {}) => ({ name, [MEANING]: meaningOf(options) });
    return [name, () => ({ default: Object.assign(create, { vite: create }) })];
  });

/** With one of these, a plugin can change what a test imports. The others serve a build or a browser. */
const CHANGING_HOOKS = ['resolveId', 'load', 'transform', 'buildStart', 'configureVitest', 'configEnvironment'];
/** Their hooks act only on a build, or on style sheets. */
const HARMLESS = /^(?:@tailwindcss\/vite\b|vite:dts$|unplugin-dts$|vite-plugin-(?:checker|inspect|pwa)\b)/;

export interface ConfigEnvironment {
  command: 'serve';
  mode: string;
}

async function flattened(plugins: unknown[]): Promise<Mapping[]> {
  const settled = await Promise.all(plugins);
  const lists = settled.map((each) => (Array.isArray(each) ? flattened(each) : isMapping(each) ? [each] : []));
  return (await Promise.all(lists)).flat();
}

export interface Plugged {
  /** With what the plugins' `config` hooks add. */
  readonly config: UserConfig;
  readonly compilerOptions: Mapping;
  readonly refusals: string[];
}

export async function applyPlugins(given: UserConfig, environment: ConfigEnvironment): Promise<Plugged> {
  let config = given;
  const [compilerOptions, refusals]: [Mapping, string[]] = [{}, []];
  const processesStyles = valueAt(given, 'test.css') === true || isUsed(mappingAt(given, 'test.css').include);
  for (const plugin of await flattened(listAt(given, 'plugins'))) {
    const { name = 'without a name', apply = 'serve' } = plugin;
    const meaning = Reflect.get(plugin, MEANING) as Meaning | undefined;
    Object.assign(compilerOptions, meaning?.compilerOptions);
    refusals.push(...(meaning?.refused ?? []).map((option) => `the option ${option} of the plugin ${name}`));
    if (!(typeof apply === 'function' ? apply(config, environment) : apply === 'serve')) continue;
    if (HARMLESS.test(String(name)) && !(processesStyles && String(name).includes('tailwind'))) continue;
    const hooks = CHANGING_HOOKS.filter((hook) => plugin[hook]);
    const configure = valueAt(plugin, 'config.handler') ?? plugin.config;
    if (hooks.length > 0) refusals.push(`the plugin ${name} (tsr does not run its ${hooks.join(', ')})`);
    else if (typeof configure === 'function')
      config = mergeConfig(config, await configure.call({}, config, environment));
  }
  return { config, compilerOptions, refusals };
}
