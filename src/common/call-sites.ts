// V8's own view of the stack, whatever a test or a library has done to the format of stacks.

const { captureStackTrace } = Error;

/** The callers of `callee`, nearest first. None when `Error` is frozen. */
export function callSites(callee: (...args: never[]) => unknown, limit: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: NodeJS.CallSite[] } = {};
  if (!Reflect.set(Error, 'stackTraceLimit', limit)) return [];
  try {
    Reflect.set(Error, 'prepareStackTrace', (_error: Error, sites: NodeJS.CallSite[]) => sites);
    captureStackTrace(holder, callee);
    return Array.isArray(holder.stack) ? holder.stack : [];
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
    Error.stackTraceLimit = stackTraceLimit;
  }
}
