import { loadedByNode } from '../../common/loaded-by-node.js';

/**
 * Whether a test has reached Node's own runner, past the redirection of `node:test`. That runner loads a reporter with
 * its first test.
 */
export function isNodeRunnerActive(): boolean {
  return loadedByNode.some((name) => name.startsWith('NativeModule internal/test_runner/reporter/'));
}
