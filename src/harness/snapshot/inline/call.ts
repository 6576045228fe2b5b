// One call of an inline snapshot, as it ran.
import { sep } from 'node:path';
import { callSites } from '../../../common/call-sites.js';

export interface InlineCall {
  /** The user's frame. Undefined while nothing is recorded, and for code without a file. */
  readonly site: NodeJS.CallSite | undefined;
  /** Of the function or the matcher. */
  readonly name: string;
  readonly text: string;
  readonly argumentCount: number;
  /** Where the snapshot stands among the arguments, or is to be put. */
  readonly index: number;
  /** Whether the argument at `index` is the snapshot. If not, a snapshot goes before it. */
  readonly replaces: boolean;
  /** That argument. */
  readonly given: string | undefined;
  /** Whether control characters are written as escapes. `expect` writes them as they are, as its peers do. */
  readonly escapesControls: boolean;
}

/** Leaves room for the proxies between the test's code and ours. */
const FRAMES_SEARCHED = 30;

/** The nearest frame that is not tsr's. */
export const callingSite = (): NodeJS.CallSite | undefined =>
  callSites(callingSite, FRAMES_SEARCHED).find((site) => site.getFileName()?.startsWith(__dirname + sep) === false);
