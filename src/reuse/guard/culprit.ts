// Names the package that made a process unfit for further test files, so that the report can say where to look.
import { callSites } from '../../common/call-sites.js';
import { toPath } from '../../common/paths.js';
import { isOwnFile } from '../../loader/files.js';

/** Told why the process must not run another file. The words follow "because of" in the report. */
export type Retire = (cause: string) => void;

const FRAMES_SEARCHED = 16;

const packageOf = (path: string): string | undefined =>
  /.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)[\\/]/.exec(path)?.[1]?.replace('\\', '/');

/** The nearest caller that is neither Node nor tsr. */
function callingFile(): string | undefined {
  const files = callSites(callingFile, FRAMES_SEARCHED).map((site) => toPath(site.getFileName() ?? ''));
  return files.find((file) => /[\\/]/.test(file) && !file.startsWith('node:') && !isOwnFile(file));
}

/** Adds the package of `path` to a cause. By default that is the file whose code is running now. */
export function withCulprit(cause: string, path = callingFile()): string {
  const name = path && packageOf(path);
  return name ? `${cause} (from the package ${name})` : cause;
}
