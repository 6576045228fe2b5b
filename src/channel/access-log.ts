// A test process notes each path of the project that it uses. From that, later runs learn which changes cannot matter to
// its tests, and a watch learns which files a run has written itself.
import channels = require('node:diagnostics_channel');
import fs = require('node:fs');
import paths = require('node:path');

import { attempt } from '../common/errors.js';
import { isOwnWork } from '../common/own-work.js';
import { isInPackage } from '../common/paths.js';
import { type CallKind, existsUnheard, listenToCalls } from './file-calls.js';

/** `absent` is a `read` of a path that did not exist. */
export type Access = [kind: CallKind | 'absent', path: string];

/** Which paths a process notes. Each folder ends in a separator. */
export interface AccessScope {
  /** Nothing outside it is an input. */
  root: string;
  /** The node_modules folders in which a package's package.json stands for all its files, as those are many. */
  installed: string[];
}

// Taken at start-up, so that a test's mocks neither see these calls nor answer them.
const { resolve, sep } = paths;
const realpath = fs.realpathSync.native;

/** In node_modules: the caches, and the loose files that are no modules. */
const BESIDE_PACKAGES = /[\\/]node_modules[\\/](?:\.cache(?:$|[\\/])|[^\\/]+(?<!\.[cm]?[jt]sx?|\.json)$)/;
/** The innermost package of a path, unless that is a hidden folder, to which generators such as Prisma write. */
const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/.@][^\\/]*/;
/** Entries of `process.moduleLoadList` for what reads files in native code. */
const NATIVE_READERS = ['Internal Binding sqlite', 'Internal Binding wasi'];

export class AccessLog {
  readonly #stop: (() => void) | undefined;
  /** The calls that have been heard, each as its kind and its path. */
  readonly #heard = new Set<string>();
  readonly #noted = new Set<string>();
  /** By the folder of a package: whether it is installed, and no link to a package of the workspace. */
  readonly #packages = new Map<string, boolean>();
  #isHearing = false;

  /** `onAccess` is called once for each kind of use of each path. */
  constructor(
    private readonly scope: AccessScope,
    private readonly onAccess: (access: Access) => void,
  ) {
    this.#stop = listenToCalls((kind, path) => this.#hear(kind, path));
    if (!this.#stop) this.#note('delegate', '');
    channels.subscribe('worker_threads', this.#onThread);
  }

  /** To be called when the tests are over, since nothing tells when such a part of Node is loaded. */
  noteNativeReaders(): void {
    const loaded: string[] = Reflect.get(process, 'moduleLoadList') ?? NATIVE_READERS;
    if (NATIVE_READERS.some((name) => loaded.includes(name))) this.#note('delegate', '');
  }

  stop(): void {
    this.#stop?.();
    channels.unsubscribe('worker_threads', this.#onThread);
  }

  readonly #onThread = (): void => this.#hear('delegate', '');

  #hear(kind: CallKind, path: string): void {
    if (this.#isHearing || isOwnWork() || this.#heard.has(kind + path)) return;
    this.#heard.add(kind + path);
    this.#isHearing = true;
    try {
      if (kind === 'delegate') this.#note(kind, path);
      else this.#noteInScope(kind, path);
    } finally {
      this.#isHearing = false;
    }
  }

  #noteInScope(kind: CallKind, given: string): void {
    const { root, installed } = this.scope;
    const mayBeInstalled = kind !== 'write' && installed.some((each) => given.startsWith(each));
    const folder = mayBeInstalled && !given.includes('..') && PACKAGE_FOLDER.exec(given)?.[0];
    if (folder && this.#isInstalled(folder)) return;
    const path = resolve(given);
    if (!(path + sep).startsWith(root) || (kind !== 'list' && kind !== 'tree' && BESIDE_PACKAGES.test(path))) return;
    this.#note(kind !== 'write' && !existsUnheard(path) ? 'absent' : kind, path);
  }

  /** Notes the package's package.json when it is first asked about. */
  #isInstalled(folder: string): boolean {
    const known = this.#packages.get(folder);
    if (known !== undefined) return known;
    const manifest = `${folder}${sep}package.json`;
    const isInstalled = existsUnheard(manifest) && isInPackage(attempt(() => realpath(manifest)) ?? '');
    this.#packages.set(folder, isInstalled);
    if (isInstalled) this.#note('read', resolve(manifest));
    return isInstalled;
  }

  #note(kind: Access[0], path: string): void {
    if (this.#noted.has(kind + path)) return;
    this.#noted.add(kind + path);
    this.onAccess([kind, path]);
  }
}
