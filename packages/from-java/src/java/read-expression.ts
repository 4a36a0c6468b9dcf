import type { Node } from 'web-tree-sitter';
import { literalOf } from './literals.js';
import type { Annotation, Expression } from './model.js';
import { dottedName, placeOf, type Reading, readTypeRef, textOf } from './read-type-ref.js';
import { field, partOf, partsOf } from './syntax.js';

/** What is nested deeper stays text, so that whoever walks an expression may recurse. */
export const MAX_DEPTH = 300;
const GROUP = 50;
const EMPTY: Expression = { kind: 'literal', value: '', text: '""' };

export function readAnnotation(node: Node, reading: Reading, depth = 0): Annotation {
  const entries = partsOf(field(node, 'arguments')).map((part) =>
    part.type === 'element_value_pair'
      ? [textOf(field(part, 'key'), reading), readExpression(field(part, 'value'), reading, depth + 1)]
      : ['value', readExpression(part, reading, depth + 1)],
  );
  const name = dottedName(field(node, 'name'), reading);
  const annotation = { name, values: Object.fromEntries(entries), place: placeOf(node, reading) };
  reading.names.later(() => {
    annotation.name = reading.names.typeName(name, reading);
  });
  return annotation;
}

/** The names of `a.b.c`, if it is nothing else. */
function pathOf(node: Node, reading: Reading): string[] | undefined {
  const path: string[] = [];
  let at: Node | undefined = node;
  for (; at?.type === 'field_access' && path.length < MAX_DEPTH; at = field(at, 'object'))
    path.unshift(textOf(field(at, 'field'), reading));
  return at?.type === 'identifier' ? [textOf(at, reading), ...path] : undefined;
}

function readPath(path: string[], reading: Reading, isTarget: boolean): Expression {
  const expression = {};
  reading.names.later(() => Object.assign(expression, reading.names.meaningOf(path, reading, isTarget)));
  return expression as Expression;
}

const sum = (operands: Expression[]): Expression =>
  operands.reduce((left, right) => ({ kind: 'binary', operator: '+', left, right }));

/** Reads `a + b + c` in a loop. Past its first string, a long one is regrouped as `a + ("" + b + c)`, which is shallow. */
function readSum(node: Node, reading: Reading, depth: number): Expression | undefined {
  const nodes: (Node | undefined)[] = [];
  let at: Node | undefined = node;
  for (; at?.type === 'binary_expression' && field(at, 'operator')?.type === '+'; at = field(at, 'left'))
    nodes.push(field(at, 'right'));
  nodes.push(at);
  nodes.reverse();
  const isLong = nodes.length > GROUP;
  const head = (isLong && nodes.findIndex((part) => part?.type === 'string_literal') + 1) || nodes.length;
  if (head > MAX_DEPTH) return undefined;
  const operands = nodes.map((part) => readExpression(part, reading, depth + Math.min(nodes.length, GROUP)));
  let rest = operands.slice(head);
  while (rest.length > GROUP) {
    const all = rest;
    rest = Array.from({ length: Math.ceil(all.length / GROUP) }, (_, i) =>
      sum([EMPTY, ...all.slice(i * GROUP, (i + 1) * GROUP)]),
    );
  }
  return sum([...operands.slice(0, head), ...rest]);
}

function readCall(node: Node, reading: Reading, depth: number): Expression {
  const name = textOf(field(node, 'name'), reading);
  const args = partsOf(field(node, 'arguments')).map((arg) => readExpression(arg, reading, depth + 1));
  const object = field(node, 'object');
  if (object) {
    const path = pathOf(object, reading);
    const target = path ? readPath(path, reading, true) : readExpression(object, reading, depth + 1);
    return { kind: 'call', target, name, args };
  }
  const call: Expression = { kind: 'call', name, args };
  reading.names.later(() => {
    const target = reading.names.targetOfCall(name, reading);
    if (target) Object.assign(call, { target });
  });
  return call;
}

function readKnown(node: Node, reading: Reading, depth: number): Expression | undefined {
  const read = (part: Node | undefined) => readExpression(part, reading, depth + 1);
  const part = (name: string) => read(field(node, name));
  const operator = () => textOf(field(node, 'operator'), reading);
  switch (node.type) {
    case 'this':
    case 'super':
      return { kind: 'name', name: node.type };
    case 'identifier':
    case 'field_access': {
      const path = pathOf(node, reading);
      if (path) return readPath(path, reading, false);
      return { kind: 'member', target: part('object'), name: textOf(field(node, 'field'), reading) };
    }
    case 'parenthesized_expression':
      return read(partsOf(node)[0]);
    case 'class_literal':
      return { kind: 'type', type: readTypeRef(partsOf(node)[0], reading), isClass: true };
    case 'method_invocation':
      return readCall(node, reading, depth);
    case 'explicit_constructor_invocation': {
      const name = textOf(field(node, 'constructor'), reading);
      return { kind: 'call', name, args: partsOf(field(node, 'arguments')).map(read) };
    }
    case 'object_creation_expression': {
      const args = partsOf(field(node, 'arguments')).map(read);
      const hasBody = partOf(node, 'class_body') !== undefined;
      return { kind: 'new', type: readTypeRef(field(node, 'type'), reading), args, hasBody };
    }
    case 'array_creation_expression':
      if (field(node, 'value')) return part('value');
      return /^new[^[]+\[0\]$/.test(textOf(node, reading)) ? { kind: 'array', items: [] } : undefined;
    case 'array_initializer':
    case 'element_value_array_initializer':
      return { kind: 'array', items: partsOf(node).map(read) };
    case 'annotation':
    case 'marker_annotation':
      return { kind: 'annotation', annotation: readAnnotation(node, reading, depth) };
    case 'unary_expression':
      return { kind: 'unary', operator: operator(), operand: part('operand') };
    case 'binary_expression':
    case 'assignment_expression':
      if (operator() === '+') return readSum(node, reading, depth);
      return { kind: 'binary', operator: operator(), left: part('left'), right: part('right') };
    case 'ternary_expression':
      return { kind: 'conditional', test: part('condition'), yes: part('consequence'), no: part('alternative') };
    case 'cast_expression':
      return { kind: 'cast', type: readTypeRef(field(node, 'type'), reading), operand: part('value') };
    default:
      return literalOf(node.type, textOf(node, reading));
  }
}

export function readExpression(node: Node | undefined, reading: Reading, depth = 0): Expression {
  const known = node && depth < MAX_DEPTH ? readKnown(node, reading, depth) : undefined;
  return known ?? { kind: 'other', text: textOf(node, reading) };
}
