// What the harness takes from the `@vitest` packages and chai. The build makes this file a bundle of its own, which
// load.ts evaluates. Import only its type.
import { disableDefaultColors } from 'tinyrainbow';

export * as expect from '@vitest/expect';
export * as prettyFormat from '@vitest/pretty-format';
export {
  addSerializer,
  getSerializers,
  SnapshotClient,
  SnapshotState,
  stripSnapshotIndentation,
} from '@vitest/snapshot';
export * as spy from '@vitest/spy';

// Messages go into the stream, and the reports add their own colours.
disableDefaultColors();
