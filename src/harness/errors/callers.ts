// Where in the user's source a function was called from.
import { findSourceMap } from 'node:module';
import { callSites } from '../../common/call-sites.js';
import type { Place } from '../../tap/diagnostics.js';

let lastMapped: { file: string; map: ReturnType<typeof findSourceMap> } | undefined;

/** Follows a place in running code through its source map, if it has one. */
export function originalPlace(place: Place): Place {
  if (lastMapped?.file !== place.file) lastMapped = { file: place.file, map: findSourceMap(place.file) };
  // `findOrigin` would add the distance from the mapping in the generated code, which means nothing in the source.
  const entry = lastMapped.map?.findEntry(place.line - 1, place.column - 1);
  return entry && 'originalSource' in entry
    ? { file: entry.originalSource, line: entry.originalLine + 1, column: entry.originalColumn + 1 }
    : place;
}

/** Its `file` is absolute: a path or a URL. Undefined for code without a file. */
export function placeOf(site: NodeJS.CallSite | undefined): Place | undefined {
  const file = site?.getFileName?.();
  return site && file ? { file, line: site.getLineNumber() ?? 1, column: site.getColumnNumber() ?? 1 } : undefined;
}

/** The place that called `callee`, in the original source. */
export function callerOf(callee: (...args: never[]) => unknown): Place | undefined {
  const place = placeOf(callSites(callee, 1)[0]);
  return place && originalPlace(place);
}
