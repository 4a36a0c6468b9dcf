import type { Node } from 'web-tree-sitter';
import type { MethodBody, Statement } from './model.js';
import { MAX_DEPTH, readExpression } from './read-expression.js';
import { dimensionsOf, type Reading, readTypeRef, textOf } from './read-type-ref.js';
import { field, partOf, partsOf } from './syntax.js';

type InBody = Reading & { readonly locals: Set<string> };

function readBlock(node: Node | undefined, outer: Reading, depth: number): Statement[] {
  if (!node) return [];
  const reading = { ...outer, locals: new Set(outer.locals) };
  const statements = node.type === 'block' || node.type === 'constructor_body' ? partsOf(node) : [node];
  return statements.flatMap((statement) => readStatement(statement, reading, depth + 1));
}

function readLocals(node: Node, reading: InBody, depth: number): Statement[] {
  return node.childrenForFieldName('declarator').map((declarator) => {
    const name = textOf(field(declarator, 'name'), reading);
    const type = readTypeRef(field(node, 'type'), reading, dimensionsOf(declarator));
    const value = field(declarator, 'value');
    reading.locals.add(name);
    return { kind: 'local', name, type, ...(value && { value: readExpression(value, reading, depth) }) };
  });
}

function readStatement(node: Node, reading: InBody, depth: number): Statement[] {
  const block = (part: Node | undefined) => readBlock(part, reading, depth);
  const expression = (part: Node | undefined) => readExpression(part, reading, depth);
  const other: Statement[] = [{ kind: 'other', text: textOf(node, reading) }];
  if (depth > MAX_DEPTH) return other;
  switch (node.type) {
    case 'block':
      return block(node);
    case 'return_statement': {
      const [value] = partsOf(node);
      return [{ kind: 'return', ...(value && { value: expression(value) }) }];
    }
    case 'expression_statement':
      return [{ kind: 'expression', value: expression(partsOf(node)[0]) }];
    case 'explicit_constructor_invocation':
      return [{ kind: 'expression', value: expression(node) }];
    case 'local_variable_declaration':
      return readLocals(node, reading, depth);
    case 'if_statement': {
      const test = expression(field(node, 'condition'));
      return [{ kind: 'if', test, yes: block(field(node, 'consequence')), no: block(field(node, 'alternative')) }];
    }
    case 'try_statement': {
      if (partOf(node, 'finally_clause')) return other;
      const catches = partsOf(node).filter(({ type }) => type === 'catch_clause');
      const handlers = catches.map((clause) => block(field(clause, 'body')));
      return [{ kind: 'try', body: block(field(node, 'body')), handlers }];
    }
    case 'throw_statement':
      return [{ kind: 'throw', text: textOf(node, reading) }];
    default:
      return other;
  }
}

/** Keeps only the text, with its braces, and parses it again if it is asked for. Most bodies never are. */
export function lazyBody(text: string, reading: Reading): MethodBody {
  let statements: Statement[] | undefined;
  // A constructor's body allows all that a method's does.
  const source = () => `class A { A() ${text} }`;
  const read = (root: Node): Statement[] => {
    if (root.hasError) return [{ kind: 'other', text }];
    const [declaration] = partsOf(field(partsOf(root)[0], 'body'));
    return readBlock(field(declaration, 'body'), { ...reading, source: source() }, 0);
  };
  return { text, statements: () => (statements ??= reading.parse(source(), read)) };
}
