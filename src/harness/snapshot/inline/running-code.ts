// Shows that the call which an update has found in a source is the call that ran. The place in a stack frame is not
// enough: a build may be older than its source, and a loader may move code without a source map, or with a wrong one. So
// the script that ran is read back from V8, and the call must be the same one in both texts.
import { findSourceMap } from 'node:module';
import { attempt } from '../../../common/errors.js';
import { obtain } from '../../../common/memoized.js';
import { toPath } from '../../../common/paths.js';
import { withoutByteOrderMark } from '../../../common/text.js';
import { originalPlace, placeOf } from '../../errors/callers.js';
import { statSync } from '../../originals.js';
import type { Syntax } from '../../syntax.js';
import type { InlineCall } from './call.js';
import { nameOf, SourceCalls } from './source-calls.js';

export const NOT_THE_CALL =
  'the code that ran differs from this source; build it again, or use a loader that gives a source map';

/** Undefined where Node has no inspector, or does not allow it. */
function textOfScript(hash: string): string | undefined {
  const { Session } = require('node:inspector') as typeof import('node:inspector');
  const session = new Session();
  let scriptId = '';
  let text: string | undefined;
  session.connect();
  try {
    session.on('Debugger.scriptParsed', ({ params }) => {
      if (params.hash === hash) scriptId = params.scriptId;
    });
    // In its own thread, the inspector answers before `post` returns.
    session.post('Debugger.enable');
    session.post('Debugger.getScriptSource', { scriptId }, (_error, result) => {
      text = result?.scriptSource;
    });
    return text;
  } finally {
    session.disconnect();
  }
}

/** A map that holds its sources tells for certain. Otherwise only the times can. */
function isBuiltFrom(built: string, source: SourceCalls, path: string): boolean {
  const contents = findSourceMap(built)?.payload.sourcesContent?.flatMap((content) => content || []) ?? [];
  const text = withoutByteOrderMark(source.text);
  if (contents.length > 0) return contents.some((content) => withoutByteOrderMark(content) === text);
  return (attempt(() => statSync(toPath(built)).mtimeMs) ?? Infinity) >= statSync(path).mtimeMs;
}

export class RunningCode {
  /** By V8's hash. Null for a script whose text cannot be had. */
  readonly #scripts = new Map<string, SourceCalls | null>();

  /** Whether `found`, a call in the source at `path`, is `call`. */
  isSameCall({ site, name }: InlineCall, found: Syntax, source: SourceCalls, path: string): boolean {
    const place = placeOf(site);
    if (!site || !place) return false;
    const { file } = originalPlace(place);
    if (toPath(file) !== toPath(place.file) && !isBuiltFrom(place.file, source, path)) return false;
    const script = this.#scriptOf(site.getScriptHash(), source, toPath(place.file));
    if (!script) return true;
    const ran = script.at(name, place);
    if (!ran) return false;
    // A bundle also has the calls of other sources.
    const inScript = script.named(name).filter((each) => {
      const { line = 0, column = 0 } = nameOf(each)?.loc.start ?? {};
      return originalPlace({ file: place.file, line, column: column + 1 }).file === file;
    });
    const inSource = source.named(name);
    if (inScript.length !== inSource.length || inScript.indexOf(ran) !== inSource.indexOf(found)) return false;
    // A compiler may fold an expression into a string, and so add a title.
    const titles = script.titlesAround(ran);
    return source.titlesAround(found).every((title) => titles.includes(title));
  }

  #scriptOf(hash: string, source: SourceCalls, path: string): SourceCalls | null {
    return obtain(this.#scripts, hash, () => {
      const text = attempt(() => textOfScript(hash));
      return text === undefined ? null : text === source.text ? source : new SourceCalls(text, path);
    });
  }
}
