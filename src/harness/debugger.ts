// A test process under a debugger: no time limit runs, and the first pause is in the test file.
import { pathToFileURL } from 'node:url';
import { ATTACHED_VARIABLE, OWN_PAUSE_FLAG } from '../channel/debugger.js';
import { attempt } from '../common/errors.js';
import { statSync } from './originals.js';

const inspector = () => require('node:inspector') as typeof import('node:inspector');

let mark: string | undefined;

/** Call it before any of the user's code. */
export function takeDebuggerVariable(): void {
  mark = process.env[ATTACHED_VARIABLE];
  delete process.env[ATTACHED_VARIABLE];
}

/** Whether a debugger has attached. Without a runner to say so, an open inspector counts as one. */
export function isDebugged(): boolean {
  const path = mark;
  if (path !== undefined && !attempt(() => statSync(path))) return false;
  // The runner may have heard a child process, which shares descriptor 2.
  return attempt(() => inspector().url()) !== undefined;
}

/** Under `--inspect-brk`, waits for a debugger, and sets a breakpoint at the start of each test file. */
export function pauseAtStart(paths: readonly string[]): void {
  if (!process.execArgv.includes(OWN_PAUSE_FLAG)) return;
  const names = paths.flatMap((path) => [path, pathToFileURL(path).href]);
  const session = new (inspector().Session)();
  session.connect();
  const pauseIn = (scriptId: string): void =>
    session.post(
      'Debugger.getPossibleBreakpoints',
      { start: { scriptId, lineNumber: 0, columnNumber: 0 }, restrictToFunction: true },
      (error, { locations: [location] = [] } = { locations: [] }) => {
        if (!error && location) session.post('Debugger.setBreakpoint', { location });
      },
    );
  session.on('Debugger.scriptParsed', ({ params }) => names.includes(params.url) && pauseIn(params.scriptId));
  session.post('Debugger.enable');
  // It opens only now, as a debugger that came earlier would ask to go on before the process waits.
  inspector().open(undefined, undefined, true);
}
