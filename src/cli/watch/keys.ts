// Reads the keys of a watch, and the line that some of them ask for, from a terminal or from a pipe.
import { isatty } from 'node:tty';

interface Prompt {
  readonly label: string;
  answered(text: string): void;
}

export interface KeyActions {
  /** By the letter, in lower case. */
  readonly keys: Readonly<Record<string, () => void>>;
  readonly prompts: Readonly<Record<string, Prompt>>;
  enter(): void;
  endOfInput(): void;
  interrupt(): void;
}

const [CONTROL_C, CONTROL_D, CONTROL_U, ESCAPE] = ['\x03', '\x04', '\x15', '\x1b'];
const ERASE_LINE = '\r\x1b[2K';
/** One key: the escape sequence of an arrow or the like, the end of a line, or a character. */
const KEY = /\x1b(?:\[[ -?]*[@-~]|O.)|\r\n|./gsu;

export function listenForKeys(actions: KeyActions): { showPrompt(): void; stop(): void } {
  const { stdin, stderr } = process;
  const echoes = stdin.isTTY && isatty(2);
  let asking: Prompt | undefined;
  let typed: string[] = [];
  /** From a pipe, `echo f` sends a key and then the end of its line, which is no press of Enter. */
  let lineHasKey = false;

  function showPrompt(): void {
    if (asking && echoes) stderr.write(`${ERASE_LINE}${asking.label}: ${typed.join('')}`);
  }

  function answer(prompt: Prompt, key: string, isEnter: boolean): void {
    if (isEnter || key === ESCAPE || key === CONTROL_D) {
      asking = undefined;
      if (echoes) stderr.write(ERASE_LINE);
      if (isEnter) prompt.answered(typed.join(''));
    } else if (key === '\x7f' || key === '\b') typed.pop();
    else if (key === CONTROL_U) typed = [];
    else if (key >= ' ') typed.push(key);
  }

  function press(key: string): void {
    const isEnter = /^[\r\n]/.test(key);
    const letter = key.toLowerCase();
    if (key === CONTROL_C) actions.interrupt();
    else if (asking) answer(asking, key, isEnter);
    else if (key === CONTROL_D) actions.endOfInput();
    else if (isEnter && (stdin.isTTY || !lineHasKey)) actions.enter();
    else if (letter in actions.prompts) [asking, typed] = [actions.prompts[letter], []];
    else actions.keys[letter]?.();
    lineHasKey = !isEnter;
  }

  if (stdin.isTTY) stdin.setRawMode(true);
  stdin.setEncoding('utf8').on('error', () => {});
  stdin.on('data', (text: string) => {
    for (const [key] of text.matchAll(KEY)) press(key);
    showPrompt();
  });
  return {
    showPrompt,
    stop() {
      if (stdin.isTTY) stdin.setRawMode(false);
      stdin.destroy();
    },
  };
}
