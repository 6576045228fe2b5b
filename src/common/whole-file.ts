// The one atomic writer: a file is written as a draft beside its place and renamed, so it appears whole or not at all.
import fs = require('node:fs');

import { basename, dirname, join, resolve } from 'node:path';
import { attempt, codeOf } from './errors.js';

/**
 * Taken at start-up, so that a test which mocks `fs` neither sees nor breaks these writes. Each goes straight to the
 * system, unlike `writeFileSync`, which calls other functions of `fs`.
 */
const { closeSync, lstatSync, mkdirSync, openSync, readlinkSync, renameSync, statSync } = fs;
const { fchmodSync, fchownSync, unlinkSync, writeSync } = fs;
const realpathSync = fs.realpathSync.native;

/** A rename fails with these when Windows has the file open elsewhere, or when a container has mounted it. */
const NOT_REPLACEABLE = process.platform === 'win32' ? ['EPERM', 'EACCES', 'EBUSY'] : ['EBUSY'];

export interface Draft {
  write(data: string | Uint8Array): void;
  /** Puts the draft in the file's place. */
  commit(): void;
  /** Removes what is left of the draft. It never throws. */
  discard(): void;
}

/** The file that writing to a path would reach, also through a link to a file that is not there yet. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)));
}

/** Process ids repeat across threads, and across containers that share a folder, so the time is in a draft's name too. */
const { bigint: nanoseconds } = process.hrtime;

/** Gives a draft the owner and the permissions of the file that it replaces. False if a rename would lose something. */
function takeOver(descriptor: number, { uid, gid, mode, nlink }: fs.Stats): boolean {
  // A change of owner clears the set-user-ID bit, so it comes first. File systems without owners refuse both.
  const isOwned = attempt(() => fchownSync(descriptor, uid, gid) ?? true);
  attempt(() => fchmodSync(descriptor, mode & 0o7777));
  return nlink <= 1 && (isOwned ?? uid === process.geteuid?.());
}

/**
 * Makes the file's folder. A link stays a link, and the file keeps its permissions and its owner. With `draftPath`, it
 * throws `EEXIST` while another writer has that draft open.
 */
export function openDraft(path: string, draftPath?: string): Draft {
  const old = statSync(path, { throwIfNoEntry: false });
  const target = followLinks(path);
  mkdirSync(dirname(target), { recursive: true });
  const draft =
    draftPath ?? join(dirname(target), `.${basename(target).slice(0, 50)}.${process.pid}-${nanoseconds()}.tmp`);
  let descriptor: number | undefined = openSync(draft, 'wx', old && old.mode & 0o777);
  const mayRename = !old?.isFile() || takeOver(descriptor, old);
  const close = (): void => {
    const open = descriptor;
    descriptor = undefined;
    if (open !== undefined) closeSync(open);
  };
  return {
    write(data) {
      const bytes = typeof data === 'string' ? Buffer.from(data) : data;
      for (let done = 0; descriptor !== undefined && done < bytes.length; ) done += writeSync(descriptor, bytes, done);
    },
    commit() {
      close();
      // Another's file that is read-only can still be replaced.
      if (!mayRename && attempt(() => overwrite(target, draft) ?? true)) return;
      try {
        renameSync(draft, target);
      } catch (error) {
        if (!NOT_REPLACEABLE.includes(codeOf(error) ?? '')) throw error;
        overwrite(target, draft);
      }
    },
    discard() {
      attempt(close);
      attempt(() => unlinkSync(draft));
    },
  };
}

/** Not atomic, but the only way to write a file that cannot be replaced, or that has other names or another's owner. */
function overwrite(target: string, draft: string): void {
  fs.writeFileSync(target, fs.readFileSync(draft));
  unlinkSync(draft);
}

export function writeWhole(path: string, data: string | Uint8Array): void {
  const draft = openDraft(path);
  try {
    draft.write(data);
    draft.commit();
  } catch (error) {
    draft.discard();
    throw error;
  }
}
