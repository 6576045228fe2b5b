import { openSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const scratchPath = (): string => join(tmpdir(), `tsr-${process.pid}-${Math.random().toString(36).slice(2)}`);

/** Opens a new file to append to and read. It is unlinked at once, so that the system removes it however the run ends. */
export function openScratchFile(): number {
  const path = scratchPath();
  const descriptor = openSync(path, 'ax+', 0o600);
  unlinkSync(path);
  return descriptor;
}
