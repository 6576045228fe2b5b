import { resolve } from 'node:path';
import { attempt } from '../../common/errors.js';
import { explainMissingType } from '../../loader/type-errors.js';
import type { ErrorDiagnostics } from '../../tap/diagnostics.js';
import { type DescribeOptions, describeError } from '../../tap/errors/describe.js';
import { requotedMessage } from './falsy.js';

function withExplanation({ message, at }: ErrorDiagnostics, cwd: string): string {
  const file = resolve(cwd, at?.file ?? 'index.js');
  const explanation = attempt(() => explainMissingType(message, file, at?.line ?? 0));
  return explanation ? `${message}\n\n${explanation}` : message;
}

/**
 * What was thrown in a test process. For TypeScript, it puts older Nodes' message for a failed `assert.ok` right, and
 * says so if the cause is a name that only types declare.
 */
export function describeThrown(thrown: unknown, options: DescribeOptions): ErrorDiagnostics {
  const error = describeError(thrown, options);
  const isFalsy = error.operator === '==' && attempt(() => Reflect.get(Object(thrown), 'generatedMessage')) === true;
  return {
    ...error,
    message: (isFalsy && requotedMessage(error.at, options.cwd)) || withExplanation(error, options.cwd),
  };
}
