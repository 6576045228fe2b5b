// A window of jsdom as the environment.
import { attempt } from '../../common/errors.js';
import type { Mapping } from '../../common/objects.js';
import { acceptNodeSignals, bridgedClasses, type JsdomWindow } from './jsdom-bridges.js';
import { DEFAULT_URL, type OpenPage } from './library.js';

interface Jsdom {
  JSDOM: new (html: unknown, options: Mapping) => { window: JsdomWindow; getInternalVMContext(): object };
  CookieJar: new () => object;
  /** Gone since version 28, where `resources` takes its options. */
  ResourceLoader?: new (
    options: Mapping,
  ) => object;
}

/** Plain data stands for the objects that jsdom takes. Its console always leads to Node's. */
function constructorOptions({ CookieJar, ResourceLoader }: Jsdom, options: Mapping): Mapping {
  const { html: _html, console: _console, cookieJar, userAgent, ...others } = options;
  const asAgent = () => (ResourceLoader ? (others.resources ?? new ResourceLoader({ userAgent })) : { userAgent });
  return {
    url: DEFAULT_URL,
    pretendToBeVisual: true,
    runScripts: 'dangerously',
    ...others,
    ...(cookieJar ? { cookieJar: new CookieJar() } : {}),
    ...(userAgent ? { resources: asAgent() } : {}),
  };
}

function raise(error: unknown): void {
  if (process.emit('uncaughtException', error as Error)) return;
  process.nextTick(() => {
    throw error;
  });
}

/**
 * jsdom only prints what a listener throws. This makes it an uncaught error, unless the tests listen for `error` on the
 * window. Returns what ends that.
 */
function raiseListenerErrors(window: JsdomWindow): () => void {
  const { addEventListener, removeEventListener } = window;
  let listeners = 0;
  const onError = (event: { error?: unknown; preventDefault(): void }): void => {
    if (listeners > 0 || event.error === undefined || event.error === null) return;
    event.preventDefault();
    raise(event.error);
  };
  addEventListener.call(window, 'error', onError);
  window.addEventListener = (...args) => {
    if (args[0] === 'error') listeners++;
    addEventListener.apply(window, args);
  };
  window.removeEventListener = (...args) => {
    if (args[0] === 'error' && listeners > 0) listeners--;
    removeEventListener.apply(window, args);
  };
  return () => removeEventListener.call(window, 'error', onError);
}

export const jsdom =
  (library: Jsdom, main: string): OpenPage =>
  (options) => {
    const dom = new library.JSDOM(options.html ?? '<!DOCTYPE html>', constructorOptions(library, options));
    const { window } = dom;
    // A test may replace the method.
    const { close } = window;
    acceptNodeSignals(window);
    const stopRaising = raiseListenerErrors(window);
    return {
      window,
      install(globals) {
        const bridged = bridgedClasses(window, main);
        // On Node 20, the global object of a context lists only its enumerable members, which leaves out the classes.
        const holders = [window, attempt(() => dom.getInternalVMContext()) ?? {}];
        globals.expose(
          window,
          holders.flatMap((holder) => Object.getOwnPropertyNames(holder)),
        );
        for (const [name, value] of Object.entries({ ...bridged, jsdom: dom })) globals.set(name, value);
      },
      close() {
        stopRaising();
        close.call(window);
      },
    };
  };
