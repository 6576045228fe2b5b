// Runs a reporter that was written for `node --test-reporter`.
import { once } from 'node:events';
import { Duplex, PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { StringDecoder } from 'node:string_decoder';
import { setImmediate } from 'node:timers/promises';
import { inspect, promisify } from 'node:util';
import type { RunListener } from '../../channel/events.js';
import { isJobError, JobError } from '../../common/job-error.js';
import type { ReportContext } from '../../report/report.js';
import { listenAsNode } from '../events/node-events.js';

export interface CustomReporter {
  listen: RunListener;
  /** Settles when the reporter has written all it has. Rejects with a `JobError` when it throws or never ends. */
  finished: Promise<void>;
}

type Chunks = Iterable<unknown> | AsyncIterable<unknown>;

/**
 * `exported` is the reporter's module, or its default export. Throws a `JobError` when that is not a reporter.
 * A watch calls this for each of its runs.
 */
export function startCustomReporter(exported: unknown, context: ReportContext, watching = false): CustomReporter {
  const events = new Readable({ objectMode: true, read() {} });
  const reporter = defaultExport(exported);
  let work: Promise<unknown>;
  try {
    work =
      watching && isStream(reporter)
        ? borrow(reporter, events, context)
        : connect(instantiate(reporter), events, context);
  } catch (error) {
    throw asJobError(error);
  }
  const asNode = listenAsNode((event) => events.destroyed || events.push(event), { cwd: context.cwd, watching });
  const stall = new AbortController();
  const finished = finish(work, stall.signal).finally(() => events.destroy());
  // The caller may look at it only once the run is over.
  finished.catch(() => {});

  function end(): void {
    // A reporter that waits for what cannot happen would let the process end as if all were well.
    const stalled = () => stall.abort();
    const forget = () => process.off('beforeExit', stalled);
    process.once('beforeExit', stalled);
    finished.then(forget, forget);
    events.push(null);
  }

  return {
    finished,
    listen(event) {
      try {
        asNode(event);
      } finally {
        if (event.type === 'runEnd') end();
      }
    },
  };
}

async function finish(work: Promise<unknown>, stalled: AbortSignal): Promise<void> {
  const stall = once(stalled, 'abort').then(() => Promise.reject(new JobError('the reporter never finished')));
  await Promise.race([work, stall]).catch((error) => Promise.reject(asJobError(error)));
}

const has = <Key extends PropertyKey>(value: unknown, key: Key): value is Record<Key, unknown> =>
  Object(value) === value && key in (value as object);

/** CommonJS that was compiled from an ES module has its default export two levels down. */
function defaultExport(exported: unknown): unknown {
  const unwrap = (value: unknown) => (has(value, 'default') && value.default ? value.default : value);
  return unwrap(unwrap(exported));
}

/** Node calls classes and plain functions with `new`. Generators and arrow functions have no prototype of that sort. */
function instantiate(reporter: unknown): unknown {
  const constructs = typeof reporter === 'function' && Object.hasOwn(reporter.prototype ?? {}, 'constructor');
  return constructs ? Reflect.construct(reporter, []) : reporter;
}

const isStream = (value: unknown): value is Duplex => has(value, 'write') && has(value, 'on');
const isStreamPair = (value: unknown) => has(value, 'writable') && has(value.writable, 'getWriter');
const isChunks = (value: unknown): value is Chunks => has(value, Symbol.asyncIterator) || has(value, Symbol.iterator);

function connect(reporter: unknown, events: Readable, context: ReportContext): Promise<unknown> {
  const { signal } = new AbortController();
  const made = typeof reporter === 'function' ? reporter(events[Symbol.asyncIterator](), { signal }) : reporter;
  if (isStream(made)) return throughStream(made, events, context);
  if (isStreamPair(made)) return throughStream(Duplex.fromWeb(made, { objectMode: true }), events, context);
  if (typeof reporter === 'function' && isChunks(made)) return copy(made, context);
  if (typeof reporter === 'function' && has(made, 'then')) return Promise.resolve(made);
  const found = `${typeof reporter === 'function' ? 'a function that returns ' : ''}${brief(made)}`;
  throw new JobError(
    `a reporter's default export must be a generator function, a stream or a stream class, and this is ${found}`,
  );
}

function checkTakesEvents(stream: Duplex): void {
  if (stream.writableObjectMode === false) {
    throw new JobError("the reporter's stream cannot take events: it needs the option writableObjectMode");
  }
}

function throughStream(stream: Duplex, events: Readable, context: ReportContext): Promise<unknown> {
  checkTakesEvents(stream);
  return stream.readable ? pipeline(events, stream, (chunks) => copy(chunks, context)) : pipeline(events, stream);
}

/** A module's one stream has to serve every run of a watch, so it is not ended, and Node does not end it either. */
async function borrow(stream: Duplex, events: Readable, context: ReportContext): Promise<void> {
  checkTakesEvents(stream);
  const output = new PassThrough({ objectMode: true });
  const pass = (chunk: unknown) => output.write(chunk);
  const fail = (error: Error) => output.destroy(error);
  const feed = async () => {
    for await (const event of events) await promisify(stream.write.bind(stream, event, 'utf8'))();
    await setImmediate();
    output.end();
  };
  stream.on('data', pass).once('error', fail);
  await Promise.all([feed(), copy(output, context)]);
  stream.off('data', pass).off('error', fail);
}

async function copy(chunks: Chunks, context: ReportContext): Promise<void> {
  const decoder = new StringDecoder();
  for await (const chunk of chunks) {
    if (typeof chunk === 'string') context.write(chunk);
    else if (chunk instanceof Uint8Array) context.write(decoder.write(chunk));
    else if (chunk !== undefined) throw new JobError(`the reporter gave ${brief(chunk)}, which is not text or bytes`);
  }
  context.write(decoder.end());
}

const brief = (value: unknown) => inspect(value, { depth: 0, breakLength: Number.POSITIVE_INFINITY });

function asJobError(error: unknown): JobError {
  if (isJobError(error)) return error;
  return new JobError(`the reporter failed: ${error instanceof Error ? error.message : brief(error)}`, {
    cause: error,
  });
}
