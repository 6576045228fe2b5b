// Turns the imports and exports of a module into CommonJS.
//
// There are two styles. In `tsc`'s, an export is a property that can be replaced, as by `mock.method`, and the module
// itself reads an exported variable from there. In that of an ES module and of tsx, an export is a getter.
import type { AnyNode, ExportDefaultDeclaration, ExportNamedDeclaration, ImportDeclaration } from 'acorn';
import { type Edit, insertion, referenceEdit, replacement } from '../../syntax/edits.js';
import { declaredBy, type Facts, keyText } from '../../syntax/facts.js';
import { CommonJSExports } from './commonjs-exports.js';
import { HELPERS } from './helpers-name.js';
import type { JavaScript } from './javascript.js';
import { importedName, memberOf, nameMaker, possibleTypes } from './type-imports.js';

export interface CommonJSStyle {
  /** Whether exports are in the style of `tsc`. */
  assignsExports: boolean;
  /** `esModuleInterop`. Without it, `import * as name` is the module itself, which may be a function or a class. */
  hasInterop: boolean;
  /** Whether a module is evaluated although nothing but types is imported from it. */
  keepsImports: boolean;
}

/** The code to put before a module's first line, and the changes to the rest. */
export interface Conversion {
  prelude: string;
  edits: Edit[];
}

const WRAPPER_NAMES = ['exports', 'require', 'module', '__filename', '__dirname'];
const DEFAULT_KEYWORDS = /export\s+default\s*/y;
const BEFORE_NAME = /(?:async\s+)?function\s*\*?|class/y;

function endOf(pattern: RegExp, code: string, start: number): number {
  pattern.lastIndex = start;
  return start + (pattern.exec(code)?.[0].length ?? 0);
}

class Converter {
  readonly #facts: Facts;
  readonly #edits: Edit[] = [];
  readonly #makeName: (specifier: string) => string;
  readonly #types: Set<string>;
  /** What stands for each imported name. */
  readonly #imported = new Map<string, string>();
  readonly #exports: CommonJSExports;
  readonly #require: string;
  #prelude = '';

  constructor(
    private readonly script: JavaScript,
    private readonly style: CommonJSStyle,
  ) {
    this.#facts = script.facts();
    this.#makeName = nameMaker(script.code);
    this.#types = style.keepsImports ? new Set() : possibleTypes(script);
    this.#require = this.#wrapperName('require');
    this.#exports = new CommonJSExports(this.#facts, this.#wrapperName('exports'), style.assignsExports);
  }

  convert(): Conversion {
    const { program, references, importMetas, topLevelThis, declared } = this.#facts;
    for (const node of program.body) if (node.type === 'ImportDeclaration') this.#import(node);
    for (const node of program.body) {
      if (node.type === 'ExportNamedDeclaration') this.#exportNamed(node);
      else if (node.type === 'ExportDefaultDeclaration') this.#exportDefault(node);
      else if (node.type === 'ExportAllDeclaration') {
        const module = this.#required(node.source);
        if (node.exported) this.#reexport(node, this.#namespace(module), [[keyText(node.exported) ?? '', undefined]]);
        else this.#edits.push(replacement(node, this.#exports.all(module)));
      }
    }
    this.#edits.push(...this.#exports.edits());
    for (const use of references) {
      const member = this.#imported.get(use.node.name) ?? this.#exports.memberFor(use);
      if (member) this.#edits.push(referenceEdit(use, member));
    }
    for (const node of topLevelThis) this.#edits.push(replacement(node, '(void 0)'));
    if (importMetas.length > 0) {
      const name = this.#makeName('import_meta');
      this.#prelude += `const ${name} = ${HELPERS}.importMeta(__filename); `;
      for (const node of importMetas) this.#edits.push(replacement(node, name));
    }
    // Inside a block, the module may declare the names that Node's wrapper function has as parameters.
    const isInBlock = WRAPPER_NAMES.some((name) => declared.has(name));
    if (isInBlock) this.#edits.push(insertion(this.script.code.length, '\n}'));
    return { prelude: `${this.#prelude}${isInBlock ? '{ ' : ''}${this.#exports.prelude()}`, edits: this.#edits };
  }

  /** A name for one of Node's variables that no declaration in the module hides. */
  #wrapperName(name: string): string {
    if (!this.#facts.bound.has(name)) return name;
    const alias = this.#makeName(name);
    this.#prelude += `const ${alias} = ${name}; `;
    return alias;
  }

  #required(source: AnyNode): string {
    return `${this.#require}(${this.script.code.slice(source.start, source.end)})`;
  }

  #namespace(module: string): string {
    return this.style.hasInterop ? `${HELPERS}.importStar(${module})` : module;
  }

  #default(module: string): string {
    return `${HELPERS}.importDefault(${module}, ${this.style.hasInterop})`;
  }

  #import(node: ImportDeclaration): void {
    const { specifiers, source } = node;
    const names = specifiers.map(importedName);
    const mayBeTypes = specifiers.length > 0 && specifiers.every(({ local }) => this.#types.has(local.name));
    const module = mayBeTypes
      ? `${HELPERS}.requireUnlessTypes(${this.#require}, ${source.raw}, ${JSON.stringify(names)})`
      : this.#required(source);
    const variables: string[] = [];
    const declare = (value: string, name = this.#makeName(String(source.value))) => {
      variables.push(`${name} = ${value}`);
      return name;
    };
    const isShared = names.length > 1 || names.some((name) => name !== undefined && name !== 'default');
    const plain = isShared ? declare(module) : module;
    specifiers.forEach(({ local }, index) => {
      const name = names[index];
      if (name === undefined) declare(this.#namespace(plain), local.name);
      else this.#imported.set(local.name, memberOf(name === 'default' ? declare(this.#default(plain)) : plain, name));
    });
    this.#edits.push(replacement(node, variables.length > 0 ? `const ${variables.join(', ')};` : `${module};`));
  }

  /** Each of `names` pairs an export with the name that it has in `module`, or with nothing for the whole of it. */
  #reexport(node: AnyNode, module: string, names: [exported: string, imported: string | undefined][]): void {
    const variable = this.#makeName('module');
    const valueFor = (name: string | undefined) =>
      name === undefined ? variable : memberOf(name === 'default' ? this.#default(variable) : variable, name);
    const getters = names.map(([exported, imported]) => this.#exports.getter(exported, valueFor(imported)));
    this.#edits.push(replacement(node, `var ${variable} = ${module}; ${getters.join(' ')}`));
  }

  #exportNamed(node: ExportNamedDeclaration): void {
    const { declaration, specifiers, source } = node;
    const names = specifiers.map(({ exported, local }): [string, string] => [
      keyText(exported) ?? '',
      keyText(local) ?? '',
    ]);
    if (source) this.#reexport(node, this.#required(source), names);
    else if (declaration) {
      this.#edits.push(replacement({ start: node.start, end: declaration.start }, ''));
      for (const { name } of declaredBy(declaration)) this.#exports.add(name, name, declaration);
    } else {
      const getters = names.flatMap(([exported, local]) => {
        if (this.#facts.declared.get(local) === 'import')
          return this.#exports.getter(exported, this.#imported.get(local) ?? local);
        this.#exports.add(exported, local);
        return [];
      });
      this.#edits.push(replacement(node, getters.join(' ')));
    }
  }

  #exportDefault(node: ExportDefaultDeclaration): void {
    const { code } = this.script;
    const { declaration } = node;
    const isDeclaration = declaration.type === 'FunctionDeclaration' || declaration.type === 'ClassDeclaration';
    const [own] = declaredBy(declaration);
    const name = own?.name ?? this.#makeName('default');
    const keywords = { start: node.start, end: endOf(DEFAULT_KEYWORDS, code, node.start) };
    this.#edits.push(replacement(keywords, isDeclaration ? '' : `const ${name} = `));
    if (isDeclaration && !own) this.#edits.push(insertion(endOf(BEFORE_NAME, code, declaration.start), ` ${name}`));
    this.#exports.add('default', name, own ? declaration : node);
  }
}

export const toCommonJS = (script: JavaScript, style: CommonJSStyle): Conversion =>
  new Converter(script, style).convert();
