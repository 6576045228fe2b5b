// Reads an input as a transform does, inside the test's own process, so that many cases cost one start.
import { fixture, readText } from '../support/binaries.js';
import { source } from '../support/source.js';

const { createReading, formats, listFailures, headline } = source(
  'report/reading.ts',
  'report/formats.ts',
  'report/failure.ts',
);

const FROM_A_PIPE = { readsOtherFormats: true, splitsRuns: 'versioned', lacksExitCode: true, waitsForBrace: true };
export const WITH_RUN = { splitsRuns: 'all', lacksExitCode: false };

export const recorded = (path) => readText(fixture('tap', path));

/** `input` is a text, bytes, or a list of chunks. */
export function read(input, options = {}, reports = [{ keep: 'all', end() {} }]) {
  const reading = createReading(reports, { ...FROM_A_PIPE, ...options });
  for (const chunk of [input].flat()) reading.write(Buffer.from(chunk));
  return reading.end();
}

export function reportOn(format, input) {
  const parts = [];
  read(input, {}, [formats[format]()({ write: (text) => parts.push(text), cwd: '/project', columns: null, env: {} })]);
  return parts.join('');
}

export const messages = ({ problems }) => problems.map(({ message }) => message);

/** Each failure as `name: reason @ file:line`. */
export const reasons = (summary) =>
  listFailures(summary).map(({ path, explanation }) => {
    const place = explanation.errors[0]?.place;
    return `${path.at(-1)}: ${headline(explanation)}${place ? ` @ ${place.file}:${place.line}` : ''}`;
  });
