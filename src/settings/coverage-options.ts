// The coverage flags as the options of a run.
import type { Settings } from './flags/table.js';

export interface CoverageOptions {
  include: string[];
  exclude: string[];
  all: boolean;
  /** Percentages. */
  thresholds: { statements?: number; branches?: number; functions?: number; lines?: number };
  perFile: boolean;
  /** Only changed lines are judged: those since this git ref, or with `true` the uncommitted ones. */
  changed?: string | true;
  /** In a monorepo, false for the files of other packages, which count here only if a test of this one loads them. */
  isOwnFile?: (path: string) => boolean;
  /** In a monorepo, the package has set thresholds itself, so they hold even if it has no tests. */
  hasOwnThresholds?: boolean;
}

/** Without a ref of its own, `--coverage-changed` takes that of `--changed`. */
const changedRef = ({ coverageChanged, changed }: Settings) =>
  coverageChanged === true ? changed || true : coverageChanged || undefined;

export function coverageOptions(settings: Settings): CoverageOptions {
  const thresholds = {
    statements: settings.coverageStatements,
    branches: settings.coverageBranches,
    functions: settings.coverageFunctions,
    lines: settings.coverageLines,
  };
  return {
    include: settings.coverageInclude ?? [],
    exclude: settings.coverageExclude ?? [],
    all: settings.coverageAll ?? false,
    thresholds: Object.fromEntries(Object.entries(thresholds).filter(([, percent]) => percent !== undefined)),
    perFile: settings.coveragePerFile ?? false,
    changed: changedRef(settings),
  };
}
