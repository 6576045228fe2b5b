// Node remembers each package.json and each real path for as long as the process lives, and cannot be told to forget.
// tsr's loader does the same with tsconfig.json. This notices when something that they remember is no longer true.
import { basename, dirname, extname, join } from 'node:path';
import { attempt } from '../../common/errors.js';
import { ancestors, packageNameOf } from '../../common/paths.js';
import { isInPackage, readFileSync, realpathSync } from '../../loader/files.js';
import { configurationFilesRead } from '../../loader/pipeline/rules.js';
import { stampOf } from './stamps.js';

const { now } = Date;
const realpath = realpathSync.native;

/** The file system's clock runs up to one tick of the kernel behind `Date.now()`. */
const CLOCK_LAG_MS = 10;

interface Remembered {
  read(): string | undefined;
  value: string | undefined;
  /** The number of the test file during which it was first read. */
  testFile: number;
  /** Only for the project's own configuration files. */
  meaning?: string;
}

/** The fields of a package.json that decide what a specifier means. */
const RESOLVING_FIELDS = ['name', 'type', 'main', 'exports', 'imports'];

/** What the loaders take from a configuration file. A new version number, for one, changes nothing for them. */
function meaningOf(path: string): string | undefined {
  if (basename(path) !== 'package.json') return attempt(() => readFileSync(path, 'utf8'));
  const manifest = attempt(() => JSON.parse(readFileSync(path, 'utf8')));
  return manifest && JSON.stringify(RESOLVING_FIELDS.map((field) => manifest[field]));
}

export class Staleness {
  /** Why the present file may have got the wrong modules: it relied on what an earlier file read, which has changed. */
  doubt: string | undefined;
  /** The folders whose configuration has been compared during the present file. */
  readonly #compared = new Set<string>();
  readonly #seen = new Set<string>();
  readonly #configurations = new Map<string, Remembered>();
  readonly #links = new Map<string, Remembered>();
  #testFile = 0;
  #startedAt = 0;
  #hasWrittenConfiguration = false;

  nextTestFile(): void {
    this.#testFile++;
    this.#compared.clear();
    this.#startedAt = now() - CLOCK_LAG_MS;
  }

  /** Notes the configuration that governs a module, and any symbolic link by which one of `tried` led to it. */
  noteFile(file: string, tried: string[] = []): void {
    if (isInPackage(file)) return;
    this.#noteFolder(dirname(file));
    const isDirect = (path: string) => file.startsWith(path.slice(0, path.length - extname(path).length));
    if (tried.some(isDirect)) return;
    for (const path of tried.flatMap((path) => [path, path + extname(file), join(path, basename(file))])) {
      if (!this.#links.has(path))
        this.#links.set(
          path,
          this.#remember(() => attempt(() => realpath(path))),
        );
    }
  }

  /** A fresh process would read the configuration above a module now, unless it has done so for another. */
  beforeModule(file: string): void {
    if (isInPackage(file)) return;
    for (let folder = dirname(file); !this.#compared.has(folder); folder = dirname(folder)) {
      this.#compared.add(folder);
      for (const name of ['package.json', 'tsconfig.json']) {
        const path = join(folder, name);
        const remembered = this.#configurations.get(path);
        if (remembered && this.#isInheritedChange(remembered) && remembered.meaning !== meaningOf(path))
          this.doubt ??= `a change to ${path}`;
      }
    }
  }

  #isInheritedChange({ read, value, testFile }: Remembered): boolean {
    return testFile < this.#testFile && read() !== value;
  }

  /** Notes each place where Node looks for a package, up to the one that has it. */
  notePackage(specifier: string, from: string): void {
    if (/^#|:/.test(specifier)) return;
    for (const folder of ancestors(from)) {
      if (basename(folder) === 'node_modules') continue;
      if (this.#noteConfiguration(join(folder, 'node_modules', packageNameOf(specifier), 'package.json'))) return;
    }
  }

  /** Returns whether the file exists. */
  #noteConfiguration(path: string): boolean {
    let remembered = this.#configurations.get(path);
    if (!remembered) {
      const { version, changedAt } = stampOf(path);
      remembered = { read: () => stampOf(path).version, value: version, testFile: this.#testFile };
      if (version && !isInPackage(path)) remembered.meaning = meaningOf(path);
      this.#configurations.set(path, remembered);
      this.#hasWrittenConfiguration ||= changedAt > this.#startedAt;
    }
    return remembered.value !== '';
  }

  /** Why no further file can be sure of the right modules. */
  change(): string | undefined {
    for (const path of configurationFilesRead()) this.#noteConfiguration(path);
    const hasChanged = ({ read, value }: Remembered) => read() !== value;
    const configurations = [...this.#configurations].filter(([, remembered]) => hasChanged(remembered));
    const links = [...this.#links].filter(([, remembered]) => hasChanged(remembered));
    // Which of these the file has relied on is not known.
    for (const [path, { testFile }] of [...configurations.filter(([path]) => isInPackage(path)), ...links])
      if (testFile < this.#testFile) this.doubt ??= `a change to ${path}`;
    if (configurations.length > 0) return 'a changed package.json or tsconfig.json';
    if (links.length > 0) return 'a changed symbolic link';
    // Where one test writes a package, another is likely to write a different one in its place.
    return this.#hasWrittenConfiguration ? 'a package that was written during the run' : undefined;
  }

  #remember(read: Remembered['read']): Remembered {
    return { read, value: read(), testFile: this.#testFile };
  }

  #noteFolder(folder: string): void {
    if (this.#seen.has(folder)) return;
    this.#seen.add(folder);
    this.#noteConfiguration(join(folder, 'package.json'));
    this.#noteConfiguration(join(folder, 'tsconfig.json'));
    this.#noteFolder(dirname(folder));
  }
}
