// What the runner tells a test process about debugging.

/**
 * The path of a file that the runner creates once a debugger has attached. A process can ask Node only whether its
 * inspector is open, and it cannot hear of anything while it is paused.
 */
export const ATTACHED_VARIABLE = 'TSR_DEBUGGER_MARK';

/** It follows `--inspect-brk`, with which Node would pause in tsr's own code. The harness then makes the pause. */
export const OWN_PAUSE_FLAG = '--no-inspect-brk';
