// Timers and handles that outlive their file. Node lists only those that keep the process alive, so all are noted as they
// are made. After the file they are ended as an exit would end them: below their JavaScript objects, so that no listener
// or callback of the file's hears of it.
import { createHook, type HookCallbacks } from 'node:async_hooks';

import fs = require('node:fs');
import timers = require('node:timers');

import { withCulprit } from './culprit.js';
import { endsWithThisProcess } from './orphans.js';

const { closeSync } = fs;
const { clearImmediate, clearTimeout } = timers;
const { nextTick } = process;
const Weak = WeakRef;
const SIGKILL = 9;

/** The members of Node's timers and handles that are used here. Each kind has some of them. */
interface Resource {
  ref(): unknown;
  unref(): unknown;
  hasRef?(): boolean | undefined;
  close(): void;
  fd: number;
  releaseFD(): void;
  onexit(): void;
  stopThread(): void;
  pid: number;
  kill(signal: number): void;
  _destroyed: boolean;
  _onTimeout: (() => void) | null;
  _onImmediate: (() => void) | null;
}

interface ResourceKind {
  name: string;
  isOpen(resource: Resource): boolean;
  end(resource: Resource): void;
  /** One that cannot be ended costs the process. By default all can. */
  canEnd?(resource: Resource): boolean;
}

/** A handle does not say whether it is closed, but `ref()` has no effect on one that is. */
function isOpenHandle(handle: Resource): boolean {
  if (!handle.hasRef) return false;
  if (handle.hasRef()) return true;
  handle.ref();
  const isOpen = handle.hasRef() === true;
  handle.unref();
  return isOpen;
}

/**
 * Node's own timers that would never be set again once cleared: for the Date header of HTTP, the clock of `fetch`, and the
 * queues of the performance timeline. They run none of a test's code.
 */
const isHousekeeping = (callback: unknown): boolean =>
  /\b(?:utcCache|fastTimers|pendingObservers|resourceTimingBufferFullPending)\b/.test(`${callback}`);

const TIMEOUT: ResourceKind = {
  name: 'a timer',
  isOpen: ({ _destroyed }) => !_destroyed,
  end: (timer) => isHousekeeping(timer._onTimeout) || clearTimeout(timer as never),
};
const IMMEDIATE: ResourceKind = {
  ...TIMEOUT,
  end: (immediate) => isHousekeeping(immediate._onImmediate) || clearImmediate(immediate as never),
};

const isTimer = (kind: ResourceKind): boolean => kind === TIMEOUT || kind === IMMEDIATE;

const handle = (name: string, end = (open: Resource) => open.close()): ResourceKind => ({
  name,
  isOpen: isOpenHandle,
  end,
});

function closePort(port: Resource): void {
  const onClose = Object.getOwnPropertySymbols(MessagePort.prototype).find(
    ({ description }) => description === 'handle_onclose',
  );
  if (onClose) Reflect.defineProperty(port, onClose, { value: () => {} });
  Reflect.apply(MessagePort.prototype.close, port, []);
}

function stopWorker(worker: Resource): void {
  worker.onexit = () => {};
  // The event loop is to wait until the thread has stopped.
  worker.ref();
  worker.stopThread();
}

function killChild(child: Resource): void {
  child.onexit = () => child.close();
  // The event loop is to wait until the child has gone, and its ports and locks are free.
  child.ref();
  child.kill(SIGKILL);
}

function closeFile(file: Resource): void {
  const { fd } = file;
  file.releaseFD();
  closeSync(fd);
}

/** By the type that `async_hooks` gives. */
const KINDS: Record<string, ResourceKind> = Object.setPrototypeOf(
  {
    Timeout: TIMEOUT,
    Immediate: IMMEDIATE,
    FILEHANDLE: { name: 'a file', isOpen: ({ fd }) => fd >= 0, end: closeFile },
    FSEVENTWRAP: handle('a file watcher'),
    MESSAGEPORT: handle('a message port', closePort),
    PIPESERVERWRAP: handle('a server'),
    PIPEWRAP: handle('a pipe'),
    PROCESSWRAP: { ...handle('a child process', killChild), canEnd: ({ pid }) => endsWithThisProcess(pid) },
    STATWATCHER: handle('a file watcher'),
    TCPSERVERWRAP: handle('a server'),
    TCPWRAP: handle('a socket'),
    TTYWRAP: { ...handle('a terminal'), canEnd: () => false },
    UDPWRAP: handle('a socket'),
    WORKER: handle('a worker thread', stopWorker),
  } satisfies Record<string, ResourceKind>,
  null,
);

/** The number of noted resources at which the closed ones are dropped, as a file may make millions of timers. */
const FIRST_SWEEP = 4096;

interface Noted {
  kind: ResourceKind;
  /** Weak, since a timer that has fired or a `FileHandle` that was dropped is collected in a fresh process. */
  resource: WeakRef<Resource>;
  cause: string | undefined;
}

const causeOf = ({ name }: ResourceKind): string => `${name} that was left running`;

export class Resources {
  #noted: Noted[] = [];
  #sweepAt = FIRST_SWEEP;
  /** While this is set, a timer is cleared as soon as it has been made. */
  refusesTimers = false;

  /** What is made while `isLasting` holds belongs to the process, and is not noted. */
  constructor(isLasting: () => boolean) {
    const callbacks: HookCallbacks & { trackPromises: boolean } = {
      init: (_id, type, _trigger, resource) => {
        const kind = KINDS[type];
        if (!kind || isLasting()) return;
        if (this.refusesTimers && isTimer(kind)) nextTick(kind.end, resource);
        if (this.#noted.length >= this.#sweepAt) this.#sweep();
        const cause = kind.canEnd && withCulprit(causeOf(kind));
        this.#noted[this.#noted.length] = { kind, resource: new Weak(resource as Resource), cause };
      },
      trackPromises: false,
    };
    createHook(callbacks).enable();
  }

  /** Clears the timers that are pending. It works while a test's changes to the built-in functions are in place. */
  stopTimers(): void {
    for (let index = 0; index < this.#noted.length; index++) {
      const { kind, resource } = this.#noted[index] as Noted;
      const timer = isTimer(kind) ? resource.deref() : undefined;
      if (timer && kind.isOpen(timer)) kind.end(timer);
    }
  }

  /** What is still open, other than timers, each as a cause for retiring the process. */
  open(): { cause: string; canEnd: boolean }[] {
    this.#sweep();
    const handles = this.#noted.filter(({ kind }) => !isTimer(kind));
    return handles.flatMap(({ kind, resource, cause = causeOf(kind) }) => {
      const open = resource.deref();
      return open ? { cause, canEnd: kind.canEnd?.(open) ?? true } : [];
    });
  }

  /** Begins to end all that can be ended. The event loop drains when that is done. */
  end(): void {
    for (const { kind, resource } of this.#noted) {
      const open = resource.deref();
      if (open && kind.isOpen(open)) kind.end(open);
    }
  }

  #sweep(): void {
    this.#noted = this.#noted.filter(({ kind, resource }) => {
      const alive = resource.deref();
      return alive !== undefined && kind.isOpen(alive);
    });
    this.#sweepAt = Math.max(FIRST_SWEEP, this.#noted.length * 2);
  }
}
