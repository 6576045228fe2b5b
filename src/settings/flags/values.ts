// The kinds of value that flags take. Each reads text, whether it comes from the command line or from package.json.
import { isAbsolute, posix } from 'node:path';
import type { Pattern } from '../../channel/job.js';
import { attempt, messageOf } from '../../common/errors.js';
import { MAX_DELAY } from '../../common/limits.js';
import { isMapping } from '../../common/objects.js';
import type { Shard } from '../options.js';

/** A value that its flag does not take. The message completes "FLAG takes …". */
export class WrongValue extends Error {}

export interface Value<T> {
  /** As the help shows it: `<required>`, `[optional]`, or empty for a switch. */
  readonly placeholder: string;
  /** What package.json may give for it. */
  readonly types: readonly ('boolean' | 'number' | 'string')[];
  /**
   * `base` leads from the working directory to the folder that the text was written in; it is empty when they are one.
   */
  parse(text: string, base: string): T;
}

export interface ReporterChoice {
  /** A built-in name or a module. */
  name: string;
  /** A file, `stdout` or `stderr`. */
  destination?: string;
}

function wrong(expected: string): never {
  throw new WrongValue(expected);
}

function textual<T>(name: string, parse: Value<T>['parse']): Value<T> {
  return {
    placeholder: `<${name}>`,
    types: ['string'],
    parse: (text, base) => (text === '' ? wrong('a value that is not empty') : parse(text, base)),
  };
}

function rebase(path: string, base: string): string {
  if (base === '' || isAbsolute(path)) return path;
  return path.startsWith('!') ? `!${rebase(path.slice(1), base)}` : posix.join(base, path);
}

const rebaseModule = (specifier: string, base: string) =>
  /^\.\.?[/\\]/.test(specifier) ? rebase(specifier, base) : specifier;

export const toggle: Value<boolean> = { placeholder: '', types: ['boolean'], parse: (text) => text === 'true' };

export const word = (name: string) => textual(name, (text) => text);
export const path = (name: string) => textual(name, rebase);
export const specifier = textual('module', rebaseModule);

/** A switch that may also be given a value. */
export const optional = (name: string): Value<string | boolean> => ({
  placeholder: `[${name}]`,
  types: ['boolean', 'string'],
  parse: (text) => (text === 'true' || text === 'false' ? text === 'true' : word(name).parse(text, '')),
});

export const choice = <const T extends string>(name: string, choices: readonly T[]) =>
  textual(name, (text) => choices.find((known) => known === text) ?? wrong(`one of ${choices.join(', ')}`));

export const integer = (name: string, max = MAX_DELAY): Value<number> => ({
  placeholder: `<${name}>`,
  types: ['number'],
  parse: (text) =>
    /^\d+$/.test(text) && Number(text) <= max ? Number(text) : wrong(`a whole number from 0 to ${max}`),
});

/** Milliseconds, with 0 for no limit. Node's documentation writes that as Infinity. */
export const timeLimit: Value<number> = {
  ...integer('ms'),
  parse: (text, base) => (text === 'Infinity' ? 0 : integer('ms').parse(text, base)),
};

export const percentage: Value<number> = {
  placeholder: '<percent>',
  types: ['number'],
  parse(text) {
    const percent = /^\d+(\.\d+)?%?$/.test(text) ? Number.parseFloat(text) : Number.NaN;
    return percent <= 100 ? percent : wrong('a number from 0 to 100');
  },
};

export const pattern: Value<Pattern> = {
  placeholder: '<regex>',
  types: ['string'],
  parse(text) {
    const [, source = text, flags = ''] = /^\/(.*)\/([a-z]*)$/.exec(text) ?? [];
    // An unset shell variable gives one, which would match every test.
    if (source === '') wrong('a regular expression that is not empty');
    try {
      new RegExp(source, flags);
    } catch (error) {
      wrong(`a regular expression (${messageOf(error).split(': ').at(-1)})`);
    }
    return { source, flags };
  },
};

export const variable = textual('name=value', (text) => {
  const [, name, value] = /^([^=\0]+)=([^\0]*)$/.exec(text) ?? [];
  return name === undefined || value === undefined ? wrong('NAME=VALUE') : { name, value };
});

export const jsonObject = textual('json', (text) => {
  const value: unknown = attempt(() => JSON.parse(text));
  return isMapping(value) ? value : wrong('an object in JSON');
});

export const tagExpression = textual('expression', (text) => {
  const { parseTagExpression } =
    require('../../common/tag-expression.js') as typeof import('../../common/tag-expression.js');
  parseTagExpression(text);
  return text;
});

export const shard = textual('I/N|auto', (text): Shard | 'auto' => {
  if (text === 'auto') return text;
  const [index = 0, total = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [];
  return index >= 1 && index <= total ? { index, total } : wrong('auto, or I/N with I from 1 to N');
});

export const isStandardStream = (destination: string) => destination === 'stdout' || destination === 'stderr';

export const reporter = textual('name[=file]', (text, base): ReporterChoice => {
  const cut = text.startsWith('data:') ? -1 : text.indexOf('=');
  if (cut < 0) return { name: rebaseModule(text, base) };
  const [name, file] = [text.slice(0, cut), text.slice(cut + 1)];
  if (name === '' || file === '') wrong('NAME or NAME=FILE');
  return { name: rebaseModule(name, base), destination: isStandardStream(file) ? file : rebase(file, base) };
});

/** Quotes keep words together. A backslash escapes only a space or a quote, so that Windows paths stay whole. */
export const command = textual('command', (text) => {
  const piece = /'([^']*)'|"((?:\\"|[^"])*)"|\\([\s'"])|([^\s'"])/g;
  const anyWord = new RegExp(`(?:${piece.source})+`, 'g');
  const words = text.match(anyWord);
  if (!words || text.replace(anyWord, '').trim() !== '') wrong('a command whose quotes are closed');
  const unquote = (_: string, single?: string, double?: string, escaped?: string, plain?: string) =>
    single ?? double?.replaceAll('\\"', '"') ?? escaped ?? plain ?? '';
  return words.map((quoted) => quoted.replace(piece, unquote));
});
