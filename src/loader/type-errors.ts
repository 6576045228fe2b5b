// Explains the errors of code that only a compiler which sees the whole program could have compiled. tsr compiles each
// file on its own, so it cannot tell that an imported name is a type, or an enum that exists only in a declaration.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { attempt } from '../common/errors.js';
import { packageNameOf } from '../common/paths.js';
import { isRelative, isTypeScript, nearestPackageFile, readFileSync } from './files.js';
import { compilesTypeScript } from './state.js';

/** A name that had no value, and the specifier that it was imported from, if any. */
interface Missing {
  name: string;
  specifier?: string | undefined;
  /** Whether the import itself failed. */
  isLinkError?: boolean;
}

const NOT_EXPORTED = /requested module '(?<specifier>.*?)' does not provide an export named '(?<name>[\w$]+)'/;
const NOT_IN_COMMONJS = /Named export '(?<name>[\w$]+)' not found\. The requested module '(?<specifier>.*?)'/;
const NOT_DEFINED = /^([\w$]+) is not defined$/;
const NO_MEMBER = /^Cannot read properties of undefined \(reading '([\w$]+)'\)$/;

const escaped = (name: string): string => name.replaceAll('$', '\\$');

function missingIn(message: string, file: string, line: number): Missing | undefined {
  const { name, specifier } = (NOT_EXPORTED.exec(message) ?? NOT_IN_COMMONJS.exec(message))?.groups ?? {};
  if (name) return { name, specifier, isLinkError: true };
  const [global, member] = [NOT_DEFINED, NO_MEMBER].map((pattern) => pattern.exec(message)?.[1]);
  if (!isTypeScript(file) || !(global ?? member)) return undefined;
  const source = readFileSync(file, 'utf8');
  // A chain such as `Shop.Size.Small` ends in the enum and its member.
  const start = global ? `(?=${escaped(global)}\\.)` : '';
  const chain = new RegExp(`(?<![\\w$.])${start}((?:[\\w$]+\\.)+)${member ? escaped(member) : '[\\w$]+'}(?![\\w$])`);
  const names = chain.exec(source.split('\n')[line - 1] ?? '')?.[1]?.split('.') ?? [];
  const [root, last] = [names[0], names.at(-2)];
  if (!root || !last) return undefined;
  if (global) return { name: last };
  const imported = new RegExp(`\\bimport\\b[^'";]*?\\b${escaped(root)}\\b[^'";]*?from\\s*['"](.*?)['"]`).exec(source);
  return imported ? { name: last, specifier: imported[1] } : undefined;
}

function* typeScriptIn(folder: string): Generator<string> {
  for (const entry of attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []) {
    const path = join(folder, entry.name);
    if (entry.isFile() && isTypeScript(path)) yield path;
    else if (entry.isDirectory() && !/^(?:\.|node_modules$)/.test(entry.name)) yield* typeScriptIn(path);
  }
}

/** The package that the specifier names, with its separate types, and then the importer's own. */
function foldersFor(specifier: string | undefined, importer: string): string[] {
  const name = specifier && !isRelative(specifier) ? packageNameOf(specifier) : undefined;
  const places = name === undefined ? [] : (createRequire(importer).resolve.paths(name) ?? []);
  const packages = places.flatMap((place) => [join(place, name ?? ''), join(place, '@types', name ?? '')]);
  return [...packages, dirname(nearestPackageFile(dirname(importer)) ?? importer)];
}

/** A sentence to add to the message of an error at a line of `file`, an absolute path. It searches the disk. */
export function explainMissingType(message: string, file: string, line: number): string | undefined {
  const missing = compilesTypeScript() && missingIn(message, file, line);
  if (!missing) return undefined;
  const { name, specifier, isLinkError } = missing;
  const declaration = new RegExp(`\\b(const\\s+enum|interface|type)\\s+${escaped(name)}\\s*(?:[{<=]|extends\\b)`);
  for (const folder of foldersFor(specifier, file)) {
    for (const path of typeScriptIn(folder)) {
      const kind = declaration.exec(readFileSync(path, 'utf8'))?.[1];
      if (kind?.startsWith('const'))
        return `${name} is a const enum that is only declared, in ${path}. Its values need the types of the whole program, and tsr compiles each file on its own, as under isolatedModules. Make it an enum in a .ts file, without declare, or test the output of tsc.`;
      if (kind && isLinkError)
        return `${name} is a type, declared in ${path}. tsr compiles each file on its own, as under isolatedModules, so an ES module must name it with import type or export type.`;
    }
  }
  return undefined;
}
