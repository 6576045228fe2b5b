// The `classname` and `name` of a case: never empty, and unique as a pair, since GitLab keeps one case for each.
import { shortPath } from '../failure.js';
import { clip } from '../text/clip.js';
import type { Suite } from './suites.js';
import { asRead, LONGEST_ATTRIBUTE } from './xml.js';

/** Jenkins reads what is before the last dot as a package. So folders become packages, and no other dot stays. */
function classNameOf({ name, file, project }: Suite, cwd: string): string {
  const isPath = file !== null || /^\S+\.\w+$/.test(name);
  const parts = isPath ? [project ?? '', ...shortPath(file ?? name, cwd).split(/[\\/]/)] : [name];
  const named = parts.map((part) => asRead(part).trim()).filter((part) => !/^\.{0,2}$/.test(part));
  return named.map((part) => part.replaceAll('.', '_')).join('.') || 'tests';
}

export interface TestClass {
  readonly classname: string;
  /** The name, with a number if the class has it already. */
  claim(name: string): string;
}

function createClass(classname: string): TestClass {
  const uses = new Map<string, number>();
  return {
    classname,
    claim(given) {
      // A name that is cut leaves room for its number.
      const name = clip(asRead(given).trim(), LONGEST_ATTRIBUTE - 20) || 'test';
      let count = uses.get(name) ?? 1;
      let unique = name;
      while (uses.has(unique)) unique = `${name} (${++count})`;
      uses.set(unique, 1).set(name, count);
      return unique;
    },
  };
}

/** Suites with different names can come to the same class, and then share it. */
export function createClasses(cwd: string): (suite: Suite) => TestClass {
  const classes = new Map<string, TestClass>();
  return (suite) => {
    const classname = classNameOf(suite, cwd);
    const found = classes.get(classname) ?? createClass(classname);
    classes.set(classname, found);
    return found;
  };
}
