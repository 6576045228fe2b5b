// Notices when a debugger attaches to a test process, however its inspector was opened.
import { rmSync, writeFileSync } from 'node:fs';
import { attempt } from '../../common/errors.js';
import { scratchPath } from '../scratch-file.js';

/** Node's inspector writes this to descriptor 2, from a thread of its own. */
const ATTACHED = 'Debugger attached.';

export class DebuggerWatch {
  /** The file by which the process learns of it. */
  readonly mark = scratchPath();
  #attached = false;

  /** It stays true after the debugger has left, since the time of a pause cannot be taken off a test's clock. */
  get attached(): boolean {
    return this.#attached;
  }

  readStandardError(chunk: Buffer): void {
    if (this.#attached || !chunk.includes(ATTACHED)) return;
    this.#attached = true;
    attempt(() => writeFileSync(this.mark, '', { flag: 'wx' }));
  }

  close(): void {
    if (this.#attached) rmSync(this.mark, { force: true });
  }
}
