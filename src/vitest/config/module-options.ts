// What a project's configuration says about modules.
import { resolve } from 'node:path';
import { types } from 'node:util';
import type { Pattern } from '../../channel/job.js';
import type { Mapping } from '../../common/objects.js';
import { defaultModuleOptions, type ModuleOptions } from '../modules/options.js';
import { installedViteVersion } from './find.js';
import type { UserProject } from './projects.js';
import { aliasList, listAt, mappingAt, textAt, textsAt, type UserConfig, valueAt } from './user-config.js';

export const toPattern = ({ source, flags }: RegExp): Pattern => ({ source, flags });

const textOrPattern = (value: unknown): string | Pattern => (types.isRegExp(value) ? toPattern(value) : String(value));

const patternsAt = (config: UserConfig, ...paths: string[]) =>
  paths.flatMap((path) => listAt(config, path).filter((each) => typeof each !== 'boolean')).map(textOrPattern);

/** `development|production` is one or the other, by NODE_ENV. Node has its own for what it can load. */
export function conditionsAt(config: UserConfig, path: string): string[] {
  const stage = process.env.NODE_ENV === 'production' ? 'production' : 'development';
  const given = valueAt(config, path) === undefined ? [stage] : textsAt(config, path);
  return given
    .map((name) => (name === 'development|production' ? stage : name))
    .filter(
      (name) =>
        ![
          'node',
          'import',
          'require',
          'default',
          'module',
          stage === 'production' ? 'development' : 'production',
        ].includes(name),
    );
}

function jsxOptions(config: UserConfig): Mapping {
  const [esbuild, oxc] = [mappingAt(config, 'esbuild'), mappingAt(config, 'oxc.jsx')];
  const runtime = oxc.runtime ?? esbuild.jsx;
  return {
    jsx: runtime === 'automatic' ? 'react-jsx' : runtime === 'transform' || runtime === 'classic' ? 'react' : undefined,
    jsxFactory: oxc.pragma ?? esbuild.jsxFactory,
    jsxFragmentFactory: oxc.pragmaFrag ?? esbuild.jsxFragment,
    jsxImportSource: oxc.importSource ?? esbuild.jsxImportSource,
  };
}

const defined = (object: Mapping): Mapping =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));

export function moduleOptionsOf({ config, root, compilerOptions }: UserProject, version: number): ModuleOptions {
  const defaults = defaultModuleOptions(root);
  const hasDOM = (textAt(config, 'test.environment') ?? 'node') !== 'node';
  const inlined = ['test.server.deps.inline', 'test.deps.inline', 'ssr.noExternal', 'resolve.noExternal'];
  const inlineLimit = valueAt(config, 'build.assetsInlineLimit');
  const styles = valueAt(config, 'test.css');
  const folders = textsAt(config, 'test.deps.moduleDirectories').map((name) => `/${name.replace(/^\/|\/$/g, '')}/`);
  return {
    ...defaults,
    aliases: [...aliasList(valueAt(config, 'test.alias')), ...aliasList(valueAt(config, 'resolve.alias'))].map(
      ({ find, replacement }) => {
        // A name that ends in a slash matches what begins with it, if its replacement ends in one too.
        const trims = typeof find === 'string' && find.endsWith('/') && String(replacement).endsWith('/');
        const trimmed = (text: unknown) => (trims ? String(text).slice(0, -1) : text);
        return { find: textOrPattern(trimmed(find)), replacement: String(trimmed(replacement)) };
      },
    ),
    extensions: valueAt(config, 'resolve.extensions') ? textsAt(config, 'resolve.extensions') : defaults.extensions,
    conditions: hasDOM && valueAt(config, 'resolve.conditions') ? conditionsAt(config, 'resolve.conditions') : [],
    dedupe: textsAt(config, 'resolve.dedupe'),
    inline: inlined.some((path) => valueAt(config, path) === true) || patternsAt(config, ...inlined),
    external: patternsAt(config, 'test.server.deps.external', 'test.deps.external', 'ssr.external'),
    packageFolders: [...new Set([...defaults.packageFolders, ...folders])],
    assets: patternsAt(config, 'assetsInclude'),
    interopDefault: valueAt(config, 'test.deps.interopDefault') !== false,
    lendsCommonJS: valueAt(config, 'test.injectCjsGlobals') !== false,
    className: valueAt(styles, 'modules.classNameStrategy') === 'non-scoped' ? '[local]' : defaults.className,
    styles: {
      include: styles === true ? [toPattern(/./)] : patternsAt(config, 'test.css.include'),
      exclude: patternsAt(config, 'test.css.exclude'),
    },
    compilerOptions: {
      ...defaults.compilerOptions,
      ...mappingAt(config, 'esbuild.tsconfigRaw.compilerOptions'),
      ...defined(jsxOptions(config)),
      ...defined(compilerOptions),
    },
    hoistsNestedMocks: version < 5,
    importsFromRoot: version < 4,
    publicFolder: config.publicDir === false ? undefined : resolve(root, textAt(config, 'publicDir') ?? 'public'),
    inlineLimit: typeof inlineLimit === 'number' ? inlineLimit : defaults.inlineLimit,
    viteVersion: installedViteVersion(root) ?? defaults.viteVersion,
  };
}
