// Node remembers each package.json and each real path for as long as the process lives, and cannot be told to forget.
// tsr's loader does the same with tsconfig.json. This notices when something that they remember is no longer true.
import { basename, dirname, extname, join } from 'node:path';
import { attempt } from '../../common/errors.js';
import { ancestors, packageNameOf } from '../../common/paths.js';
import { isInPackage, realpathSync } from '../../loader/files.js';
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
}

export interface StaleChange {
  cause: string;
  /** An earlier test file had read it, so the present one may have been given what is no longer true. */
  isInherited: boolean;
}

export class Staleness {
  readonly #seen = new Set<string>();
  readonly #configurations = new Map<string, Remembered>();
  readonly #links = new Map<string, Remembered>();
  #testFile = 0;
  #startedAt = 0;
  #hasWrittenConfiguration = false;

  nextTestFile(): void {
    this.#testFile++;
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
      this.#configurations.set(path, remembered);
      this.#hasWrittenConfiguration ||= changedAt > this.#startedAt;
    }
    return remembered.value !== '';
  }

  change(): StaleChange | undefined {
    for (const path of configurationFilesRead()) this.#noteConfiguration(path);
    for (const [cause, all] of [
      ['a changed package.json or tsconfig.json', this.#configurations],
      ['a changed symbolic link', this.#links],
    ] as const) {
      for (const { read, value, testFile } of all.values()) {
        if (read() !== value) return { cause, isInherited: testFile < this.#testFile };
      }
    }
    // Where one test writes a package, another is likely to write a different one in its place.
    return this.#hasWrittenConfiguration
      ? { cause: 'a package written during the run', isInherited: false }
      : undefined;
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
