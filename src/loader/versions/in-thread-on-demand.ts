// Any hook of `module.registerHooks` slows every `require` down, by a tenth on a large package. So the hooks wait
// until the process has code that can import.
import { isOwnFile } from '../files.js';
import { startsWithImport } from '../format.js';
import { mayImport } from '../import-syntax.js';
import { intercept } from '../intercept.js';
import { watchForOtherHooks } from './direct.js';
import { hookImportsInThread } from './in-thread.js';

/** `main` is the file that Node is about to run. */
export function hookInThreadOnDemand(main: string | undefined): void {
  watchForOtherHooks();
  if (startsWithImport(main)) {
    hookImportsInThread();
    return;
  }
  let isHooked = false;
  intercept(
    '_compile',
    'hooks on demand',
    (next) =>
      function (source, file, format) {
        if (!isHooked && !isOwnFile(file) && (format === 'module' || mayImport(source))) {
          isHooked = true;
          hookImportsInThread();
        }
        return next.call(this, source, file, format);
      },
  );
}
