// `--baseline` and `--forbid-vanished` on `tsr`.
import { type Compare, readBaselines, warningOfChanges } from '../report/baseline.js';
import { showsComparison } from '../report/formats.js';
import { ReportFolder } from '../report/report-folder.js';
import type { Settings } from '../settings/flags/table.js';
import { isStandardStream } from '../settings/flags/values.js';

/** A watch reads its baselines once, and again only if the settings change. */
let loaded: { readonly flags: string; readonly compare: Compare } | undefined;

/** Call it before the reports' files are opened, since one of them may replace a baseline. */
export function loadBaselines({ baseline, forbidVanished, reporter: reporters = [] }: Settings, cwd: string): Compare {
  const destinations = reporters.map(({ destination = 'stdout' }) => destination);
  const files = destinations.filter((destination) => !isStandardStream(destination));
  const flags = JSON.stringify([baseline, forbidVanished]);
  if (loaded?.flags !== flags) {
    loaded = { flags, compare: readBaselines({ baseline, forbidVanished, folder: new ReportFolder(cwd) }, files) };
  }
  const hasUsualReport = files.length === destinations.length;
  const isShown = hasUsualReport || reporters.some(({ name }) => name === 'tap' || showsComparison(name));
  return isShown ? loaded.compare : warningOfChanges(loaded.compare);
}
