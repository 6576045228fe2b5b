// How the time to map V8's counts onto a file grows with the file.
import { node, project } from '../test/support/binaries.js';
import { source } from '../test/support/source.js';

const SIZES = [5_000, 50_000];
const ROUNDS = 5;

/** Ten lines. Half of their branches are in a small function, and half join the many ranges of the top level. */
const part = (index) => `function pick${index}(a, b = 1) {
  if (a > b) return a - b;
  const sum = a ? a + b : b;
  return sum || b;
}
if (pick${index}(${index % 3}) === 2) {
  total += 1;
} else {
  total = total && total - 1;
}
`;

/** Times all that the runner does after the tests: reading V8's data, parsing, mapping and adding up. */
function mappingTime(startCoverage, lines) {
  const text = `let total = 0; ${Array.from({ length: lines / 10 }, (_, index) => part(index)).join('')}`;
  const cwd = project({ 'large.js': text });
  const options = { cwd, include: [], exclude: [], all: false, thresholds: {}, testFiles: [], env: {} };
  const collector = startCoverage(options);
  try {
    node(['large.js'], { cwd, env: collector.environment({}) });
    const times = [];
    for (let round = 0; round < ROUNDS; round++) {
      const start = performance.now();
      const { files } = collector.finish([], new Set()).sum;
      times.push(performance.now() - start);
      if (files[0]?.functions.filter(({ count }) => count === 1).length !== lines / 10) {
        throw new Error(`the file of ${lines} lines was not measured`);
      }
    }
    return Math.min(...times);
  } finally {
    collector.dispose();
  }
}

/** The best of several rounds for each size, as `{ lines, milliseconds }`. */
export function coverageScaling() {
  const { startCoverage } = source('coverage/collect.ts');
  const results = [];
  // The largest goes first, so that the code is warm for every size.
  for (const lines of SIZES.toReversed()) results.unshift({ lines, milliseconds: mappingTime(startCoverage, lines) });
  return results;
}
