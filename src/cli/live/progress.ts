// The line at the bottom of the terminal that says how far the run is.
import { fstatSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { FileRun, RunListener } from '../../channel/events.js';
import { Running } from './running.js';

export interface ProgressLine {
  readonly listen: RunListener;
  /**
   * Call it before anything else goes to the terminal. The line comes back once the cursor is at the start of a line.
   */
  makeWayFor(text: string): void;
  stop(): void;
}

const REDRAW_DELAY = 40;
/** The line names a test that has run for this long, and how long. */
const LONG_TEST_MS = 2000;
const TICK_MS = 1000;
const ERASE = '\r\x1b[2K';
/** A line that wrapped could not be erased, and wide characters make its width hard to know. */
const withoutWrapping = (text: string) => `\x1b[?7l${text}\x1b[?7h`;

/**
 * A program that reads tsr's output may write to the same terminal at any moment, so behind a pipe there is no line.
 */
function freeTerminal(): NodeJS.WriteStream | undefined {
  if (process.env.TERM === 'dumb' || process.env.CI) return undefined;
  if (isatty(1)) return process.stdout;
  if (!isatty(2)) return undefined;
  const output = fstatSync(1);
  return output.isFile() || output.isCharacterDevice() ? process.stderr : undefined;
}

/** A file with a test that has run long comes first, so that the name is not cut off at the terminal's edge. */
function runningNames(running: Running): string[] {
  const describeFile = (run: FileRun) => {
    const { test, elapsedMs = 0 } = running.oldestTest(run) ?? {};
    if (!test || elapsedMs < LONG_TEST_MS) return { text: run.file.name, elapsedMs: 0 };
    return { text: `${test.name} (${Math.floor(elapsedMs / 1000)} s) in ${run.file.name}`, elapsedMs };
  };
  return running.files
    .map(describeFile)
    .sort((a, b) => b.elapsedMs - a.elapsedMs)
    .map(({ text }) => text);
}

function describe(running: Running, total: number, columns: number): string {
  const names = runningNames(running)
    .join(', ')
    .replace(/\p{Cc}/gu, '?');
  const characters = [...`${running.done}/${total} files done${names && `, running ${names}`}`];
  return characters.length < columns ? characters.join('') : `${characters.slice(0, columns - 2).join('')}…`;
}

/** `repeat` is how often each file runs. Undefined when there is no terminal to show the line on. */
export function startProgress(repeat: number): ProgressLine | undefined {
  const terminal = freeTerminal();
  if (!terminal) return undefined;
  const running = new Running();
  /** The number of runs of files. It is 0 while the line is off. */
  let total = 0;
  let scheduled = false;
  let shown = false;
  let atLineStart = true;

  const erase = () => {
    if (shown) terminal.write(ERASE);
    shown = false;
  };
  const draw = () => {
    scheduled = false;
    if (total === 0 || !atLineStart) return;
    terminal.write(ERASE + withoutWrapping(describe(running, total, terminal.columns || 80)));
    shown = true;
  };
  const drawSoon = () => {
    if (!scheduled) setTimeout(draw, REDRAW_DELAY).unref();
    scheduled = true;
  };
  const ticking = setInterval(drawSoon, TICK_MS).unref();
  const stop = () => {
    total = 0;
    clearInterval(ticking);
    erase();
  };

  return {
    stop,
    listen(event) {
      running.take(event);
      if (event.type === 'runStart') total = event.files.length * repeat;
      else if (event.type === 'runEnd' || (event.type === 'fileEnd' && running.done === total)) stop();
      else if (event.type === 'fileStart' || event.type === 'fileEnd') drawSoon();
    },
    makeWayFor(text) {
      if (text === '') return;
      erase();
      atLineStart = text.endsWith('\n');
      drawSoon();
    },
  };
}
