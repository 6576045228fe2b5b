// Rewrites the `import` and `export` statements of a module as calls of its `Linker`, and each use of an imported name
// as a property of the imported module. That is why a spy on an export is seen by importers, and why an import of a
// missing name is undefined, as under Vite.
import type { AnyNode, ExportDefaultDeclaration, ModuleDeclaration } from 'acorn';
import { type Edit, insertion, replacement } from '../../syntax/edits.js';
import { declaredBy, keyText, literalText } from '../../syntax/facts.js';

/** The parameter through which generated code reaches its `Linker`. */
export const LINKER = '__linker';
/** Vite's name. It becomes the `name` of an anonymous default export, which React's messages and snapshots show. */
const DEFAULT_EXPORT = '__vite_ssr_export_default__';

const GAP = String.raw`(?:\s|/\*[^]*?\*/|//.*\n)*`;
const EXPORT_DEFAULT = new RegExp(`export${GAP}default`, 'y');

export interface ImportStatement {
  readonly node: AnyNode;
  readonly specifier: string;
  /** What takes its place. */
  readonly code: string;
}

export interface Links {
  readonly imports: ImportStatement[];
  /** For each imported name, the expression that stands for it. */
  readonly bindings: Map<string, string>;
  /** The call that defines all exports. It comes first, so that a cyclic import finds them. */
  readonly exportsCode: string;
  /** These take the keywords off the declarations that are exported. */
  readonly edits: Edit[];
}

const member = (object: string, name = ''): string =>
  /^[a-z_$][\w$]*$/i.test(name) ? `${object}.${name}` : `${object}[${JSON.stringify(name)}]`;

/** Gives the variable that holds the default export. */
function unexportDefault({ start, end, declaration }: ExportDefaultDeclaration, code: string, edits: Edit[]): string {
  EXPORT_DEFAULT.lastIndex = start;
  const keywords = { start, end: start + (EXPORT_DEFAULT.exec(code)?.[0].length ?? 0) };
  const [named] = declaredBy(declaration);
  edits.push(replacement(keywords, named ? ';' : `const ${DEFAULT_EXPORT} =`));
  if (!named) edits.push(insertion(end, ';'));
  return named?.name ?? DEFAULT_EXPORT;
}

export function linksOf(statements: readonly AnyNode[], code: string): Links {
  const imports: ImportStatement[] = [];
  const bindings = new Map<string, string>();
  const edits: Edit[] = [];
  /** For each exported name, a variable of this module, or an expression if it comes from another. */
  const exported = new Map<string, string>();

  function addImport(node: ModuleDeclaration & { source?: AnyNode | null }, reexportsAll = false): string {
    const [variable, specifier] = [`__import${imports.length}`, literalText(node.source) ?? ''];
    const request = `const ${variable} = await ${LINKER}.import(${JSON.stringify(specifier)});`;
    imports.push({ node, specifier, code: reexportsAll ? `${request}${LINKER}.exportAll(${variable});` : request });
    return variable;
  }

  for (const node of statements) {
    if (node.type === 'ImportDeclaration') {
      const variable = addImport(node);
      for (const each of node.specifiers) {
        const name = each.type === 'ImportSpecifier' ? keyText(each.imported) : 'default';
        bindings.set(each.local.name, each.type === 'ImportNamespaceSpecifier' ? variable : member(variable, name));
      }
    } else if (node.type === 'ExportAllDeclaration') {
      const variable = addImport(node, !node.exported);
      if (node.exported) exported.set(keyText(node.exported) ?? '', variable);
    } else if (node.type === 'ExportDefaultDeclaration') {
      exported.set('default', unexportDefault(node, code, edits));
    } else if (node.type === 'ExportNamedDeclaration') {
      const variable = node.source && addImport(node);
      if (!variable) edits.push(replacement({ start: node.start, end: node.declaration?.start ?? node.end }, ';'));
      for (const { name } of declaredBy(node.declaration)) exported.set(name, name);
      for (const each of node.specifiers) {
        const local = keyText(each.local) ?? '';
        exported.set(keyText(each.exported) ?? '', variable ? member(variable, local) : local);
      }
    }
  }
  // In a cycle, an export may be read before it is initialized.
  const getters = Array.from(
    exported,
    ([name, value]) => `[${JSON.stringify(name)},()=>{try{return ${bindings.get(value) ?? value}}catch{}}]`,
  );
  return { imports, bindings, edits, exportsCode: getters.length > 0 ? `${LINKER}.export([${getters}]);` : '' };
}
