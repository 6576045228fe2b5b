// Evaluates a configuration, and those of its projects.
import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { isFile, statOf } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { JobError } from '../../common/job-error.js';
import { isMapping, type Mapping } from '../../common/objects.js';
import { toPath } from '../../common/paths.js';
import { defaultModuleOptions } from '../modules/options.js';
import { ModuleRunner } from '../modules/runner.js';
import { configModule, viteModule } from './config-module.js';
import { findConfigFile, findWorkspaceFile } from './find.js';
import { applyPlugins, type ConfigEnvironment, type Plugged, pluginModules } from './plugins.js';
import { listAt, mappingAt, mergeConfig, textAt, type UserConfig, valueAt } from './user-config.js';

export interface UserProject extends Plugged {
  /** Empty for the configuration as a whole. */
  readonly name: string;
  /** Absolute. */
  readonly root: string;
  readonly mode: string;
}

export interface UserProjects {
  readonly whole: UserProject;
  /** Undefined when the configuration has none, and so is the one project. */
  readonly projects: UserProject[] | undefined;
  /** Absolute: the files that were evaluated. */
  readonly files: string[];
}

const ENVIRONMENT: ConfigEnvironment = { command: 'serve', mode: 'test' };

const called = async (config: unknown): Promise<unknown> =>
  typeof config === 'function' ? config(ENVIRONMENT) : config;

const withoutTestKeys = (config: UserConfig, keys: string[]): UserConfig => ({
  ...config,
  root: undefined,
  test: Object.fromEntries(Object.entries(mappingAt(config, 'test')).filter(([key]) => !keys.includes(key))),
});

const nameIn = (config: UserConfig): string | undefined =>
  textAt(config, 'test.name') || textAt(config, 'test.name.label') || undefined;

const packageNameIn = (folder: string): string | undefined =>
  attempt(() => textAt(JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')), 'name'));

class Reader {
  readonly runner: ModuleRunner;

  constructor(
    cwd: string,
    private readonly version: number,
    private readonly topFile: string | undefined,
  ) {
    const own = configModule(version);
    const provided = new Map([['vitest/config', () => own], ['vite', () => viteModule(cwd)], ...pluginModules()]);
    // Vite bundles a configuration, and gives the packages that it imports to Node as they are.
    this.runner = new ModuleRunner({ ...defaultModuleOptions(cwd), interopDefault: false }, { provided });
  }

  async exportOf(file: string): Promise<unknown> {
    if (file.endsWith('.json')) return JSON.parse(readFileSync(file, 'utf8'));
    return called(await (await this.runner.importFile(file)).default);
  }

  async configIn(file: string | undefined): Promise<UserConfig> {
    const config = file === undefined ? {} : await this.exportOf(file);
    if (isMapping(config)) return config;
    throw new JobError(`${file} must export an object, or a function that returns one`);
  }

  /** Vitest overrules the mode of a configuration file, and not that of a project that is written in place. */
  async project(given: UserConfig, folder: string, name: string, mode = ENVIRONMENT.mode): Promise<UserProject> {
    const plugged = await applyPlugins(given, ENVIRONMENT);
    return { ...plugged, name, mode, root: resolve(folder, textAt(given, 'test.root') ?? textAt(given, 'root') ?? '') };
  }

  /** `parent` is the configuration that lists the definitions, as it was written in `parentFile`. */
  async projectsOf(
    definitions: unknown[],
    parent: UserConfig,
    root: string,
    parentFile?: string,
  ): Promise<UserProject[]> {
    const projects: UserProject[] = [];
    const inline = definitions.filter((each) => typeof each !== 'string');
    for (const [index, definition] of inline.entries()) {
      const own = (await called(await definition)) as Mapping;
      const config = mergeConfig(await this.#extendedBy(own, parent, root, parentFile), own);
      projects.push(
        await this.project(config, root, nameIn(own) ?? String(index), textAt(own, 'test.mode') ?? textAt(own, 'mode')),
      );
    }
    for (const path of pathsOf(
      definitions.filter((each) => typeof each === 'string'),
      root,
    )) {
      projects.push(...(await this.#projectsAt(path, parentFile)));
    }
    return projects;
  }

  async #extendedBy(own: Mapping, parent: UserConfig, root: string, parentFile?: string): Promise<UserConfig> {
    const { extends: base = this.version >= 5 } = own;
    if (!base) return {};
    const file = typeof base === 'string' ? resolve(root, base) : parentFile;
    // The global setup of the whole configuration runs once, for all projects.
    const keys = ['name', 'projects', 'workspace', 'root', ...(file === this.topFile ? ['globalSetup'] : [])];
    return withoutTestKeys(file === parentFile ? parent : await this.configIn(file), keys);
  }

  async #projectsAt(path: string, parentFile: string | undefined): Promise<UserProject[]> {
    const [file, folder] = isFile(path) ? [path, dirname(path)] : [findConfigFile(path), path];
    const config = await this.configIn(file);
    const name = nameIn(config) ?? packageNameIn(folder) ?? basename(folder);
    const own = await this.project(
      file === this.topFile ? withoutTestKeys(config, ['globalSetup']) : config,
      folder,
      name,
    );
    if (this.version < 5 || file === parentFile || !valueAt(config, 'test.projects')) return [own];
    const inner = await this.projectsOf(listAt(config, 'test.projects'), config, own.root, file);
    return inner.map((each) => ({ ...each, name: `${name} (${each.name})` }));
  }
}

const CONFIG_NAME = /^vite(?:st)?(?:\.[\w-]+)?\.config\./;

/** The folders and configuration files that paths and globs name. */
function pathsOf(given: string[], root: string): string[] {
  const written = given.map((each) => each.replace('<rootDir>', root));
  const plain = written.filter((each) => !isDynamicPattern(each)).map((each) => resolve(root, each));
  const missing = plain.find((path) => !statOf(path));
  if (missing) throw new JobError(`"projects" names ${missing}, which does not exist`);
  const options = { cwd: root, absolute: true, dot: true, onlyFiles: false, expandDirectories: false };
  const globs = written.filter((each) => isDynamicPattern(each));
  const matches = globs.length > 0 ? globSync(globs, { ...options, ignore: ['**/node_modules/**'] }).sort() : [];
  const isProject = (path: string) => !isFile(path) || CONFIG_NAME.test(basename(path));
  return [...new Set([...plain, ...matches.map((path) => resolve(path)).filter(isProject)])];
}

export async function readProjects(cwd: string, file: string | undefined, version: number): Promise<UserProjects> {
  const reader = new Reader(cwd, version, file);
  const config = await reader.configIn(file);
  const whole = await reader.project(config, cwd, '');
  let definitions = valueAt(whole.config, 'test.projects');
  const workspace = version < 4 ? (valueAt(config, 'test.workspace') ?? findWorkspaceFile(whole.root)) : undefined;
  definitions ??= typeof workspace === 'string' ? await reader.exportOf(resolve(whole.root, workspace)) : workspace;
  const projects = Array.isArray(definitions)
    ? await reader.projectsOf(definitions, config, whole.root, file)
    : undefined;
  const twice = projects?.find(({ name }, index) => projects.findIndex((other) => other.name === name) < index);
  if (twice) throw new JobError(`two projects have the name ${JSON.stringify(twice.name)}`);
  if (projects?.length === 0) throw new JobError('"projects" matches no project');
  return { whole, projects, files: reader.runner.urls.map(toPath) };
}
