// The tests and settings that are outside the plan. They change no verdict, but the report names them, since a file that
// no pattern matches would otherwise pass for ever without running.
import { dirname } from 'node:path';
import { declaresTests } from '../../common/declares-tests.js';
import { statOf } from '../../common/disk.js';
import { attempt } from '../../common/errors.js';
import { gitIgnored } from '../../common/git.js';
import { isWithin } from '../../common/glob.js';
import { ancestors, isDeclaration, isModuleFile, isTypeScript, relativePath } from '../../common/paths.js';
import { listed, plural } from '../../common/text.js';
import { readManifest } from '../../settings/configuration.js';
import { inNameOrder } from '../find.js';
import type { Choice, Search } from './choose.js';
import { patternsOf } from './configured.js';
import { ownerOf, type Package } from './parts.js';

const TEST_NAME = /\.(?:test|spec)\.\w+$/;
/** These places and names also hold helpers and fixtures, so the file's text has to tell. */
const MAY_BE_TEST =
  /(?:^|\/)(?:__tests__|tests?|specs?|e2e)\/|(?:^|[/._-])(?:tests?|spec)\.\w+$|(?:^|\/)test[_-][^/]*$/i;
const TEST_FOLDER = /(?:^|\/)(?:__tests__|tests?|specs?)$/;

function looksLikeTest(path: string, name: string, typescript: boolean): boolean {
  // A link to a folder that has gone, as into a submodule that was not checked out.
  if (!isModuleFile(name)) return TEST_FOLDER.test(name) && !statOf(path);
  if (isDeclaration(name) || (!typescript && isTypeScript(name))) return false;
  if (TEST_NAME.test(name) || /(?:^|\/)__tests__\/[^/]+$/.test(name)) return true;
  return MAY_BE_TEST.test(name) && declaresTests(path);
}

/** Absolute. Files that the user has excluded, or that git ignores as it does built ones, are not among them. */
export function filesOutside(search: Search, choice: Choice, planned: ReadonlySet<string>): string[] {
  const { parts, packages, find } = search;
  const exclusions = [
    choice.isExcluded,
    ...parts.flatMap((part) => [patternsOf(part).isExcluded, part.settings.dialect?.isExcluded ?? []].flat()),
  ];
  const tops = choice.scope.filter(
    (folder) => !choice.scope.some((other) => other !== folder && isWithin(other, folder)),
  );
  const found = tops
    .flatMap((folder) => find.filesBelow?.(folder) ?? [])
    .filter((path) => !planned.has(path) && /test|spec|e2e/i.test(path.slice(find.cwd.length)))
    .filter((path) => looksLikeTest(path, relativePath(find.cwd, path), find.typescript ?? true))
    .filter(
      (path) => (ownerOf(path, packages) ?? packages[0]).isPicked && !exclusions.some((excludes) => excludes(path)),
    );
  const ignored = gitIgnored(find.cwd, found);
  return inNameOrder(
    found.filter((path) => !ignored.has(path)),
    find.cwd,
  );
}

/** Names the packages that the run treats as plain folders, although they hold test files and have settings for them. */
export function unusedSettingsNotices(paths: readonly string[], { packages, find: { cwd } }: Search): string[] {
  const holders = [...new Set(paths.map(dirname))].flatMap((folder) => {
    const owner = ownerOf(folder, packages)?.folder;
    const above = ancestors(folder);
    return owner ? above.slice(0, above.indexOf(owner)) : [];
  });
  const configured = [...new Set(holders)].filter((folder) => attempt(() => readManifest(folder).hasSettings));
  if (configured.length === 0) return [];
  const names = listed(inNameOrder(configured, cwd).map((folder) => relativePath(cwd, folder)));
  return [`the tests of ${names} run without the "tsr" settings there. Run tsr in that folder, or with --workspaces`];
}

/** What `npm init` writes, and other ways to say that there are no tests. */
const NO_TESTS = /^\s*(?:echo\b[^&;|]*(?:(?:&&|;)\s*exit \d+\s*)?|exit \d+|true|:)?\s*$/;

/** `untested` are the packages in which no test file was found. */
export function outsideNotices(outside: readonly string[], untested: readonly Package[], cwd: string): string[] {
  const names = outside.map((path) => relativePath(cwd, path));
  const scripted = untested.filter(({ testScript = '' }) => !NO_TESTS.test(testScript));
  const folders = scripted.map(({ folder }) => relativePath(cwd, folder));
  const files = plural(names.length, 'file looks like a test and is', 'files look like tests and are');
  const advice = 'Name such files in "tsr.files" of package.json, to run them, or with a "!" to leave them out';
  return [
    ...(names.length > 0 ? [`${files} outside the run: ${listed(names)}. ${advice}`] : []),
    ...(folders.length > 0
      ? [
          `${plural(folders.length, 'package has', 'packages have')} a test script and no test files: ${listed(folders)}`,
        ]
      : []),
  ];
}
