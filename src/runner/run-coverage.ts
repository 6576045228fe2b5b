// The coverage of one run: the variables that make its processes record it, and the point that reports it. Each package
// of a workspace is measured in its own folder with its own settings, and the results are merged as streams would be.
import { resolve } from 'node:path';
import type { FileResult } from '../channel/file-result.js';
import { relativePath } from '../common/paths.js';
import type { Collector } from '../coverage/collect.js';
import { type Coverage, coveragePoint, mergeCoverage, moveCoverage, withoutGates } from '../coverage/model.js';
import type { MeasuredPackage } from '../select/gates.js';
import type { PlanEntry, RunPlan } from '../select/plan.js';
import { resultsByKey } from '../select/results-by-key.js';
import { unfinishedPackages } from '../select/settle.js';
import { fileKey, type Subproject } from '../select/subproject.js';
import { withEnclosing } from '../settings/options.js';
import type { Point } from '../tap/writer.js';

export interface RunCoverage {
  /**
   * The environment of a subproject's test processes, from the one that they would have without coverage.
   * `path` is the test file of a process that runs no other.
   */
  environment(env: NodeJS.ProcessEnv, subproject: Subproject, path?: string): NodeJS.ProcessEnv;
  /**
   * Call it after every process has ended. A run without counts has a point only if a source has changed, or if a
   * package has sources that count and no tests.
   */
  point(results: readonly FileResult[]): Promise<Omit<Point, 'depth' | 'id'> | undefined>;
  /** By `fileKey`, after `point`: what each passing file reached, if a gate may need that in a later run. */
  readonly counts: ReadonlyMap<string, Coverage>;
  dispose(): void;
}

const hasNoTests = ({ subprojects }: MeasuredPackage) => subprojects.every(({ testFiles }) => testFiles.length === 0);

const givesCounts = ({ skip, counts }: PlanEntry): boolean => !skip || counts !== undefined;

const entriesOf = ({ subprojects }: MeasuredPackage, plan: RunPlan) =>
  plan.entries.filter(({ file }) => subprojects.includes(file.subproject));

/** Undefined when the package has nothing to measure in this run. */
function collectorFor(measured: MeasuredPackage, plan: RunPlan): Collector | undefined {
  const { coverage, folder: cwd, subprojects } = measured;
  // Where no test runs, files that no test loads are still judged: the changed ones, or all of a package without tests.
  const judgesUnloaded = coverage.changed !== undefined || (coverage.all && hasNoTests(measured));
  if (!entriesOf(measured, plan).some(givesCounts) && !judgesUnloaded) return undefined;
  const { startCoverage } = require('../coverage/collect.js') as typeof import('../coverage/collect.js');
  const setups = [plan.project, ...subprojects]
    .flatMap(({ options }) => withEnclosing(options))
    .flatMap((options) => (options.globalSetup ? resolve(options.cwd, options.globalSetup) : []));
  const testFiles = [...subprojects.flatMap((each) => each.testFiles), ...setups];
  return startCoverage({ ...coverage, cwd, testFiles, env: subprojects[0]?.options.env ?? process.env });
}

export function startRunCoverage(plan: RunPlan): RunCoverage | undefined {
  const collectors = new Map<MeasuredPackage, Collector>();
  const dispose = () => {
    for (const collector of collectors.values()) collector.dispose();
  };
  try {
    for (const measured of plan.measured) {
      const collector = collectorFor(measured, plan);
      if (collector) collectors.set(measured, collector);
    }
  } catch (error) {
    dispose();
    throw error;
  }
  if (collectors.size === 0) return undefined;
  const counts = new Map<string, Coverage>();
  return {
    counts,
    environment(env, subproject, path) {
      const measured = plan.measured.find(({ subprojects }) => subprojects.includes(subproject));
      const isKept = path !== undefined && (measured?.gate === 'judged' || measured?.gate === 'left-to-merge');
      const testFile = isKept ? { key: fileKey({ path, subproject }), path } : undefined;
      return (measured && collectors.get(measured)?.environment(env, testFile)) ?? env;
    },
    async point(results) {
      const unfinished = unfinishedPackages(plan, results);
      const passed = new Set(
        resultsByKey(
          results.filter(({ ok, clean }) => ok && clean),
          plan.options.cwd,
        ).keys(),
      );
      let hasUntestedSources = false;
      const parts = [...collectors].flatMap(([measured, { finish }]) => {
        const kept = entriesOf(measured, plan).flatMap((entry) => entry.counts ?? []);
        const { sum: part, byTestFile } = finish(kept, passed);
        for (const [key, own] of byTestFile) counts.set(key, own);
        // A package with neither tests nor sources, such as one of settings, misses no threshold.
        if (hasNoTests(measured) && part.files.length + part.unmeasured.length === 0) return [];
        hasUntestedSources ||= hasNoTests(measured) && measured.coverage.all;
        // The account fails a gate that lacks counts. Judging it would blame the code for tests that did not run.
        const judged = unfinished.has(measured.folder) ? withoutGates(part) : part;
        return moveCoverage(judged, relativePath(plan.options.cwd, measured.folder));
      });
      const sum = mergeCoverage(parts);
      const hasChanges = [...sum.files, ...sum.unmeasured].some(({ changed }) => changed);
      if (!plan.entries.some(givesCounts) && !hasChanges && !hasUntestedSources) return undefined;
      return { name: 'coverage', ...coveragePoint(sum, { enforce: !plan.options.shard }) };
    },
    dispose,
  };
}
