// Monorepos: the paths of a stream are relative to its run's folder, and those of a report to the folder that it is made
// in. When a stream of `packages/a` is read at the root, this turns its `src/index.js` into `packages/a/src/index.js`,
// between the parser and the fold, so that no format has to know.
import { posix, win32 } from 'node:path';
import { accountNoticeFrom } from '../account/notice.js';
import { isMapping, type Mapping } from '../common/objects.js';
import { folderInNotice, noticeOfFolder, runFolder } from '../common/run-folder.js';
import { coveragePoint, moveCoverage, readCoverage } from '../coverage/model.js';
import { NOTICE_PREFIX } from '../tap/diagnostics.js';
import type { PointEvent, TapEvent } from '../tap/events.js';
import { yamlLines } from '../tap/yaml/write.js';

/** The folder that the paths of a report are relative to. All the streams of one report share it. */
export class ReportFolder {
  /** From the root of the checkout. The first stream that names its own folder settles it. */
  #path: string | undefined;

  constructor(private readonly cwd: string) {}

  /** The notice for a stream that is written with these paths. */
  get notice(): string | undefined {
    return this.#path ? noticeOfFolder(this.#path) : undefined;
  }

  /**
   * The way from here to `folder`. Outside the folders above a run, as in a folder of downloaded streams, paths are
   * given from the root.
   */
  wayTo(folder: string): string {
    if (this.#path === undefined) {
      const own = `/${runFolder(this.cwd)}`;
      const above = folder.split('/').map((_, index, names) => names.slice(0, index + 1).join('/'));
      // Only the end is compared, since a shard may have taken a lower folder for the root.
      this.#path = above.findLast((each) => own.endsWith(`/${each}`)) ?? '';
    }
    return posix.relative(`/${this.#path}`, `/${folder}`);
  }
}

/** Absolute paths, URLs and names such as `node:fs` or `<anonymous>` stay as they are. */
const movePath = (path: string, way: string) =>
  win32.isAbsolute(path) || /^(?:[a-z][\w+.-]*:|[<[]|eval at )/i.test(path) ? path : posix.join(way, path);

/** `file:line:column`, alone or in parentheses after the name of a function. */
const moveFrame = (frame: string, way: string) =>
  frame.replace(
    frame.endsWith(')') ? /^(.*? \()(.+)(:\d+:\d+\))$/ : /^()(.+)(:\d+:\d+)$/,
    (_, name, file, position) => name + movePath(file, way) + position,
  );

/** The keys of diagnostics that hold further errors, or attempts with errors. */
const NESTED = new Set(['also', 'attempts', 'cause', 'errors']);

function movePlaces(diagnostics: Mapping, way: string): Mapping {
  const moveNested = (value: unknown) => (isMapping(value) ? movePlaces(value, way) : value);
  function moveValue(key: string, value: unknown): unknown {
    if (NESTED.has(key)) return Array.isArray(value) ? value.map(moveNested) : moveNested(value);
    if (key === 'at' && isMapping(value) && typeof value.file === 'string') {
      return { ...value, file: movePath(value.file, way) };
    }
    if ((key !== 'location' && key !== 'stack') || typeof value !== 'string') return value;
    return value.replace(/.+/g, (frame) => moveFrame(frame, way));
  }
  return Object.fromEntries(Object.entries(diagnostics).map(([key, value]) => [key, moveValue(key, value)]));
}

/** A failed point is judged again only so that its message names the files by their new paths. */
function moveCoveragePoint({ ok, diagnostics }: PointEvent, way: string): Mapping {
  const moved = coveragePoint(moveCoverage(readCoverage(diagnostics), way), { enforce: !ok });
  return ok || !moved.ok ? moved.diagnostics : { ...moved.diagnostics, message: diagnostics.message };
}

/** `tsr` names each file by its path, and says `no test files found` in a point of the same type. */
const moveName = (name: string, way: string) => (/[./]|^\S+$/.test(name) ? movePath(name, way) : name);

function movePoint(point: PointEvent, way: string): PointEvent {
  if (point.yaml === null || point.diagnostics.restated !== undefined) return point;
  const { line, depth, id, ok, directive, reason, durationMs } = point;
  const { type, exact_name: exactName } = point.diagnostics;
  const isFile = depth === 0 && type === 'file';
  const diagnostics = {
    ...(depth === 0 && type === 'coverage' ? moveCoveragePoint(point, way) : movePlaces(point.diagnostics, way)),
    ...(isFile && typeof exactName === 'string' && { exact_name: moveName(exactName, way) }),
  };
  const name = isFile ? moveName(point.name, way) : point.name;
  const yaml = yamlLines(diagnostics, '');
  return { type: 'point', line, depth, id, ok, name, directive, reason, durationMs, yaml, diagnostics };
}

function moveEvent(event: TapEvent, way: string): TapEvent {
  if (event.type === 'point') return movePoint(event, way);
  if (event.depth > 0) return event;
  if ((event.type === 'open' || event.type === 'subtest') && event.name) {
    return { ...event, name: moveName(event.name, way) };
  }
  // Each package has shards of its own, and the merger checks them package by package.
  if (event.type !== 'comment' || !event.text.startsWith(NOTICE_PREFIX)) return event;
  const notice = event.text.slice(NOTICE_PREFIX.length);
  const moved = notice.startsWith('shard ') ? `${notice} in ${way}` : accountNoticeFrom(notice, way);
  return { ...event, text: NOTICE_PREFIX + moved };
}

const folderOf = (event: TapEvent) =>
  event.type === 'comment' && event.depth === 0 && event.text.startsWith(NOTICE_PREFIX)
    ? folderInNotice(event.text.slice(NOTICE_PREFIX.length))
    : undefined;

/**
 * Passes the events of one stream on to `listener`, without the notice of its folder, and with its paths as seen from
 * `reportFolder`. Without that, and in a stream without the notice, the paths stay as they are.
 */
export function seenFrom(reportFolder: ReportFolder | undefined, listener: (event: TapEvent) => void) {
  let way = '';
  return (event: TapEvent): void => {
    const folder = folderOf(event);
    if (folder === undefined) listener(way === '' ? event : moveEvent(event, way));
    else way = reportFolder?.wayTo(folder) ?? '';
  };
}
