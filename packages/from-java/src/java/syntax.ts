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

export async function javaParser(): Promise<Parse> {
  loading ??= loadParser();
  const parser = await loading;
  return (source, read) => {
    const tree = parser.parse(source);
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

/** In the order of the source. It quotes no source, which may hold a secret. */
export function syntaxFaults(root: Node): SyntaxFault[] {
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
      const isBody = HAS_BODY.test(node.type) && /^(block|constructor_body)$/.test(child.type);
      stack.push({ node: child, isInBody: isInBody || isBody });
    }
  }
  return faults;
}
