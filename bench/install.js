// Fetches the peers and the published suites from npm, once, into a folder outside the project.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';

export const workArea = join(tmpdir(), 'tsr-bench');

const npm = (cwd, ...args) => execFileSync('npm', [...args, '--silent'], { cwd, encoding: 'utf8' });
const install = (cwd, packages) =>
  npm(cwd, 'install', '--no-audit', '--no-fund', '--no-save', '--ignore-scripts', ...packages);

function once(name, fill) {
  const folder = join(workArea, name.replaceAll('/', '+'));
  const marker = join(folder, '.complete');
  if (existsSync(marker)) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  fill(folder);
  writeFileSync(marker, '');
  return folder;
}

/** A folder in which `packages` are installed. */
export const folderWith = (packages) =>
  once(packages.join('+'), (cwd) => {
    writeFileSync(join(cwd, 'package.json'), '{}');
    install(cwd, packages);
  });

/** A binary out of a package. Those of Node and Bun are for Linux on x64. */
export const binaryOf = (name, version, path) => join(folderWith([`${name}@${version}`]), 'node_modules', name, path);

/** A package's own tests, with only the dev dependencies that they need. */
export function publishedSuite(suite) {
  const cwd = once(suite.package, (folder) => {
    execFileSync('tar', ['xzf', npm(folder, 'pack', suite.package).trim(), '--strip-components=1'], { cwd: folder });
    const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, devDependencies: undefined }));
    install(folder, suite.install);
    // A project generator, such as fastify-cli, reads the versions of its own dev dependencies.
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  });
  return { cwd, env: suite.env, files: globSync(suite.files, { cwd, ignore: suite.exclude }).sort() };
}
