// Tells the formats by their content.
import { undecorated } from '../dialects/decorations.js';
import { readLine } from '../parse/syntax.js';
import { type Label, labelsOf } from './labels.js';
import type { InputOptions } from './run.js';

const XML_START = /^\s*<(?:\?xml\s|testsuites?(?:[\s/>]|$))/;
/** XML right after a line that was not ended, such as pytest's `[100%]`. Text that only quotes XML sets it apart. */
const XML_AFTER_TEXT = /(?<=[^\s"'`>(=:])<(?:\?xml\s|testsuites?\s)/;
/** The declaration, comments and a document type, as far as they are closed. */
const XML_PROLOG_ITEM = /\s*(?:<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>[]*(?:\[.*?\]\s*)?>)/sy;
const GO_EVENT =
  /^\ufeff?\{ ?(?:"\w+": ?"[^"]*", ?){0,4}"Action": ?"(?:start|run|pause|cont|pass|bench|fail|output|skip|attr|build-output|build-fail)"/;

/** Before Go 1.24, this line of plain text is all that `go test -json` prints of a package that does not build. */
export const GO_BUILD_FAILURE = /^FAIL\s+(\S+) \[((?:build|setup) failed)\]\s*$/;

export const mayBeginXml = (text: string): boolean => XML_START.test(text);

/** The name of a document's root element; null while the text has not reached it, and empty if other text comes first. */
export function xmlRootOf(text: string): string | null {
  let prolog = 0;
  XML_PROLOG_ITEM.lastIndex = 0;
  while (XML_PROLOG_ITEM.test(text)) prolog = XML_PROLOG_ITEM.lastIndex;
  const rest = text.slice(prolog).trimStart();
  return /^<([^\s/>!?]+)/.exec(rest)?.[1] ?? (rest === '' || rest.startsWith('<') ? null : '');
}

export const isJunitRoot = (name: string | null): boolean => name === 'testsuites' || name === 'testsuite';

export const beginsGo = (text: string): boolean => GO_EVENT.test(text) || GO_BUILD_FAILURE.test(text);

export const mayBeginOtherFormat = (text: string): boolean => mayBeginXml(text) || beginsGo(text);

/** The index at which XML starts after other text on its line; -1 if it does not. */
export const xmlAfterText = (text: string): number =>
  text.includes('<') && !mayBeginOtherFormat(text) && readLine(text.trimStart()).kind === 'text'
    ? text.search(XML_AFTER_TEXT)
    : -1;

/** Whether a line is TAP that other programs do not print by chance, as they do a lone "ok". */
export function showsTap(text: string): boolean {
  const line = readLine(text.trimStart());
  if (line.kind === 'point') return line.id !== null || line.dashed || !line.ok;
  return line.kind === 'version' || line.kind === 'plan' || line.kind === 'bailout';
}

function showsOtherFormat(line: string): boolean {
  const text = line.slice(Math.max(xmlAfterText(line), 0));
  return beginsGo(text) || (mayBeginXml(text) && isJunitRoot(xmlRootOf(text)));
}

/** Whether a line is certainly a part of a run, in a format that is being read. */
export const showsResults = (text: string, { readsOtherFormats }: InputOptions): boolean =>
  showsTap(text) || (readsOtherFormats === true && showsOtherFormat(text));

/** The label of a line that has the start of a run behind it. Of points, only the first can be that. */
export function labelOfNewRun(line: string, options: InputOptions): Label | undefined {
  return labelsOf(undecorated(line)).find(({ text }) => {
    const read = readLine(text);
    if (read.kind === 'point') return read.id === 1;
    return (
      (options.readsOtherFormats === true && mayBeginXml(text)) || (text[0] !== ' ' && showsResults(text, options))
    );
  });
}
