// Scope analysis: finds each use of a name that is declared at the top level of a module, or nowhere in it.
import type { AnyNode, Class, Function as FunctionNode, Identifier, Pattern, Program } from 'acorn';

export interface Reference {
  readonly node: Identifier;
  /**
   * The expression that it is the subject of, where that matters: a call or a tagged template that calls it, a `typeof`
   * that tests it, or the shorthand property `{ name }`.
   */
  readonly holder: AnyNode | undefined;
  readonly isAssigned: boolean;
  /** Whether it may be evaluated after the module's top level has ended. */
  readonly isInFunction: boolean;
}

export type DeclarationKind = 'import' | 'var' | 'lexical';

export interface Scopes {
  /** The names that the top level declares. */
  readonly declared: ReadonlyMap<string, DeclarationKind>;
  /** The names that any scope declares. */
  readonly bound: ReadonlySet<string>;
  /** In the order of the source. The names in a list of exports are not among them. */
  readonly references: readonly Reference[];
  readonly importMetas: readonly AnyNode[];
  /** Each `this` that belongs to no function or class. */
  readonly topLevelThis: readonly AnyNode[];
  /** The first `await` outside a function. */
  readonly topLevelAwait: AnyNode | undefined;
}

/** The variables that a pattern declares. */
export function namesIn(pattern: Pattern | null | undefined): Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'ObjectPattern':
      return pattern.properties.flatMap((each) => namesIn(each.type === 'Property' ? each.value : each));
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    default:
      return [];
  }
}

interface Scope {
  readonly parent?: Scope;
  readonly names: Map<string, DeclarationKind>;
  /** Whether a `var` inside it belongs to it. */
  readonly holdsVars: boolean;
  readonly isInFunction: boolean;
  readonly hasThis: boolean;
}

type Visit = (node: AnyNode, scope: Scope, as?: string) => void;
type Walker = (node: AnyNode, scope: Scope, visit: Visit) => void;
type Walkers = { [Node in AnyNode as Node['type']]?: (node: Node, scope: Scope, visit: Visit) => void };

const inside = (parent: Scope, own?: Partial<Scope>): Scope => ({
  ...parent,
  parent,
  names: new Map(),
  holdsVars: false,
  ...own,
});

const varScopeOf = (scope: Scope): Scope => (scope.holdsVars || !scope.parent ? scope : varScopeOf(scope.parent));

const isHiddenIn = (scope: Scope, name: string): boolean =>
  scope.parent !== undefined && (scope.names.has(name) || isHiddenIn(scope.parent, name));

export function scopesOf(program: Program): Scopes {
  const walk = require('acorn-walk') as typeof import('acorn-walk');
  const base = walk.base as unknown as Record<string, Walker>;
  const top: Scope = { names: new Map(), holdsVars: true, isInFunction: false, hasThis: false };
  const uses: { node: Identifier; scope: Scope; isAssigned: boolean }[] = [];
  const declarations = new Set<Identifier>();
  const holders = new Map<AnyNode, AnyNode>();
  const updated = new Set<AnyNode>();
  const importMetas: AnyNode[] = [];
  const topLevelThis: AnyNode[] = [];
  let topLevelAwait: AnyNode | undefined;

  function declare(pattern: Pattern | null | undefined, scope: Scope, kind: DeclarationKind = 'lexical'): void {
    for (const name of namesIn(pattern)) {
      declarations.add(name);
      scope.names.set(name.name, kind);
    }
  }

  function noteAwait(node: AnyNode, scope: Scope): void {
    if (!scope.isInFunction) topLevelAwait ??= node;
  }

  /** A walker that calls `note`, and then visits the node's children in the scope that it returns, if any. */
  const noting =
    <Node extends AnyNode>(note: (node: Node, scope: Scope) => Scope | undefined) =>
    (node: Node, scope: Scope, visit: Visit): void =>
      base[node.type]?.(node, note(node, scope) ?? scope, visit);

  const block = noting((_, scope) => inside(scope));
  const holding = <Node extends AnyNode>(subjectOf: (node: Node) => AnyNode | false) =>
    noting<Node>((node) => {
      const subject = subjectOf(node);
      if (subject) holders.set(subject, node);
      return undefined;
    });

  /** A declaration's name belongs to the scope around it, and an expression's to the expression itself. */
  function named(node: AnyNode & (FunctionNode | Class), scope: Scope): Scope {
    const own = inside(scope);
    if (node.type.endsWith('Declaration')) declare(node.id, scope);
    declare(node.id, own);
    return own;
  }

  function visitFunction(node: AnyNode & FunctionNode, scope: Scope, visit: Visit): void {
    const hasThis = scope.hasThis || node.type !== 'ArrowFunctionExpression';
    // A function that assigns to its own declared name changes the variable outside it.
    const outer = node.type === 'FunctionDeclaration' ? scope : named(node, scope);
    if (outer === scope) declare(node.id, scope);
    const parameters = inside(outer, { isInFunction: true, hasThis });
    for (const parameter of node.params) declare(parameter, parameters);
    for (const parameter of node.params) visit(parameter, parameters, 'Pattern');
    visit(node.body, inside(parameters, { holdsVars: true }), node.expression ? 'Expression' : 'Statement');
  }

  const walkers: Walkers & Record<'VariablePattern', (node: Identifier, scope: Scope) => void> = {
    Identifier: (node, scope) => void uses.push({ node, scope, isAssigned: updated.has(node) }),
    VariablePattern: (node, scope) => void (declarations.has(node) || uses.push({ node, scope, isAssigned: true })),
    ThisExpression: (node, scope) => void (scope.hasThis || topLevelThis.push(node)),
    MetaProperty: (node) => void (node.meta.name === 'import' && importMetas.push(node)),
    ImportDeclaration(node) {
      for (const { local } of node.specifiers) declare(local, top, 'import');
    },
    VariableDeclaration: noting((node, scope) => {
      if (node.kind === 'await using') noteAwait(node, scope);
      for (const { id } of node.declarations) {
        if (node.kind === 'var') declare(id, varScopeOf(scope), 'var');
        else declare(id, scope);
      }
      return undefined;
    }),
    FunctionDeclaration: visitFunction,
    FunctionExpression: visitFunction,
    ArrowFunctionExpression: visitFunction,
    ClassDeclaration: noting(named),
    ClassExpression: noting(named),
    PropertyDefinition(node, scope, visit) {
      if (node.computed) visit(node.key, scope, 'Expression');
      if (node.value) visit(node.value, inside(scope, { isInFunction: true, hasThis: true }), 'Expression');
    },
    StaticBlock: noting((_, scope) => inside(scope, { holdsVars: true, hasThis: true })),
    BlockStatement: block,
    ForStatement: block,
    ForInStatement: block,
    ForOfStatement: noting((node, scope) => {
      if (node.await) noteAwait(node, scope);
      return inside(scope);
    }),
    SwitchStatement(node, scope, visit) {
      visit(node.discriminant, scope, 'Expression');
      const cases = inside(scope);
      for (const each of node.cases) visit(each, cases);
    },
    CatchClause: noting((node, scope) => {
      const own = inside(scope);
      declare(node.param, own);
      return own;
    }),
    AwaitExpression: noting((node, scope) => void noteAwait(node, scope)),
    UpdateExpression: noting((node) => void updated.add(node.argument)),
    CallExpression: holding((node) => node.callee),
    TaggedTemplateExpression: holding((node) => node.tag),
    UnaryExpression: holding((node) => node.operator === 'typeof' && node.argument),
    Property: holding((node) => node.shorthand && node.value),
    ObjectPattern: noting((node) => {
      for (const each of node.properties) {
        if (each.type === 'Property' && each.shorthand) holders.set(namesIn(each.value)[0] ?? each, each);
      }
      return undefined;
    }),
  };
  // acorn-walk visits the target of `for (name of list)` as an expression.
  for (const type of ['ForInStatement', 'ForOfStatement'] as const) {
    const walker = walkers[type] as Walker;
    walkers[type] = (node: AnyNode & { left: AnyNode }, scope: Scope, visit: Visit) =>
      walker(node, scope, (child, inner, as) =>
        visit(child, inner, child === node.left && child.type !== 'VariableDeclaration' ? 'Pattern' : as),
      );
  }
  walk.recursive(program, top, walkers as never);

  const references = uses
    .filter(({ node, scope }) => !isHiddenIn(scope, node.name))
    .map(({ node, scope, isAssigned }) => ({
      node,
      holder: holders.get(node),
      isAssigned,
      isInFunction: scope.isInFunction,
    }));
  const bound = new Set(Array.from(declarations, ({ name }) => name));
  return { declared: top.names, bound, references, importMetas, topLevelThis, topLevelAwait };
}
