// What a module imports and exports, and what it takes from outside.
import type { AnyNode, Identifier, Program } from 'acorn';
import { namesIn, type Reference, type Scopes, scopesOf } from './scopes.js';

/** How a module is tied to others. It is plain data, so it can be cached. */
export interface Links {
  /** The specifiers of its `import` and `export … from` statements. */
  readonly imports: string[];
  /** The specifiers that its top level passes to `require`. */
  readonly requires: string[];
  /** The names in its `export` statements, `default` among them. */
  readonly names: string[];
  /** The specifiers of its `export * from` statements. */
  readonly stars: string[];
  /** Whether it has a top-level `await`. */
  readonly awaits: boolean;
}

export interface Facts extends Scopes {
  readonly program: Program;
  readonly links: Links;
  readonly hasExports: boolean;
  /** Whether it has syntax that only an ES module may have. */
  readonly hasModuleSyntax: boolean;
  /** Whether it uses a name that it does not declare, without testing it by `typeof` as code for both formats does. */
  needs(name: string): boolean;
}

export function literalText(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === 'Literal' && typeof node.value === 'string') return node.value;
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0)
    return node.quasis[0]?.value.cooked ?? undefined;
  return undefined;
}

/** The name of a member, of a property or of what is imported. Undefined when it is computed. */
export const keyText = (key: AnyNode, computed = false): string | undefined =>
  key.type === 'Identifier' && !computed ? key.name : literalText(key);

/** The variables, function or class that a statement declares. */
export function declaredBy(node: AnyNode | null | undefined): Identifier[] {
  if (node?.type === 'VariableDeclaration') return node.declarations.flatMap(({ id }) => namesIn(id));
  return node?.type === 'FunctionDeclaration' || node?.type === 'ClassDeclaration' ? namesIn(node.id) : [];
}

function exportedBy(statement: AnyNode): (string | undefined)[] {
  if (statement.type === 'ExportDefaultDeclaration') return ['default'];
  if (statement.type === 'ExportAllDeclaration') return statement.exported ? [keyText(statement.exported)] : [];
  if (statement.type !== 'ExportNamedDeclaration') return [];
  const names = [...declaredBy(statement.declaration), ...statement.specifiers.map(({ exported }) => exported)];
  return names.map((name) => keyText(name));
}

const unique = (texts: (string | undefined)[]): string[] => [...new Set(texts.filter((text) => text !== undefined))];

export function factsOf(program: Program): Facts {
  const scopes = scopesOf(program);
  const { body } = program;
  const globalUses = (name: string): Reference[] =>
    scopes.declared.has(name) ? [] : scopes.references.filter(({ node }) => node.name === name);
  const required = ({ holder, isInFunction }: Reference) =>
    holder?.type === 'CallExpression' && !isInFunction ? literalText(holder.arguments[0]) : undefined;
  const links: Links = {
    imports: unique(body.map((each) => ('source' in each ? literalText(each.source) : undefined))),
    requires: unique(globalUses('require').map(required)),
    names: unique(body.flatMap(exportedBy)),
    stars: unique(
      body.map((each) =>
        each.type === 'ExportAllDeclaration' && !each.exported ? literalText(each.source) : undefined,
      ),
    ),
    awaits: scopes.topLevelAwait !== undefined,
  };
  const hasExports = body.some(({ type }) => type.startsWith('Export'));
  return {
    ...scopes,
    program,
    links,
    hasExports,
    hasModuleSyntax: hasExports || links.imports.length > 0 || links.awaits || scopes.importMetas.length > 0,
    needs(name) {
      const uses = globalUses(name);
      return uses.length > 0 && !uses.some(({ holder }) => holder?.type === 'UnaryExpression');
    },
  };
}
