// Marks what tsr does in a test process on its own account, so that it is not taken for something that the test uses.
let depth = 0;

export const isOwnWork = (): boolean => depth > 0;

/** For synchronous work whose result depends on none of the project's files, such as compiling a given text. */
export function asOwnWork<Result>(work: () => Result): Result {
  depth++;
  try {
    return work();
  } finally {
    depth--;
  }
}
