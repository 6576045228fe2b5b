// CI servers and baselines follow a test by its name. Some producers write its result or its time into the name, or leave
// the name out when they skip it.
import type { Producer } from '../producers/index.js';
import type { NamedPoint, StableName } from '../producers/profile.js';
import type { TestNode } from '../results.js';

/** Set on a node whose name is not stable. As a symbol it is copied with the node, and is no part of the public API. */
export const STABLE_NAME = Symbol('stable name');

/** Keeps the patterns cheap on any input. */
const LONGEST_NAME = 1000;

/** Undefined when the name is stable as it is. */
export function findStableName({ profiles, opening }: Producer, point: NamedPoint): StableName | undefined {
  if (point.name.length > LONGEST_NAME) return undefined;
  for (const profile of profiles) {
    const found = profile.stableName?.(point, opening);
    if (found && found.name !== point.name) return found;
  }
  return undefined;
}

export const stableName = (node: TestNode & { readonly [STABLE_NAME]?: StableName }): StableName =>
  node[STABLE_NAME] ?? { name: node.name };
