// The test files that the settings give each part, whatever the command line asks for.
import { isWithin } from '../../common/glob.js';
import { obtain } from '../../common/memoized.js';
import { type FindOptions, readPatterns, searchDefaultNames, searchPattern } from '../find.js';
import { ownerOf, type Package, type Part } from './parts.js';

export interface Configured {
  /** By absolute path, what found each file: one of the patterns, or undefined for the default names. */
  readonly files: Map<string, string | undefined>;
  /** The part's own patterns that match no file, and those among them that are plain paths. */
  readonly unmatched: string[];
  readonly missing: string[];
}

/** A named project without patterns of its own has those of its package. The exclusions of both hold. */
export function patternsOf({ package: { folder, configuration }, name, settings }: Part) {
  const ofPackage = readPatterns(configuration.files ?? [], folder);
  const own = name === undefined ? ofPackage : readPatterns(settings.files ?? [], folder);
  return {
    wanted: own.wanted.length > 0 ? own.wanted : ofPackage.wanted,
    isExcluded: (path: string) => own.isExcluded(path) || ofPackage.isExcluded(path),
  };
}

export class ConfiguredFiles {
  readonly #found = new Map<Part, Configured>();
  readonly #own = new Map<Part, Configured>();
  readonly #grouped = new Map<Part, Map<Package | undefined, [string, string | undefined][]>>();

  constructor(
    private readonly parts: readonly Part[],
    private readonly packages: readonly Package[],
    private readonly search: Omit<FindOptions, 'cwd'>,
  ) {}

  /** Searches the disk when it is first asked about a part. */
  of(part: Part): Configured {
    return part.name === undefined ? obtain(this.#own, part, () => this.#ofUnnamed(part)) : this.#find(part);
  }

  /** Whether the part takes the default names. In a package with named projects, only they do. */
  takesDefaults(part: Part): boolean {
    const { searches, configuration } = part.package;
    return (
      searches && patternsOf(part).wanted.length === 0 && (part.name !== undefined || !configuration.projects?.size)
    );
  }

  /** The package inside `part`'s own that holds the path, if there is one. */
  innerPackageOf(path: string, { package: own }: Part): Package | undefined {
    const owner = ownerOf(path, this.packages);
    return owner && owner !== own && isWithin(own.folder, owner.folder) ? owner : undefined;
  }

  #find(part: Part): Configured {
    return obtain(this.#found, part, () => {
      const { wanted, isExcluded } = patternsOf(part);
      const found: Configured = { files: new Map(), unmatched: [], missing: [] };
      const options: FindOptions = {
        ...this.search,
        cwd: part.package.folder,
        unmatched: (pattern) => found.unmatched.push(pattern),
        missing: (pattern) => found.missing.push(pattern),
      };
      const add = (paths: string[], pattern?: string) => {
        for (const path of paths) if (!isExcluded(path)) found.files.set(path, pattern);
      };
      for (const pattern of wanted) add(searchPattern(pattern, options), pattern);
      if (this.takesDefaults(part)) {
        const defaults = part.settings.dialect?.findTestFiles() ?? searchDefaultNames(options);
        add(defaults.filter((path) => !this.innerPackageOf(path, part)));
      }
      return found;
    });
  }

  #byInnerPackage(part: Part) {
    return obtain(this.#grouped, part, () => {
      const groups = new Map<Package | undefined, [string, string | undefined][]>();
      for (const file of this.#find(part).files)
        obtain(groups, this.innerPackageOf(file[0], part), () => []).push(file);
      return groups;
    });
  }

  /**
   * A file runs with the settings of the package that it lies in, also when the pattern that matches it is that of the
   * root. It runs in a named project, if one has it, and then not without one as well.
   */
  #ofUnnamed(part: Part): Configured {
    const found = this.#find(part);
    const { isExcluded } = patternsOf(part);
    const handedOver = this.parts
      .filter((each) => each.name === undefined && each.package.configuration.files)
      .filter((each) => each !== part && isWithin(each.package.folder, part.package.folder))
      .flatMap((each) => this.#byInnerPackage(each).get(part.package) ?? [])
      .filter(([path]) => !isExcluded(path));
    const named = this.parts.filter((each) => each.package === part.package && each.name !== undefined);
    const isElsewhere = (path: string) =>
      this.innerPackageOf(path, part) !== undefined || named.some((each) => this.#find(each).files.has(path));
    return { ...found, files: new Map([...handedOver, ...found.files].filter(([path]) => !isElsewhere(path))) };
  }
}
