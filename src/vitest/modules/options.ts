// What a configuration says about modules. It is sent to each test process, so it is plain data.
import type { Pattern } from '../../channel/job.js';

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
}

export const defaultModuleOptions = (root: string): ModuleOptions => ({
  root,
  aliases: [],
  extensions: ['.mjs', '.js', '.mts', '.ts', '.jsx', '.tsx', '.json'],
  conditions: [],
  inline: [],
  external: [],
  packageFolders: ['/node_modules/'],
  interopDefault: true,
  lendsCommonJS: true,
  className: '_[local]_[hash]',
  compilerOptions: {},
  metaDefines: {},
  hoistsNestedMocks: false,
});
