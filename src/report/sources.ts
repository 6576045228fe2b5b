// Go and Java name a source file by its package. This finds its path, so that a report can show and annotate it.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { isFile } from '../common/disk.js';
import { attempt } from '../common/errors.js';
import type { SourceFinder } from '../tap/input/run.js';

/** Where Maven and Gradle keep sources. */
const JAVA_ROOTS = ['test', 'main'].flatMap((set) =>
  ['java', 'kotlin', 'groovy', 'scala'].map((language) => `src/${set}/${language}`),
);

export function createSourceFinder(cwd: string): SourceFinder {
  let goModule: string | undefined;
  const readGoModule = () => /^module\s+"?([^\s"]+)/m.exec(readFileSync(join(cwd, 'go.mod'), 'utf8'))?.[1];
  return {
    goFile(importPath, name) {
      goModule ??= attempt(readGoModule) ?? '';
      const isInModule = goModule !== '' && `${importPath}/`.startsWith(`${goModule}/`);
      return isInModule ? posix.join(importPath.slice(goModule.length + 1), name) : name;
    },
    javaFile: (path) => JAVA_ROOTS.map((root) => `${root}/${path}`).find((file) => isFile(join(cwd, file))) ?? path,
  };
}
