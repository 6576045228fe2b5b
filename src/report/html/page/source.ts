// The dialog that shows a covered file, and the way from one gap in its coverage to the next.
import { type Address, currentAddress, record } from './address.js';
import { parse } from './dom.js';
import { grouped } from './grouped.js';

/** The first line of each gap, counted from 1. Marked lines are one gap until a line that ran whole, or in part. */
function gapsIn(lines: readonly Element[]): number[] {
  const gaps: number[] = [];
  let isInGap = false;
  for (const [index, line] of lines.entries()) {
    const isMarked = line.querySelector('mark') !== null;
    if (line.matches('.ran')) isInGap = false;
    if (isMarked && !isInGap) gaps.push(index + 1);
    isInGap ||= isMarked && !line.matches('.ran');
  }
  return gaps;
}

const GAP_KEYS: Readonly<Record<string, number>> = { n: 1, p: -1 };

/** Returns the function that opens or closes the dialog as an address says. */
export function wireSource(sources: readonly string[]): ((address: Address) => void) | undefined {
  const dialog = document.querySelector('dialog');
  const source = document.getElementById('source');
  if (!dialog || !source) return;
  const files = [...document.querySelectorAll<HTMLElement>('[data-source]')];
  const steps = [...dialog.querySelectorAll<HTMLButtonElement>('[data-step]')];
  let shown: HTMLElement | undefined;
  let gaps: number[] = [];
  let currentLine = 0;

  const goToLine = (number: number) => {
    currentLine = number;
    source.querySelector('.current')?.classList.remove('current');
    const line = source.children[number - 1];
    line?.classList.add('current');
    source.scrollTo(0, 0);
    (line?.querySelector('mark') ?? line)?.scrollIntoView({ block: 'center' });
    const position = Math.max(1, gaps.filter((gap) => gap <= number).length);
    const text = gaps.length === 0 ? 'No gaps' : `Gap ${grouped(position)} of ${grouped(gaps.length)}`;
    document.getElementById('gap')?.replaceChildren(text);
  };

  /** After the last gap comes the first again. */
  const step = (direction: number) => {
    const next =
      direction > 0
        ? (gaps.find((gap) => gap > currentLine) ?? gaps[0])
        : (gaps.findLast((gap) => gap < currentLine) ?? gaps.at(-1));
    if (next === undefined) return;
    goToLine(next);
    record({ line: String(next) }, 'replace');
  };

  const show = ({ file, line }: Address) => {
    const button = files.find(({ textContent }) => textContent === file);
    if (!button) return dialog.close();
    if (button !== shown) {
      shown = button;
      document.getElementById('source-name')?.replaceChildren(file);
      source.replaceChildren(parse(sources[Number(button.dataset.source)] ?? ''));
      gaps = gapsIn([...source.children]);
      for (const each of steps) each.disabled = gaps.length === 0;
    }
    if (!dialog.open) dialog.showModal();
    source.focus();
    goToLine(Number(line) || (gaps[0] ?? 0));
  };

  for (const button of files) {
    button.addEventListener('click', () => {
      record({ target: 'coverage', file: button.textContent, line: '' }, 'push');
      show(currentAddress());
    });
  }
  for (const button of steps) button.addEventListener('click', () => step(Number(button.dataset.step)));
  dialog.addEventListener('keydown', ({ key, ctrlKey, metaKey, altKey }) => {
    const direction = GAP_KEYS[key];
    if (direction && !ctrlKey && !metaKey && !altKey) step(direction);
  });
  dialog.addEventListener('close', () => {
    if (!dialog.open) record({ file: '', line: '' }, 'push');
  });
  return show;
}
