import { createRequire } from 'node:module';
import { Language, type Node, Parser } from 'web-tree-sitter';

let loading: Promise<Parser> | undefined;

/** Gives `read` the syntax tree, and frees it afterwards. */
export type Parse = <T>(source: string, read: (root: Node) => T) => T;

async function loadParser(): Promise<Parser> {
  await Parser.init();
  // Resolved and not imported, since the package's entry loads a native binding.
  const grammar = createRequire(import.meta.url).resolve('tree-sitter-java/tree-sitter-java.wasm');
  return new Parser().setLanguage(await Language.load(grammar));
}

/**
 * Hides what is Java and the grammar refuses: an annotation on a varargs' dots, a qualified record pattern, and
 * two control characters. Every offset stays, and text is always taken from the source itself.
 */
function masked(source: string): string {
  return source
    .replace(/@\w+(\.\w+)*(?=\s*\.\.\.)/g, (annotation) => ' '.repeat(annotation.length))
    .replace(/\b(instanceof|case) +\w+(\.\w+)+\(/g, (pattern) => pattern.replaceAll('.', '_'))
    .replaceAll('\0', ' ')
    .replaceAll('\x1a', ' ');
}

export async function javaParser(): Promise<Parse> {
  loading ??= loadParser();
  const parser = await loading;
  return (source, read) => {
    const tree = parser.parse(masked(source));
    if (!tree) throw new Error('The parser gave no tree.');
    try {
      return read(tree.rootNode);
    } finally {
      tree.delete();
    }
  };
}

/** Java reads `\u0041` as `A` anywhere. Escapes of control characters stay, so that lines keep their numbers. */
export function withoutUnicodeEscapes(source: string): string {
  if (!source.includes('\\u')) return source;
  return source.replace(/\\\\|\\u+([\da-fA-F]{4})/g, (written, digits: string | undefined) => {
    const code = digits ? Number.parseInt(digits, 16) : 0;
    return code < 0x20 || (code >= 0xd800 && code <= 0xdfff) ? written : String.fromCharCode(code);
  });
}

export const field = (node: Node | undefined, name: string): Node | undefined =>
  node?.childForFieldName(name) ?? undefined;

/** Its named children, less comments. */
export const partsOf = (node: Node | undefined): Node[] =>
  node?.namedChildren.filter(({ type }) => !type.endsWith('_comment')) ?? [];

export const partOf = (node: Node | undefined, type: string): Node | undefined =>
  node?.namedChildren.find((child) => child.type === type);

export interface SyntaxFault {
  readonly line: number;
  readonly cause: string;
  readonly isInBody: boolean;
}

const HAS_BODY = /^(method_declaration|constructor_declaration|compact_constructor_declaration|static_initializer)$/;

/** A body whose braces do not pair up may have swallowed the members after it. */
function isBalanced(body: Node): boolean {
  const count = (brace: string) => body.descendantsOfType(brace).filter(({ isMissing }) => !isMissing).length;
  return count('{') === count('}');
}

/** The grammar takes statements outside any class, and Java does not. */
function strayStatements(root: Node): SyntaxFault[] {
  return partsOf(root)
    .filter(({ type }) => /_statement$|^(local_variable_declaration|method_declaration|block)$/.test(type))
    .map(({ startPosition }) => ({ line: startPosition.row + 1, cause: 'this is outside any class', isInBody: false }));
}

/** In the order of the source. It quotes no source, which may hold a secret. */
export function syntaxFaults(root: Node): SyntaxFault[] {
  if (!root.hasError) return strayStatements(root);
  const faults: SyntaxFault[] = [];
  const stack = [{ node: root, isInBody: false }];
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { node, isInBody } = next;
    const faulty = node.children.filter((child) => child.hasError || child.isMissing);
    if (node.isError || node.isMissing || (node.hasError && faulty.length === 0)) {
      // An error that takes in whole declarations began where the parser could go no further.
      const last = node.isError ? node.children.findLast(({ type }) => type.endsWith('_declaration')) : undefined;
      const at = (node.isError && faulty[0]) || last?.nextSibling || node;
      const cause = node.isMissing
        ? `${node.isNamed ? node.type : `"${node.type}"`} is missing`
        : 'the syntax is wrong';
      faults.push({ line: at.startPosition.row + 1, cause, isInBody });
      continue;
    }
    for (const child of faulty.reverse()) {
      const isBody = HAS_BODY.test(node.type) && /^(block|constructor_body)$/.test(child.type) && isBalanced(child);
      stack.push({ node: child, isInBody: isInBody || isBody });
    }
  }
  return faults;
}
