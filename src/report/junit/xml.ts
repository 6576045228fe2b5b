// Writes XML 1.0. What it forbids, even as a reference, is spelled out as an escape.
import { stripColor, unicodeEscape } from '../../tap/escape.js';
import { clip } from '../text/clip.js';

export type Attributes = Readonly<Record<string, string | number | undefined>>;

const FORBIDDEN = /[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff\p{Cs}]/gu;

/** Printable ASCII without markup: nearly every value. */
const ORDINARY = /^[ !#-%'-;=?-~]*$/;

/** The text as a parser will read it back. */
export const asRead = (text: string): string =>
  ORDINARY.test(text) ? text : stripColor(text).replace(FORBIDDEN, unicodeEscape);

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const reference = (character: string) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;

/** A parser turns a bare carriage return into a line feed, and in an attribute turns both, and tabs, into spaces. */
export const escapeContent = (text: string) => asRead(text).replace(/[&<>\r]/g, reference);

/** Keeps a whole tag far below the 10 MB at which libxml2 refuses it. */
export const LONGEST_ATTRIBUTE = 100_000;

function escapeAttribute(whole: string): string {
  const text = clip(whole, LONGEST_ATTRIBUTE);
  return ORDINARY.test(text) ? text : asRead(text).replace(/[&<>"\r\n\t]/g, reference);
}

function tag(name: string, attributes: Attributes): string {
  let text = `<${name}`;
  for (const key in attributes) {
    if (attributes[key] !== undefined) text += ` ${key}="${escapeAttribute(String(attributes[key]))}"`;
  }
  return text;
}

export const startTag = (name: string, attributes: Attributes): string => `${tag(name, attributes)}>`;

/** `escaped` comes from `escapeContent`. */
export const escapedElement = (name: string, attributes: Attributes, escaped: string): string =>
  escaped === '' ? `${tag(name, attributes)}/>` : `${startTag(name, attributes)}${escaped}</${name}>`;

export const textElement = (name: string, attributes: Attributes, text: string): string =>
  escapedElement(name, attributes, escapeContent(text));

/** `margin` is the indentation of the element's own line. */
export function parentElement(
  name: string,
  attributes: Attributes,
  children: readonly string[],
  margin: string,
): string {
  if (children.length === 0) return textElement(name, attributes, '');
  return `${startTag(name, attributes)}${children.map((child) => `\n${margin}  ${child}`).join('')}\n${margin}</${name}>`;
}
