// What the harness takes from the `@vitest` packages and chai. The build makes this file a bundle of its own, which
// load.ts evaluates. Import only its type.
import { disableDefaultColors } from 'tinyrainbow';

export * as expect from '@vitest/expect';
export { mockObject } from '@vitest/mocker';
export * as prettyFormat from '@vitest/pretty-format';
export {
  addSerializer,
  getSerializers,
  SnapshotClient,
  SnapshotState,
  stripSnapshotIndentation,
} from '@vitest/snapshot';
export * as spy from '@vitest/spy';
export * as display from '@vitest/utils/display';
export { expectTypeOf } from 'expect-type';

/** It looks at all the global timers as it loads, which few test files need. */
export const fakeTimers = () => require('@sinonjs/fake-timers') as typeof import('@sinonjs/fake-timers');

// Messages go into the stream, and the reports add their own colours.
disableDefaultColors();
