// What a configuration says about modules. It is sent to each test process, so it is plain data.
import type { Pattern } from '../../channel/job.js';
import type { Stages } from '../../loader/pipeline/stages.js';

/** A string stands for a package's name, or the start of a path below a folder of packages. */
export type DependencyPattern = string | Pattern;

export interface ModuleOptions {
  /** Absolute. */
  root: string;
  aliases: { find: string | Pattern; replacement: string }[];
  /** Those that may be left out of an import. */
  extensions: string[];
  /** For `exports` and `imports`, besides those that Node is given. */
  conditions: string[];
  /** `resolve.dedupe`: packages that are always taken from the root. */
  dedupe: string[];
  /** `assetsInclude`: further files whose import gives their path. A string is a glob. */
  assets: (string | Pattern)[];
  /** `test.css`: the style sheets that are processed. Others are empty. */
  styles: Record<'include' | 'exclude', DependencyPattern[]>;
  /** `server.deps.inline`: packages that are evaluated like the project's own modules. */
  inline: DependencyPattern[] | true;
  /** `server.deps.external`: modules that are left to Node. */
  external: DependencyPattern[];
  /** `deps.moduleDirectories`, each as `/name/`. */
  packageFolders: string[];
  /** `deps.interopDefault`. */
  interopDefault: boolean;
  /** `injectCjsGlobals`: whether an ES module has `require`, `__dirname` and the like. */
  lendsCommonJS: boolean;
  /** The pattern for the classes of a CSS module, with `[local]` and `[hash]`. */
  className: string;
  /** These take the place of the tsconfig's, as the options for JSX do. */
  compilerOptions: Record<string, unknown>;
  /** Properties of `import.meta` from `define`, by their dotted paths. */
  metaDefines: Record<string, unknown>;
  /** From Vitest 5 on, a `vi.mock` below the top level is an error. Before, it was hoisted. */
  hoistsNestedMocks: boolean;
  /** Whether an import may be a path from the root, such as `src/cart`. From Vitest 4 on, what an alias gives may instead. */
  importsFromRoot: boolean;
  /** `publicDir`, absolute: an asset in it is imported as `/name`. */
  publicFolder: string | undefined;
  /** `build.assetsInlineLimit`, in bytes. */
  inlineLimit: number;
  /** The major version of the Vite that the project's Vitest runs on. */
  viteVersion: number;
}

export const defaultModuleOptions = (root: string): ModuleOptions => ({
  root,
  aliases: [],
  extensions: ['.mjs', '.js', '.mts', '.ts', '.jsx', '.tsx', '.json'],
  conditions: [],
  dedupe: [],
  assets: [],
  styles: { include: [], exclude: [] },
  inline: [],
  external: [],
  packageFolders: ['/node_modules/'],
  interopDefault: true,
  lendsCommonJS: true,
  className: '_[local]_[hash]',
  // Vite drops an import of which nothing is used as a value, also without a tsconfig.
  compilerOptions: { importsNotUsedAsValues: 'remove' },
  metaDefines: {},
  hoistsNestedMocks: false,
  importsFromRoot: false,
  publicFolder: undefined,
  inlineLimit: 4096,
  viteVersion: 8,
});

export const toRegExp = ({ source, flags }: Pattern): RegExp => new RegExp(source, flags);

export const stagesOf = ({ root, aliases, conditions, extensions, className }: ModuleOptions): Stages => ({
  aliases: aliases.map(({ find, replacement }) => ({
    find: typeof find === 'string' ? find : toRegExp(find),
    replacement,
  })),
  conditions,
  bundler: { root, extensions },
  assets: { root, className },
});
