// `--baseline` and `--forbid-vanished` in a transform.
import { type BaselineOptions, type Compare, readBaselines, warningOfChanges } from '../../report/baseline.js';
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
  const silent = readBaselines(options, inputs);
  const compare = showsComparison(name) ? silent : warningOfChanges(silent);
  return (read) => {
    const summary = compare(read);
    const { comparison } = summary;
    if (read.ok && comparison.fault) passOn(`\n${bailOutLine(comparison.fault)}`);
    return summary;
  };
}
