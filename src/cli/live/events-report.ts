// `--reporter events`: one line of JSON for each event of a run, at once. grammar/events.schema.json has the format.
import {
  type DeclaredTest,
  type FileRun,
  hasFailed,
  idOf,
  type Outcome,
  type RunEvent,
  withoutRepetitions,
} from '../../channel/events.js';
import { nodeOf } from '../../node-api/events/nodes.js';
import { hasOwnError } from '../../report/failure/explanation.js';
import { explain } from '../../report/failure.js';
import { errorJson, toJson } from '../../report/json.js';
import { isNoticeForPeople } from '../../report/notices.js';
import type { ReportContext } from '../../report/report.js';
import type { Subscriber } from '../reporters.js';
import { createSpanReader } from './spans.js';

const VERSION = 1;

function resultJson(name: string, outcome: Outcome, children: readonly DeclaredTest[] = []): object {
  const node = nodeOf(name, outcome, children);
  const onlyThroughChildren = !hasOwnError(node) && children.some((child) => hasFailed(child.outcome));
  return {
    status: node.status,
    reason: node.reason ?? undefined,
    durationMs: node.durationMs,
    cancelled: node.cancelled || undefined,
    flaky: node.flaky || undefined,
    errors: node.ok || onlyThroughChildren ? [] : explain(node).errors.map(errorJson),
  };
}

export const fileEvent = ({ id, name, project }: FileRun['file']): object => ({
  type: 'file',
  id,
  file: name,
  project,
});

export const verdictEvent = (ok: boolean, bailout: string | null): object => ({
  type: 'verdict',
  version: VERSION,
  ok,
  bailout,
});

const LEFT_OUT = { status: 'skip', reason: 'the run had stopped', durationMs: null, errors: [] };

/** In a `listing` no test runs, so there is an `end` only for a suite that has failed to declare its tests. */
export function createEventsReport({ write, cwd }: ReportContext, listing: boolean): Subscriber {
  const spanOf = createSpanReader(cwd);
  const started = new Set<string>();
  let bailout: string | null = null;
  const send = (line: object): void => write(`${toJson(line)}\n`);

  function declaration(test: DeclaredTest, run: FileRun): object {
    const { file: source, line = null, column = null, endLine = null } = spanOf(test.location) ?? {};
    return {
      type: 'declare',
      id: idOf(test, run),
      file: run.file.name,
      name: test.name,
      parent: test.parent ? idOf(test.parent, run) : run.file.id,
      kind: test.suite ? 'suite' : 'test',
      declaredIn: source === run.file.name ? undefined : source,
      ...{ line, column, endLine },
      tags: test.tags ?? [],
    };
  }

  function linesFor(event: RunEvent): object | object[] {
    switch (event.type) {
      case 'runStart':
        return event.files.map(fileEvent);
      case 'fileStart': {
        // A file that a warm process gives back starts a second time.
        const { id } = event.run.file;
        if (started.has(id)) return [];
        started.add(id);
        return { type: 'start', id };
      }
      case 'declare':
        return declaration(event.test, event.run);
      case 'start':
      case 'retry':
        return listing ? [] : { type: event.type, id: idOf(event.test, event.run) };
      case 'print': {
        const { run, test, stream, text } = event;
        return { type: 'print', id: test ? idOf(test, run) : run.file.id, stream, text };
      }
      case 'omit':
        return event.why === 'filtered' ? [] : { type: 'end', id: idOf(event.test, event.run), ...LEFT_OUT };
      case 'end': {
        const { run, test, outcome } = event;
        return listing && outcome.ok
          ? []
          : { type: 'end', id: idOf(test, run), ...resultJson(test.name, outcome, test.children) };
      }
      case 'fileEnd': {
        const { file, children } = event.run;
        return { type: 'end', id: file.id, ...resultJson(file.name, event.outcome, children) };
      }
      case 'point':
        return { type: 'check', name: event.name, ...resultJson(event.name, event.outcome) };
      case 'notice':
      case 'warning':
        return isNoticeForPeople(event.text) ? { type: 'notice', text: event.text } : [];
      case 'runEnd':
        bailout = event.bailOut ?? null;
        return [];
      case 'alone':
      case 'comment':
      case 'discard':
      case 'log':
      case 'preview':
        return [];
    }
  }

  return {
    listen: withoutRepetitions((event) => {
      for (const line of [linesFor(event)].flat()) send(line);
    }),
    conclude: (ok) => send(verdictEvent(ok, bailout)),
  };
}
