// Decides which reports a run writes, and loads them.
import { resolve } from 'node:path';
import { isatty } from 'node:tty';
import type { RunListener } from '../channel/events.js';
import { messageOf } from '../common/errors.js';
import { JobError } from '../common/job-error.js';
import { formats, isFormatName } from '../report/formats.js';
import type { Report, ReportContext } from '../report/report.js';
import type { Settings } from '../settings/flags/table.js';
import { isStandardStream, type ReporterChoice } from '../settings/flags/values.js';
import { createList } from './list.js';

/** A reporter that follows the events of the run, and not its TAP. */
export interface Subscriber {
  readonly listen: RunListener;
  /** A module's reporter may go on after the run has ended, until this settles. */
  readonly finished?: Promise<void>;
  /** Called last, with the verdict of the command, once every other report is written. */
  conclude?(ok: boolean): void;
}

export type LoadedReporter = { readonly destination: string } & (
  | { readonly kind: 'tap' }
  /** A report that is made from the TAP. */
  | { readonly kind: 'format'; readonly name: string; start(context: ReportContext): Report }
  /** A `module` is the user's code, which may print past its destination. */
  | { readonly kind: 'events' | 'module'; start(context: ReportContext): Subscriber }
);

async function importReporter(name: string, cwd: string): Promise<unknown> {
  const { importAny } = require('../loader/import-any.js') as typeof import('../loader/import-any.js');
  try {
    return await importAny(name, cwd);
  } catch (error) {
    const cause = messageOf(error).split('\n')[0];
    const known = ['tap', 'events', ...Object.keys(formats)].join(', ');
    throw new JobError(`the reporter ${JSON.stringify(name)} is not one of ${known}, and does not load: ${cause}`);
  }
}

async function load(
  { name, destination = 'stdout' }: ReporterChoice,
  cwd: string,
  { quiet, watch, list }: Settings,
): Promise<LoadedReporter> {
  if (name === 'tap') return { kind: 'tap', destination };
  if (name === 'events') {
    const { createEventsReport } = require('./live/events-report.js') as typeof import('./live/events-report.js');
    return { kind: 'events', destination, start: (context) => createEventsReport(context, list === true) };
  }
  if (isFormatName(name))
    return {
      kind: 'format',
      name: quiet && name === 'spec' ? 'quiet' : name,
      destination,
      start: (context) => formats[name]()(context, { quiet }),
    };
  const exported = await importReporter(name, cwd);
  const { startCustomReporter } =
    require('../node-api/reporters/custom-reporter.js') as typeof import('../node-api/reporters/custom-reporter.js');
  return {
    kind: 'module',
    destination,
    start: (context) => startCustomReporter(exported, context, Boolean(watch && !list)),
  };
}

/** Standard output keeps its usual report as long as the named ones all go to files. */
export async function loadReporters(settings: Settings, cwd: string): Promise<LoadedReporter[]> {
  const { reporter: named = [], list } = settings;
  const files = named.flatMap(({ destination = 'stdout' }) =>
    isStandardStream(destination) ? [] : resolve(destination),
  );
  const shared = files.find((file, index) => files.indexOf(file) !== index && file !== '/dev/null');
  if (shared) throw new JobError(`two reporters would write to ${shared}`);

  const reporters = await Promise.all(named.map((reporter) => load(reporter, cwd, settings)));
  if (files.length < named.length) return reporters;
  if (!list) return [await load({ name: isatty(1) ? 'spec' : 'tap' }, cwd, settings), ...reporters];
  return [
    { kind: 'format', name: 'list', destination: 'stdout', start: (context) => createList(context) },
    ...reporters,
  ];
}
