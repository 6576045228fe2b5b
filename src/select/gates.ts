// The coverage gates of a plan. Coverage is measured and judged by package, over all the named projects in its folder.
import type { GateSettlement } from '../account/types.js';
import { filesMatching, pathInProject } from '../common/glob.js';
import { relativePath } from '../common/paths.js';
import type { CoverageOptions } from '../settings/coverage-options.js';
import type { Narrowing, PlanEntry } from './plan.js';
import type { Project } from './project.js';
import type { Subproject } from './subproject.js';

export interface MeasuredPackage {
  /** Absolute. */
  readonly folder: string;
  /** Without the thresholds that are not judged. */
  readonly coverage: CoverageOptions;
  readonly subprojects: readonly Subproject[];
  /** How its gate is settled if every file gives its counts. Undefined when it has no thresholds. */
  readonly gate?: Exclude<GateSettlement, 'unsettled'>;
}

export function measuredPackages({ subprojects: all, options: { shard }, picked }: Project): MeasuredPackage[] {
  return [...new Set(all.map(({ options }) => options.cwd))].flatMap((folder): MeasuredPackage[] => {
    const subprojects = all.filter(({ options }) => options.cwd === folder);
    const own = subprojects[0]?.options.coverage;
    if (!own) return [];
    const isUntested = subprojects.every(({ testFiles }) => testFiles.length === 0);
    const configured = isUntested && own.hasOwnThresholds ? { ...own, all: true } : own;
    // The thresholds of package.json are meant for the whole suite. Those of a flag are meant for this very run.
    const coverage = picked ? { ...configured, thresholds: picked.thresholds } : configured;
    const hasGate = ({ thresholds }: CoverageOptions) => Object.keys(thresholds).length > 0;
    const unjudged = hasGate(configured) ? 'not-judged' : undefined;
    const judged = shard ? 'left-to-merge' : 'judged';
    return [{ folder, coverage, subprojects, gate: hasGate(coverage) ? judged : unjudged }];
  });
}

/** Whether a gate would be judged on too little without the counts of this entry. */
export function needsCounts(
  { file, skip }: PlanEntry,
  measured: readonly MeasuredPackage[],
  changed: Narrowing['changed'],
): boolean {
  const own = measured.find(({ subprojects }) => subprojects.includes(file.subproject));
  if (own?.gate === undefined || own.gate === 'not-judged') return false;
  // A file that the changes since a ref do not affect runs none of the lines that changed since that ref.
  return !(skip === 'unaffected' && changed !== undefined && own.coverage.changed === changed);
}

/**
 * The globs of `--coverage-include` that match no file, in words: a gate would pass on what the others match. Ask after
 * the run, which may have built the files. Node's spelling keeps Node's verdict, except in a gate that Node lacks.
 */
export function unmatchedIncludes(measured: readonly MeasuredPackage[], { options, programmatic }: Project): string[] {
  const globs = measured.flatMap(({ folder, coverage, gate, subprojects }) => {
    const isNodes =
      programmatic || subprojects.some(({ settings }) => settings.inNodeSpelling?.includes('coverageInclude'));
    if (!gate || gate === 'not-judged' || (isNodes && coverage.changed === undefined)) return [];
    const wanted = coverage.include.filter((glob) => !/^!(?!\()/.test(glob));
    return wanted.map((glob) => relativePath(options.cwd, pathInProject(glob, folder)));
  });
  return [...new Set(globs)]
    .filter((glob) => filesMatching(glob || '.', options.cwd).length === 0)
    .map((glob) => `no file matches ${JSON.stringify(glob)} of --coverage-include`);
}
