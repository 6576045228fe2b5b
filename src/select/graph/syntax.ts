// The syntax tree of a module, with each node's parent and the declarations that hide a global.
import type { AnyNode, Identifier } from 'acorn';
import { type CompilerOptions, toJavaScript } from '../../loader/compiler/javascript.js';
import { isSource } from '../../loader/files.js';
import { parseJavaScript } from '../../syntax/parse.js';
import { type Scopes, scopesOf } from '../../syntax/scopes.js';

export type { CompilerOptions };

function withoutTypes(source: string, file: string, { jsx, jsxImportSource }: CompilerOptions): string {
  if (!isSource(file)) return source;
  const automatic = jsx !== 'react' && (jsx !== undefined || jsxImportSource !== undefined);
  const options: CompilerOptions = {
    // Whether an unused import is dropped depends on more than the file, so every import but `import type` is kept.
    verbatimModuleSyntax: true,
    // Both kinds of decorator name the same variables, and this kind may stand on a parameter too.
    experimentalDecorators: true,
    jsx: automatic ? 'react-jsx' : 'react',
    jsxImportSource,
  };
  return toJavaScript({ source, file, options }).code;
}

export class SyntaxTree {
  /** Every node that is no identifier. */
  readonly nodes: AnyNode[] = [];
  readonly #parents = new Map<AnyNode, AnyNode | undefined>();
  readonly #reads = new Map<string, Identifier[]>();
  readonly #scopes: Scopes;

  /** Throws when the text does not parse. */
  constructor(text: string, path: string, options: CompilerOptions) {
    const { fullAncestor } = require('acorn-walk') as typeof import('acorn-walk');
    const program = parseJavaScript(withoutTypes(text, path, options), 'module');
    this.#scopes = scopesOf(program);
    fullAncestor(program, (node, _, ancestors, type) => {
      this.#parents.set(node, ancestors.at(-2));
      if (node.type !== 'Identifier') this.nodes.push(node);
      else if (type === 'VariablePattern') return;
      else if (this.#reads.has(node.name)) this.#reads.get(node.name)?.push(node);
      else this.#reads.set(node.name, [node]);
    });
  }

  parentOf(node: AnyNode): AnyNode | undefined {
    return this.#parents.get(node);
  }

  /** From the parent up. */
  ancestorsOf(node: AnyNode): AnyNode[] {
    const found: AnyNode[] = [];
    for (let each = this.parentOf(node); each; each = this.parentOf(each)) found.push(each);
    return found;
  }

  /** Every place that reads a variable of this name, in any scope. */
  readsOf(name: string): Identifier[] {
    return this.#reads.get(name) ?? [];
  }

  /** The reads of a name that no declaration in the module hides. A `var` leaves CommonJS's `require` as it is. */
  globalReadsOf(name: string): Identifier[] {
    const { declared, references } = this.#scopes;
    if ((declared.get(name) ?? 'var') !== 'var') return [];
    return references.flatMap(({ node, isAssigned }) => (node.name === name && !isAssigned ? node : []));
  }
}
