// As a main module, evaluates a Vitest configuration for the runner. It also gives the hooks of its global setup.
import { writeFileSync } from 'node:fs';
import { messageOf } from '../common/errors.js';
import { isJobError } from '../common/job-error.js';
import { cleanStack } from '../tap/errors/stack.js';
import { describeConfiguration } from '../vitest/config/evaluate.js';
import { ANSWER_DESCRIPTOR, type Answer, type Request } from '../vitest/config/read.js';

export { hooksFor } from '../vitest/config/global-setup.js';

function reasonOf(error: unknown): string {
  const at = error instanceof Error && !isJobError(error) ? cleanStack(error.stack ?? '', process.cwd()).at : undefined;
  return at ? `${messageOf(error)} (${at.file}:${at.line}:${at.column})` : messageOf(error);
}

function answer(given: Answer): never {
  writeFileSync(ANSWER_DESCRIPTOR, JSON.stringify(given));
  // A plugin may have left a watcher open.
  return process.exit();
}

if (require.main === module) {
  const { source, version }: Request = JSON.parse(process.argv.splice(2)[0] ?? '');
  describeConfiguration(source, version).then(
    (description) => answer({ description }),
    (error) => answer({ error: reasonOf(error) }),
  );
}
