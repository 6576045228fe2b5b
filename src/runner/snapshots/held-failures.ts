// An update adds lines to sources, so the place of a failure further down would be wrong by the time anyone reads it.
// In an update, the failures of a process wait until it has ended and told its edits, and then get the places in the new text.
import type { Job } from '../../channel/job.js';
import type { Result } from '../../channel/journal.js';
import { applyEdits, type SnapshotFindings, type SourceFindings } from '../../channel/snapshot-findings.js';
import { relativePath } from '../../common/paths.js';
import type { ErrorDiagnostics, Place, PointDiagnostics } from '../../tap/diagnostics.js';
import type { FileReport } from '../file/report.js';

type Change = NonNullable<SourceFindings['change']>;
type Move = (place: Place) => Place;

/** The line terminators of JavaScript, by which V8 counts. */
const LINE_END = /(?<=\r\n|\r(?!\n)|[\n\u2028\u2029])/;
/** A location, or a frame of a stack with or without its function. */
const PLACE_IN_TEXT = /^(?:(.*? \()(.+):(\d+):(\d+)\)|()(.+):(\d+):(\d+))$/gm;

function moveThrough({ source, edits }: Change, place: Place): Place {
  const above = source.split(LINE_END).slice(0, place.line - 1);
  const offset = above.join('').length + place.column - 1;
  const earlier = edits.filter(({ end }) => end <= offset);
  // The mark stands for the character at the place, so that a place at the start of a line stays on that line.
  const lines = `${applyEdits(source.slice(0, offset), earlier)}|`.split(LINE_END);
  return earlier.length === 0 ? place : { ...place, line: lines.length, column: lines.at(-1)?.length ?? 1 };
}

const moveInText = (text: string, move: Move): string =>
  text.replace(PLACE_IN_TEXT, (_all, ...groups: (string | undefined)[]) => {
    const [opening = '', file = '', line, column] = groups.slice(groups[0] === undefined ? 4 : 0);
    const moved = move({ file, line: Number(line), column: Number(column) });
    return `${opening}${file}:${moved.line}:${moved.column}${opening && ')'}`;
  });

function movePlaces(diagnostics: PointDiagnostics | ErrorDiagnostics, move: Move): void {
  const { at, stack, location, cause, errors = [], also = [], attempts = [] } = diagnostics as PointDiagnostics;
  if (at) diagnostics.at = move(at);
  if (stack) diagnostics.stack = moveInText(stack, move);
  if (location) Object.assign(diagnostics, { location: moveInText(location, move) });
  const inner = [...(cause ? [cause] : []), ...errors, ...also, ...attempts.flatMap((attempt) => attempt.errors)];
  for (const error of inner) movePlaces(error, move);
}

export class HeldFailures {
  readonly #held: [Result, FileReport][] = [];
  /** By the path that places have. */
  readonly #changes = new Map<string, Change>();

  constructor(private readonly job: Job) {}

  /** The tests above a failed one fail too, so no result overtakes those of its children. */
  pass(result: Result, owner: FileReport): void {
    if (this.job.settings.updateSnapshots && !result.ok && !result.directive) this.#held.push([result, owner]);
    else owner.result(result);
  }

  moveBy({ sources }: SnapshotFindings): void {
    for (const { path, change } of sources) if (change) this.#changes.set(relativePath(this.job.root, path), change);
  }

  /** Call it when the job has ended, however it did. */
  release(): void {
    for (const [result, owner] of this.#held.splice(0)) {
      movePlaces(result.diagnostics, (place) => {
        const change = this.#changes.get(place.file);
        return change ? moveThrough(change, place) : place;
      });
      owner.result(result);
    }
  }
}
