// jsdom has no `fetch`, so `Request`, `URL` and `AbortController` stay Node's, while `Blob`, `FormData` and `EventTarget`
// are jsdom's. Each side refuses the other's objects, so they are converted where they meet.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isObject } from '../../common/objects.js';
import type { WindowObject } from './globals.js';

type Listen = (this: unknown, ...args: unknown[]) => void;

export interface JsdomWindow extends WindowObject {
  AbortController: typeof AbortController;
  AbortSignal: typeof AbortSignal;
  Blob: typeof Blob;
  FormData: typeof FormData;
  EventTarget: { prototype: { addEventListener: Listen } };
  addEventListener: Listen;
  removeEventListener: Listen;
  close(): void;
}

/** Lets `addEventListener` take a signal of Node's. */
export function acceptNodeSignals(window: JsdomWindow): void {
  const { AbortController: WindowController, AbortSignal: WindowSignal } = window;
  const { prototype } = window.EventTarget;
  const add = prototype.addEventListener;
  const followers = new WeakMap<object, AbortSignal>();
  function follow(signal: AbortSignal): AbortSignal {
    const controller = new WindowController();
    if (signal.aborted) controller.abort(signal.reason);
    else signal.addEventListener('abort', () => controller.abort(signal.reason));
    followers.set(signal, controller.signal);
    return controller.signal;
  }
  prototype.addEventListener = function addEventListener(type, listener, given) {
    let options = given;
    if (isObject(options) && isObject(options.signal) && !(options.signal instanceof WindowSignal)) {
      const signal = options.signal as unknown as AbortSignal;
      options = { ...options, signal: followers.get(signal) ?? follow(signal) };
    }
    return add.call(this, type, listener, options);
  };
}

/** From jsdom's main file, where it has been in one version or another. */
const BINDINGS = [
  '../jsdom/living/generated/utils.js',
  '../generated/idl/utils.js',
  '../generated/idl/webidl2js-api.js',
];

/** No public method gives the bytes of a `Blob` at once. */
function bytesOf(blob: Blob, main: string): Uint8Array<ArrayBuffer> {
  const path = BINDINGS.map((each) => join(main, each)).find(existsSync);
  const inner = path && require(path).implForWrapper?.(blob);
  const bytes = inner?._bytes ?? inner?._buffer;
  if (!bytes) throw new TypeError('tsr cannot read the bytes of a Blob in this version of jsdom.');
  return bytes;
}

/** Subclasses of Node's that accept jsdom's objects. Call it while the globals are still Node's. */
export function bridgedClasses(window: JsdomWindow, main: string): Record<string, unknown> {
  const { File: NodeFile, FormData: NodeFormData, Request: NodeRequest, URL: NodeURL } = globalThis;
  const { Blob: WindowBlob, FormData: WindowFormData } = window;
  function forNode<Value>(value: Value): Value | Blob | FormData {
    // Node's form would wrap a plain blob in the global `File`, which is jsdom's by then. It would give it this name.
    if (value instanceof WindowBlob) return new NodeFile([bytesOf(value, main)], 'blob', { type: value.type });
    if (!(value instanceof WindowFormData)) return value;
    const form = new NodeFormData();
    for (const [name, entry] of value) form.append(name, forNode(entry));
    return form;
  }
  return {
    Request: class Request extends NodeRequest {
      constructor(...args: ConstructorParameters<typeof NodeRequest>) {
        const init = args[1];
        if (init?.body) args[1] = { ...init, body: forNode(init.body) };
        super(...args);
      }

      static override [Symbol.hasInstance](value: unknown): boolean {
        return value instanceof NodeRequest;
      }
    },
    URL: class URL extends NodeURL {
      static override createObjectURL(blob: Blob): string {
        return NodeURL.createObjectURL(forNode(blob) as never);
      }

      static override [Symbol.hasInstance](value: unknown): boolean {
        return value instanceof NodeURL;
      }
    },
  };
}
