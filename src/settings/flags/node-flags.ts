// Node's own flags, as people have them in test scripts. They go to the test processes unless tsr has no use for them.

const names = (text: string) => new Set(text.split(/\s+/).map((name) => `--${name}`));

/** They steer Node's own runner or its watch, or ask for what no Node that has them still needs a flag for. */
const WITHOUT_EFFECT = names('test experimental-test-snapshots watch-kill-signal watch-path');

/**
 * tsr always does what these ask for, so every version of Node accepts them. Where this Node has them they are passed
 * on, since a child that a test forks inherits them and may need them.
 */
const FOR_CHILDREN = names('experimental-strip-types strip-types experimental-transform-types');
const MODULE_MOCKS = '--experimental-test-module-mocks';
const HAS_MODULE_MOCKS = !/^v(?:21|22\.[0-2])\./.test(process.version);

/** Node takes these on its command line, but `process.allowedNodeEnvironmentFlags` may not list them. */
const UNLISTED =
  /^--(?:expose-(?:gc|internals)|allow-natives-syntax|stack-size|(?:cpu-|heap-)?prof|trace-gc|(?:harmony|js)(?:-.+)?)$/;

const NO_TYPESCRIPT = names('no-experimental-strip-types no-strip-types');

export const turnsOffTypeScript = (name: string) => NO_TYPESCRIPT.has(name);

/** What to do with a flag that is not in tsr's table. */
export function judgeNodeFlag(name: string): 'pass' | 'drop' | 'unknown' {
  if (WITHOUT_EFFECT.has(name)) return 'drop';
  if (name === MODULE_MOCKS) return HAS_MODULE_MOCKS ? 'pass' : 'drop';
  if (UNLISTED.test(name) || (name.startsWith('--') && process.allowedNodeEnvironmentFlags.has(name))) return 'pass';
  // Turning off an experiment that this version of Node does not have leaves nothing to do.
  return name.startsWith('--no-experimental-') || NO_TYPESCRIPT.has(name) || FOR_CHILDREN.has(name)
    ? 'drop'
    : 'unknown';
}
