// Imported names that may be only types, which `tsc` drops because it can see into the other file.
import type { AnyNode, ImportDeclaration } from 'acorn';
import { type Edit, referenceEdit, replacement } from '../../syntax/edits.js';
import { keyText } from '../../syntax/facts.js';
import { HELPERS } from './helpers-name.js';
import type { JavaScript } from './javascript.js';

export type ImportSpecifier = ImportDeclaration['specifiers'][number];

/** The name that a specifier takes from the other module. Undefined for `* as name`. */
export function importedName(specifier: ImportSpecifier): string | undefined {
  if (specifier.type === 'ImportNamespaceSpecifier') return undefined;
  return specifier.type === 'ImportSpecifier' ? keyText(specifier.imported) : 'default';
}

export const memberOf = (object: string, name: string): string =>
  /^[\w$]+$/.test(name) && !/^\d/.test(name) ? `${object}.${name}` : `${object}[${JSON.stringify(name)}]`;

/** Gives names that `code` does not have. They show in errors, so they follow `tsc`: `cart_1` for `./cart`. */
export function nameMaker(code: string): (specifier: string) => string {
  const made = new Set<string>();
  return (specifier) => {
    const stem = specifier.replace(/^.*\//, '').replace(/\W|^(?=\d)/g, '_');
    let number = 1;
    while (made.has(`${stem}_${number}`) || code.includes(`${stem}_${number}`)) number++;
    made.add(`${stem}_${number}`);
    return `${stem}_${number}`;
  };
}

/** The imported names that no code uses, apart from the metadata of decorators. */
export function possibleTypes(script: JavaScript): Set<string> {
  if (!script.mayImportTypes) return new Set();
  const { program, declared, references } = script.facts();
  const metadata: AnyNode[] = [];
  if (script.usesHelpers) {
    (require('acorn-walk') as typeof import('acorn-walk')).simple(program, {
      CallExpression(call) {
        if (script.code.startsWith(`${HELPERS}.decorateMetadata(`, call.start)) metadata.push(call);
      },
    });
  }
  const names = new Set([...declared.keys()].filter((name) => declared.get(name) === 'import'));
  for (const { node } of references) {
    if (names.has(node.name) && !metadata.some(({ start, end }) => start < node.start && node.end < end))
      names.delete(node.name);
  }
  for (const statement of program.body) {
    if (statement.type !== 'ExportNamedDeclaration' || statement.source) continue;
    for (const { local } of statement.specifiers) names.delete(keyText(local) ?? '');
  }
  return names;
}

/** An ES module cannot import a name that is not exported. So a possible type is read from the namespace, if at all. */
export function typeImportEdits(script: JavaScript): Edit[] {
  const types = possibleTypes(script);
  if (types.size === 0) return [];
  const { code } = script;
  const { program, references } = script.facts();
  const makeName = nameMaker(code);
  const members = new Map<string, string>();
  const statements = program.body.flatMap((node) => {
    if (node.type !== 'ImportDeclaration') return [];
    const isDropped = (each: ImportSpecifier) => types.has(each.local.name) && importedName(each) !== undefined;
    if (!node.specifiers.some(isDropped)) return [];
    const from = code.slice(node.source.start, node.end);
    const namespace = makeName(String(node.source.value));
    const kept = node.specifiers.flatMap((each) => {
      const [name, local] = [importedName(each), each.local.name];
      if (name === undefined) return `import * as ${local} from ${from}`;
      if (!isDropped(each)) return `import { ${JSON.stringify(name)} as ${local} } from ${from}`;
      members.set(local, memberOf(namespace, name));
      return [];
    });
    return replacement(node, [`import * as ${namespace} from ${from}`, ...kept].join(' '));
  });
  const uses = references.filter(({ node }) => members.has(node.name));
  return [...statements, ...uses.map((use) => referenceEdit(use, members.get(use.node.name) ?? ''))];
}
