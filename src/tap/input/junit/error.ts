// A `failure`, an `error` or a retry of JUnit XML as one error: its reason first, and its place.
import { type FoundPlace, LONGEST_FRAME, matchesIn, placeOf } from '../result-events.js';
import type { SourceFinder } from '../run.js';
import { outputIn, textIn, trimmed, type XmlElement } from './elements.js';

/** The frames of runtimes and test frameworks, which tsr leaves out of its own stacks too. */
const INTERNAL_FRAMES = [
  /^\s*at (?:\S+\/)?(?:java|jdk|sun|junit|org\.(?:junit|testng|gradle|apache\.maven\.surefire)|worker\.org\.gradle)\./,
  /^\s*at .*(?:[( ]node:[\w/]+:\d+:\d+|node_modules[\\/](?:jest-|@jest|mocha|@?vitest).*|\((?:<anonymous>|index \d+))\)?$/,
];

/** Where each kind of tool says that a test failed. `last` is for those that list the innermost frame last. */
const PLACES: readonly { readonly pattern: RegExp; readonly last?: true }[] = [
  // nextest
  { pattern: /\bpanicked at (?:'.*', )?(?<file>\S+):(?<line>\d+):(?<column>\d+)/ },
  // Vitest
  { pattern: /^\s*❯ (?:\S+ )?(?<file>.+):(?<line>\d+):(?<column>\d+)$/ },
  // Jest, mocha, Node, Playwright
  { pattern: /^\s*at (?:[^(]*\(|async )?(?<file>[^(]+):(?<line>\d+):(?<column>\d+)\)?$/ },
  // pytest
  { pattern: /^(?<file>[^\s>].*?\.py):(?<line>\d+):(?: |$)/, last: true },
  // RSpec
  { pattern: /^(?:# )?(?:\.\/)?(?<file>\S.*?\.rb):(?<line>\d+):in / },
  // PHPUnit
  { pattern: /^(?<file>\S.*\.php):(?<line>\d+)$/ },
  // .NET
  { pattern: /^\s*at .*\) in (?<file>.+):line (?<line>\d+)$/ },
];
const JAVA_FRAME = /^\s*at (?:\S+\/)?(?<type>[\w.$]+)\.[^.(]+\((?<file>[\w$]+\.\w+):(?<line>\d+)\)/;
const DEPENDENCY = /node_modules|site-packages|[\\/](?:gems|vendor|\.cargo)[\\/]/;

/** A class such as `java.lang.AssertionError`, and not prose such as nextest's `test failure with exit code 101`. */
const ERROR_CLASS = /^(?:\w+(?:\.|::|\\))*[A-Z][\w$]*$/;
/** The message of gotestsum and ctest for every failure. */
const SAYS_NOTHING = /^(?:Failed|failed|Failure)$/;

/** A Java frame has only the name of the file. The frame in the test's own class is the one to show. */
function javaPlace(
  lines: readonly string[],
  classname: string,
  sources: SourceFinder | undefined,
): FoundPlace | undefined {
  const frames = matchesIn(lines, JAVA_FRAME);
  const frame = frames.find(({ type }) => type?.split('$')[0] === classname.split('$')[0]) ?? frames[0];
  if (!frame) return undefined;
  const path = [...(frame.type ?? '').split('.').slice(0, -1), frame.file].join('/');
  return placeOf({ ...frame, file: sources?.javaFile(path) ?? path });
}

function placeIn(lines: readonly string[]): FoundPlace | undefined {
  for (const { pattern, last } of PLACES) {
    const found = matchesIn(lines, pattern);
    const place = (last ? found.reverse() : found).find(({ file = '' }) => !DEPENDENCY.test(file));
    if (place) return placeOf(place);
  }
  return undefined;
}

/** XML reads a line break in an attribute as a space, which leaves the indentation of RSpec's messages in one line. */
const summaryOf = (message: string): string =>
  message.includes('\n') ? trimmed(message) : message.trim().replace(/ {2,}/g, ' ');

/** The `message` attribute and the element's text, without saying the first twice. */
function messageOf(summary: string, text: string): string {
  if (text === '' || summary === '') return text || summary;
  const [first = ''] = summary.split('\n', 1);
  const opening = text.trimStart().split('\n', 1)[0] ?? '';
  if (opening.includes(first.trim()) && text.includes(summary.trim())) return text;
  return `${summary}\n\n${text}`;
}

export interface XmlError {
  readonly message: string;
  readonly name?: string | undefined;
  readonly at?: FoundPlace | undefined;
  /** What a retried attempt printed. */
  readonly properties?: object | undefined;
}

/** The first error's keys are at the top of a point, and the others under `also`. */
export const keysOf = ([first, ...also]: readonly XmlError[]): object => ({
  ...first,
  also: also.length > 0 ? also : undefined,
});

export function errorOf(element: XmlElement, testCase: XmlElement, sources?: SourceFinder): XmlError {
  const { message = '', type = '' } = element.attributes;
  const { name = '', classname = '' } = testCase.attributes;
  const isShort = (line: string) => line.length <= LONGEST_FRAME;
  const lines = [trimmed(element.text), textIn(element, 'stackTrace')]
    .flatMap((text) => (text === '' ? [] : text.split('\n')))
    .filter((line) => !(isShort(line) && INTERNAL_FRAMES.some((frame) => frame.test(line))));
  // PHPUnit starts with the name of the test.
  if (message === '' && lines.length > 1 && lines[0]?.includes(`::${name}`)) lines.shift();
  const text = lines.join('\n');
  const summary = text !== '' && SAYS_NOTHING.test(message) ? '' : summaryOf(message);
  const frames = lines.map((line) => line.trimEnd());
  // nextest's message is the attempt's standard error.
  const output = Object.entries(outputIn(element)).filter(([, printed]) => !text.includes(printed.trim()));
  return {
    message: messageOf(summary, text),
    name: ERROR_CLASS.test(type) ? type : undefined,
    at: javaPlace(frames, classname, sources) ?? placeIn(frames),
    properties: output.length > 0 ? Object.fromEntries(output) : undefined,
  };
}
