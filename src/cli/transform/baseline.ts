// `--baseline` and `--forbid-vanished` in a transform.
import { warn } from '../../common/warn.js';
import { comparisonLine } from '../../report/baseline/wording.js';
import { type BaselineOptions, type Compare, readBaselines } from '../../report/baseline.js';
import { showsComparison } from '../../report/formats.js';
import { bailOutLine } from '../../tap/writer.js';
import type { Options } from './flags.js';
import type { TransformName } from './transforms.js';

/**
 * Reads the baselines. `passOn` writes after the end of the stream that the transform hands to the next one, which has no
 * other way to learn that tests have vanished.
 */
export function comparing(
  name: TransformName,
  options: Options & BaselineOptions,
  inputs: readonly string[],
  passOn: (tap: string) => void,
): Compare {
  const compare = readBaselines(options, inputs);
  return (read) => {
    const summary = compare(read);
    const { comparison } = summary;
    if (!showsComparison(name)) for (const line of [comparisonLine(comparison), ...comparison.notes]) warn(line);
    if (read.ok && comparison.fault) passOn(`\n${bailOutLine(comparison.fault)}`);
    return summary;
  };
}
