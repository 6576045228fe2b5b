// The `tsr` binary.
import { runCommand } from '../cli/command.js';
import { saveCompiledCode } from '../common/code-cache.js';
import { isJobError } from '../common/job-error.js';
import { warn } from '../common/warn.js';

/** How long a handle that a global setup or a reporter left open may keep the process, once all is written. */
const LINGER_MS = 500;

export async function main(): Promise<void> {
  process.once('exit', saveCompiledCode);
  // If the process ends before there is a verdict, that is no pass.
  const failUnfinished = (): void => {
    process.exitCode ||= 1;
  };
  process.once('exit', failUnfinished);
  try {
    const ok = await runCommand(process.argv.slice(2), process.execArgv);
    // A reporter may have set an exit code of its own, which stays.
    if (ok) process.off('exit', failUnfinished);
  } catch (error) {
    warn(isJobError(error) ? error.message : String(error instanceof Error ? error.stack : error));
    process.exitCode = 2;
  }
  setTimeout(() => process.exit(), LINGER_MS).unref();
}
