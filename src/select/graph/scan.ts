// Reads from the text of one module what it loads, and whether that is all it can depend on.
//
// It follows each capability, such as `require` or `process`, from where it appears to where it is used:
// `require('./a.js')` and `process.env` are understood, `names.map(require)` and `process[name]` are not. One use that
// is not understood makes the module open.
import type { AnyNode, CallExpression, ExportAllDeclaration, ExportNamedDeclaration, Pattern } from 'acorn';
import { withoutByteOrderMark } from '../../common/text.js';
import { keyText, literalText } from '../../syntax/facts.js';
import {
  type Capability,
  capabilityOfModule,
  GLOBAL_CAPABILITIES,
  memberOf,
  NATIVE_READERS,
  OPENING_NAMES,
} from './capabilities.js';
import { Reach } from './reach.js';
import { type CompilerOptions, SyntaxTree } from './syntax.js';

export interface Scan {
  /** The specifiers of `import`, `export … from`, `require` and `mock.module`. */
  imports: string[];
  /** Other text that may name a file, as in `fork('../server.js')`. */
  mentions: string[];
  reach: Reach;
}

const LOOKS_LIKE_PATH = /^\.\.?\/.*\w$|^[\w@.-][\w@./-]*\.\w+$|^\.\w+$/;
/** Called with an object and a name, these use that member only. */
const MEMBER_FUNCTIONS = /^(?:method|getter|setter|property|defineProperty|getOwnPropertyDescriptor|hasOwn)$/;

const isFunction = ({ type }: AnyNode): boolean => type.includes('Function');

const memberName = (node: AnyNode): string | undefined =>
  node.type === 'MemberExpression' ? keyText(node.property, node.computed) : undefined;

const isMockModule = (callee: AnyNode): boolean =>
  callee.type === 'MemberExpression' &&
  memberName(callee) === 'module' &&
  (memberName(callee.object) ?? keyText(callee.object)) === 'mock';

const namesOwnFile = (node: AnyNode | undefined): boolean =>
  node?.type === 'MemberExpression'
    ? node.object.type === 'MetaProperty' && /^(?:url|filename)$/.test(memberName(node) ?? '')
    : node?.type === 'Identifier' && node.name === '__filename';

/** `Function` or its async kin without the name, as in `Object.getPrototypeOf(async () => {}).constructor`. */
function isFunctionConstructor(node: AnyNode): boolean {
  if (node.type !== 'MemberExpression' || memberName(node) !== 'constructor') return false;
  const { object } = node;
  const candidates = object.type === 'CallExpression' ? object.arguments : [object];
  return candidates.some(isFunction) || memberName(object) === 'constructor';
}

class Scanner {
  readonly imports: string[] = [];
  readonly mentions: string[] = [];
  isOpen = false;
  readonly #followed = new Set<string>();
  readonly #exported: ReadonlySet<string | undefined>;

  constructor(private readonly tree: SyntaxTree) {
    const exports = tree.nodes.flatMap((node) => (node.type === 'ExportNamedDeclaration' && !node.source ? node : []));
    this.#exported = new Set(exports.flatMap(({ specifiers }) => specifiers.map(({ local }) => keyText(local))));
    for (const node of tree.nodes) this.#visit(node);
    for (const [name, capability] of GLOBAL_CAPABILITIES) {
      for (const read of tree.globalReadsOf(name)) this.#use(read, capability);
    }
    // Outside a function, `arguments` holds CommonJS's `require` and `module`.
    const hasArguments = ({ type }: AnyNode) => type.startsWith('Function');
    this.isOpen ||= tree.readsOf('arguments').some((read) => !tree.ancestorsOf(read).some(hasArguments));
  }

  #visit(node: AnyNode): void {
    if (node.type === 'ImportDeclaration') {
      const capability = this.#load(node.source);
      for (const each of node.specifiers) {
        const name = each.type === 'ImportSpecifier' ? keyText(each.imported) : 'default';
        if (capability) this.#member(capability, name, (member) => this.#bind(each.local, member));
      }
    } else if (node.type === 'ExportAllDeclaration' || node.type === 'ExportNamedDeclaration') this.#reexport(node);
    else if (node.type === 'ImportExpression') {
      const capability = this.#load(node.source);
      const parent = this.tree.parentOf(node);
      if (capability && parent?.type === 'AwaitExpression') this.#use(parent, capability);
      else if (capability) this.isOpen = true;
    } else if (node.type === 'MetaProperty' && node.meta.name === 'import') this.#use(node, 'import.meta');
    else if (isFunctionConstructor(node)) this.isOpen = true;
    else if (node.type === 'CallExpression' && isMockModule(node.callee)) this.#load(node.arguments[0]);
    else if (node.type === 'CallExpression' || node.type === 'NewExpression')
      this.mentions.push(...node.arguments.flatMap((each) => literalText(each)?.match(LOOKS_LIKE_PATH) ?? []));
  }

  /** Returns the capability that the loaded module is, if it is one. */
  #load(source: AnyNode | undefined): Capability | undefined {
    const specifier = literalText(source);
    const capability = capabilityOfModule(specifier ?? '');
    if (specifier === undefined) this.isOpen = true;
    else if (!capability) this.imports.push(specifier);
    return capability;
  }

  #reexport(node: ExportAllDeclaration | ExportNamedDeclaration): void {
    const capability = node.source && this.#load(node.source);
    if (!capability) return;
    if (node.type === 'ExportAllDeclaration') this.isOpen = true;
    else for (const { local } of node.specifiers) this.#member(capability, keyText(local), (it) => this.#escape(it));
  }

  /** The value goes where it cannot be followed. Helpers pass `test` around, and have no use for its `run`. */
  #escape(capability: Capability): void {
    this.isOpen ||= capability !== 'node:test';
  }

  #member(capability: Capability, name: string | undefined, follow: (member: Capability) => void): void {
    const member = memberOf(capability, name);
    if (member === 'unknown') this.isOpen = true;
    else if (member !== 'harmless') follow(member);
  }

  /** Every variable of the name counts as the capability, whatever its scope. That errs towards open. */
  #bind(target: Pattern, capability: Capability): void {
    if (target.type === 'ObjectPattern') {
      for (const each of target.properties) {
        if (each.type === 'RestElement') this.#escape(capability);
        else this.#member(capability, keyText(each.key, each.computed), (member) => this.#bind(each.value, member));
      }
    } else if (target.type !== 'Identifier' || this.#exported.has(target.name)) this.#escape(capability);
    else if (!this.#followed.has(`${target.name} ${capability}`)) {
      this.#followed.add(`${target.name} ${capability}`);
      for (const read of this.tree.readsOf(target.name)) this.#use(read, capability);
    }
  }

  /** Looks at what becomes of `node`, whose value is the capability. */
  #use(node: AnyNode, capability: Capability): void {
    const [parent, second, third] = this.tree.ancestorsOf(node);
    switch (parent?.type) {
      case 'BinaryExpression':
      case 'UnaryExpression':
      case 'ExpressionStatement':
      case 'IfStatement':
        break;
      case 'ChainExpression':
      case 'SequenceExpression':
        this.#use(parent, capability);
        break;
      case 'ConditionalExpression':
        if (parent.test !== node) this.#use(parent, capability);
        break;
      case 'LogicalExpression':
        if (parent.operator !== '&&' || parent.left !== node) this.#use(parent, capability);
        break;
      case 'MemberExpression':
        if (second?.type === 'UnaryExpression' && second.operator === 'delete') break;
        if (parent.object === node) this.#member(capability, memberName(parent), (it) => this.#use(parent, it));
        break;
      case 'VariableDeclarator':
        if (third?.type === 'ExportNamedDeclaration') this.#escape(capability);
        this.#bind(parent.id, capability);
        break;
      case 'CallExpression':
        this.#call(parent, node, capability);
        break;
      default:
        this.#escape(capability);
    }
  }

  #call(call: CallExpression, node: AnyNode, capability: Capability): void {
    const [first, second] = call.arguments;
    if (node === first && MEMBER_FUNCTIONS.test(memberName(call.callee) ?? ''))
      this.#member(capability, literalText(second), (member) => this.#escape(member));
    else if (node !== call.callee) this.#escape(capability);
    else if (capability === 'createRequire' && namesOwnFile(first)) this.#use(call, 'require');
    else if ((capability === 'require' || capability === 'resolve') && second === undefined) {
      const loaded = this.#load(first);
      if (loaded) this.#use(call, loaded);
    } else this.#escape(capability);
  }
}

export function scanModule(text: string, path: string, options: CompilerOptions = {}): Scan {
  const least = NATIVE_READERS.test(text) ? Reach.anywhere : OPENING_NAMES.test(text) ? Reach.open : Reach.closed;
  try {
    const { imports, mentions, isOpen } = new Scanner(new SyntaxTree(withoutByteOrderMark(text), path, options));
    return { imports, mentions, reach: Math.max(least, isOpen ? Reach.open : Reach.closed) };
  } catch {
    return { imports: [], mentions: [], reach: Math.max(least, Reach.open) };
  }
}
