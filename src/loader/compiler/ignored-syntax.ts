// Syntax that `tsc` passes over and oxc does not. Spaces take its place, so every position in the file stays the same.
import { attempt } from '../../common/errors.js';
import { isObject } from '../../common/objects.js';
import { isTypeScript } from '../../common/paths.js';
import { parseSource } from '../../syntax/parse.js';
import type { CompilerInput } from './javascript.js';

interface Span {
  start: number;
  end: number;
}

interface SyntaxNode extends Span {
  type: string;
  typeAnnotation?: SyntaxNode;
  types?: SyntaxNode[];
}

const NULLABLE = /[^|]\|\s*(?:null|undefined)\b|\b(?:null|undefined)\s*\|[^|]/;
const EMPTY_IMPORT = /\bimport\s*\{\s*\}\s*from\b/;

const isNullish = ({ type }: SyntaxNode): boolean => type === 'TSNullKeyword' || type === 'TSUndefinedKeyword';

/** The parts of annotations such as `Date | null` that lie around their one real type. */
function nullishParts(tree: unknown): Span[] {
  if (!isObject(tree)) return [];
  const { type, typeAnnotation: union } = tree as Partial<SyntaxNode>;
  if (type !== 'TSTypeAnnotation' || union?.type !== 'TSUnionType') return Object.values(tree).flatMap(nullishParts);
  const [kept, ...others] = union.types?.filter((member) => !isNullish(member)) ?? [];
  if (!kept || others.length > 0) return [];
  return [
    { start: union.start, end: kept.start },
    { start: kept.end, end: union.end },
  ];
}

/**
 * Without `strictNullChecks`, the metadata of `Date | null` is `Date`, where oxc would give `Object`. And `tsc` drops
 * `import {} from`, by which a file brings in the types of a module that may have no code.
 */
export function withoutIgnoredSyntax({ source, file, options }: CompilerInput): string {
  const isStrict = options.strictNullChecks ?? options.strict;
  const keepsImports =
    options.verbatimModuleSyntax || options.preserveValueImports || options.importsNotUsedAsValues === 'preserve';
  const dropsNull = options.emitDecoratorMetadata && !isStrict && source.includes('@') && NULLABLE.test(source);
  const dropsImports = !keepsImports && isTypeScript(file) && EMPTY_IMPORT.test(source);
  const program = dropsNull || dropsImports ? attempt(() => parseSource(source, file)) : undefined;
  if (!program) return source;
  const spans = dropsNull ? nullishParts(program.body) : [];
  for (const node of dropsImports ? program.body : []) {
    if (node.type !== 'ImportDeclaration' || node.specifiers.length > 0) continue;
    // A semicolon stays, as it may also part the statements before and after.
    const end = source[node.end - 1] === ';' ? node.end - 1 : node.end;
    if (EMPTY_IMPORT.test(source.slice(node.start, node.source.start))) spans.push({ start: node.start, end });
  }
  const blank = (text: string, { start, end }: Span) =>
    text.slice(0, start) + text.slice(start, end).replace(/./g, ' ') + text.slice(end);
  return spans.reduce(blank, source);
}
