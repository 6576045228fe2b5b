// `--run` with files: tells the files that the command wrote from those that an earlier run left.
import { statSync } from 'node:fs';
import { attempt } from '../../common/errors.js';
import { type Options, STANDARD_STREAM } from './flags.js';
import { filesMatching, type Input, inputOf } from './inputs.js';

/** Any write changes the time of the last status change, which unlike the modification time cannot be set back. */
function stampOf(path: string): string | undefined {
  const stats = attempt(() => statSync(path, { bigint: true }));
  return stats && [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join();
}

/** Call it before the command starts. The function that it returns lists what the command wrote, once that has ended. */
export function watchWrites({ files, output, run }: Options): () => { inputs: Input[]; faults: string[] } {
  const patterns = files.filter((file) => file !== STANDARD_STREAM);
  const existing = (pattern: string) => filesMatching(pattern, output).filter(stampOf);
  const before = new Map(patterns.flatMap(existing).map((path) => [path, stampOf(path)]));
  // `--run node a.js` is more likely a command without its quotes.
  const hint = run?.length === 1 ? '; if it is an argument, put the whole command in quotes' : '';
  return () => {
    const matches = patterns.map(existing);
    const paths = [...new Set(matches.flat())];
    const isStale = (path: string) => before.get(path) === stampOf(path);
    return {
      inputs: paths.filter((path) => !isStale(path)).map(inputOf),
      faults: [
        ...patterns
          .filter((_, index) => matches[index]?.length === 0)
          .map((name) => `the command did not write ${name}`),
        ...paths
          .filter(isStale)
          .map((path) => `${path} is stale: it was there before, and the command did not write it${hint}`),
      ],
    };
  };
}
