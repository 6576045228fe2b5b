// Gives each session its own instance of the assertion library. Custom matchers, equality testers, serializers and
// spies all live in that instance, so in a warm process none of them reaches the next test file. The bundle is compiled
// once for the process.
import { join } from 'node:path';
import { compileBundle } from '../../common/code-cache.js';
import { obtain } from '../../common/memoized.js';
import { readFileSync } from '../originals.js';

export type Library = typeof import('./exports.js');

export interface LibraryInstance extends Library {
  /**
   * What the library takes for `globalThis`. It keeps its state under the same symbol as Jest's `expect` package does,
   * so on the real global object the two would break each other.
   */
  readonly globals: object;
}

type Evaluate = (module: { exports?: Library }, globals: object, require: NodeJS.Require) => void;

const NAME = 'assertion-library';

let evaluate: Evaluate | undefined;
const instances = new WeakMap<object, LibraryInstance>();

function instantiate(): LibraryInstance {
  const filename = join(__dirname, `${NAME}.bundle.js`);
  evaluate ??= compileBundle(NAME, filename, readFileSync(filename, 'utf8')) as Evaluate;
  const module: { exports?: Library } = {};
  const globals: object = Object.create(globalThis);
  evaluate(module, globals, require);
  return { ...(module.exports as Library), globals };
}

/** It loads whatever a test has mocked in `node:fs`. */
export const libraryOf = (owner: object): LibraryInstance => obtain(instances, owner, instantiate);
