// The code that puts a module's exports on `exports`, in either of the styles that commonjs.ts describes.
import type { AnyNode } from 'acorn';
import { obtain } from '../../common/memoized.js';
import { type Edit, insertion, replacement } from '../../syntax/edits.js';
import { declaredBy, type Facts } from '../../syntax/facts.js';
import { namesIn, type Reference } from '../../syntax/scopes.js';
import { HELPERS } from './helpers-name.js';
import { memberOf } from './type-imports.js';

/** A variable, function or class of the module's own. */
interface Exported {
  /** The names that it is exported by. */
  names: string[];
  /** Whether the module reads and assigns it as a property of `exports`. */
  isProperty: boolean;
  /** The statement that gives it its value. Undefined for a `var` in a block, or one declared twice. */
  statement: AnyNode | undefined;
}

const withoutExport = (node: AnyNode): AnyNode => ('declaration' in node && node.declaration) || node;

const isHoisted = (node: AnyNode | undefined): boolean =>
  node !== undefined && withoutExport(node).type === 'FunctionDeclaration';

export class CommonJSExports {
  readonly #own = new Map<string, Exported>();
  readonly #assigned: Reference[];
  readonly #statements = new Map<string, AnyNode | undefined>();
  /** The names that must be there from the start, as an `export *` may come first and must not take them. */
  readonly #reserved: string[] = [];
  readonly #hoisted: string[] = [];

  /** `object` is the name by which the code reaches `exports`. */
  constructor(
    private readonly facts: Facts,
    private readonly object: string,
    private readonly assigns: boolean,
  ) {
    this.#assigned = facts.references.filter(({ isAssigned }) => isAssigned);
    for (const node of facts.program.body.map(withoutExport)) {
      for (const { name } of declaredBy(node))
        this.#statements.set(name, this.#statements.has(name) ? undefined : node);
    }
  }

  /** Exports the module's `local` as `name`. `declaration` is given where the `export` statement holds it. */
  add(name: string, local: string, declaration?: AnyNode): void {
    const statement = declaration ?? this.#statements.get(local);
    const exported = obtain(this.#own, local, () => ({ names: [], isProperty: false, statement }));
    exported.names.push(name);
    exported.isProperty ||=
      declaration?.type === 'VariableDeclaration' || this.#assigned.some(({ node }) => node.name === local);
  }

  /** Exports a value of another module. Gives the code for the place of the `export` statement. */
  getter(name: string, value: string): string {
    if (this.assigns) {
      this.#reserved.push(name);
      return this.#getterCode(name, value);
    }
    this.#hoisted.push(this.#getterCode(name, value));
    return '';
  }

  /** The code for `export * from`. */
  all(module: string): string {
    return `${HELPERS}.exportStar(${this.object}, ${module});`;
  }

  /** What stands for a use of an exported variable, if anything does. */
  memberFor({ node }: Reference): string | undefined {
    const exported = this.#own.get(node.name);
    if (!exported?.isProperty || !this.#isAssignedIn(exported)) return undefined;
    // The property has no value until the whole pattern that declares the variable has been evaluated.
    const declarators = exported.statement?.type === 'VariableDeclaration' ? exported.statement.declarations : [];
    const isInPattern = declarators.some(
      ({ id }) => id.start <= node.start && node.end <= id.end && namesIn(id).some(({ name }) => name === node.name),
    );
    return isInPattern ? undefined : memberOf(this.object, exported.names[0] ?? '');
  }

  /** Assigns each property as soon as its variable has a value. */
  edits(): Edit[] {
    const statements = new Set([...this.#own.values()].flatMap(({ statement }) => statement ?? []));
    return [...statements].flatMap((statement): Edit[] => {
      if (statement.type !== 'VariableDeclaration') {
        const locals = [...this.#own.keys()].filter((local) => this.#own.get(local)?.statement === statement);
        return isHoisted(statement) ? [] : [insertion(statement.end, this.#assignments(locals))];
      }
      return statement.declarations.map(({ id, end }, index) => {
        const text = this.#assignments(namesIn(id).map(({ name }) => name));
        const next = statement.declarations[index + 1];
        if (!next) return insertion(statement.end, text);
        return replacement({ start: end, end: next.start }, `;${text} ${statement.kind} `);
      });
    });
  }

  prelude(): string {
    if (!this.facts.hasExports) return '';
    const [reserved, code] = [[...this.#reserved], [...this.#hoisted]];
    const live: string[] = [];
    for (const [local, exported] of this.#own) {
      const { names, isProperty, statement } = exported;
      const [first = '', ...others] = names;
      if (!this.#isAssignedIn(exported)) code.push(...names.map((name) => this.#getterCode(name, local)));
      else {
        if (isHoisted(statement)) code.push(this.#assignments([local]));
        else reserved.push(...(isProperty ? [first] : names));
        if (isProperty) code.push(...others.map((name) => this.#getterCode(name, memberOf(this.object, first))));
        if (this.#assigned.some((use) => use.isInFunction && use.node.name === local)) live.push(first);
      }
    }
    const start = `${HELPERS}.startExports(${this.object}, ${JSON.stringify(reserved)}, ${JSON.stringify(live)});`;
    // The namespace of an ES module lists its names in order.
    return [start, ...(this.assigns ? code : code.sort())].join(' ');
  }

  #isAssignedIn({ statement }: Exported): boolean {
    return this.assigns && statement !== undefined;
  }

  #getterCode(name: string, value: string): string {
    return `${HELPERS}.exportGetter(${this.object}, ${JSON.stringify(name)}, () => ${value});`;
  }

  #assignments(locals: string[]): string {
    const each = locals.flatMap((local) => {
      const exported = this.#own.get(local);
      if (!exported || !this.#isAssignedIn(exported)) return [];
      const names = exported.isProperty ? exported.names.slice(0, 1) : exported.names;
      return names.map((name) => ` ${memberOf(this.object, name)} = ${local};`);
    });
    return each.join('');
  }
}
