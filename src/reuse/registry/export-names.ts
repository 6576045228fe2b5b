// The names that an ES module can import from a CommonJS file, kept for as long as neither it nor a file that it
// re-exports changes.
import { isInPackage } from '../../loader/files.js';
import { exportNames } from '../../loader/pipeline/export-names.js';
import type { CommonJSFile } from './sources.js';
import { type FileStamp, isUnchanged, stampOf } from './stamps.js';

const kept = new Map<string, { code: string; names: string[]; reexported: Map<string, FileStamp> }>();

export function keptExportNames({ path, loaded }: CommonJSFile): string[] {
  const { code } = loaded;
  const last = kept.get(path);
  if (last?.code === code && [...last.reexported].every(([file, stamp]) => isUnchanged(stamp, stampOf(file))))
    return last.names;
  const seen = new Set([path]);
  const names = exportNames(path, loaded, seen);
  const editable = [...seen].filter((file) => file !== path && !isInPackage(file));
  kept.set(path, { code, names, reexported: new Map(editable.map((file) => [file, stampOf(file)])) });
  return names;
}
