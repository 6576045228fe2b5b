// A window of happy-dom as the environment.
import { isMapping, type Mapping } from '../../common/objects.js';
import { names, type WindowObject } from './globals.js';
import { DEFAULT_URL, type OpenPage } from './library.js';

type HappyWindow = WindowObject & { happyDOM: { close?(): Promise<void>; cancelAsync(): unknown } };

interface HappyDom {
  /** Unlike `Window`, it has no context of its own, so its arrays and errors are those of the tests. */
  GlobalWindow: new (
    options: Mapping,
  ) => HappyWindow;
}

/** happy-dom has a `fetch` of its own, which accepts only its own classes. */
const FETCH_FAMILY = names(
  'AbortController AbortSignal Headers MessagePort Request Response URL URLSearchParams fetch',
);

export const happyDom =
  ({ GlobalWindow }: HappyDom): OpenPage =>
  (options) => {
    const window = new GlobalWindow({
      ...options,
      url: options.url || DEFAULT_URL,
      console,
      // happy-dom would otherwise only print what a listener or a timer throws.
      settings: { ...(isMapping(options.settings) && options.settings), disableErrorCapturing: true },
    });
    const { happyDOM } = window;
    return {
      window,
      install: (globals) => globals.expose(window, Object.getOwnPropertyNames(window), FETCH_FAMILY),
      close: () => (happyDOM.close ? happyDOM.close() : happyDOM.cancelAsync()),
    };
  };
