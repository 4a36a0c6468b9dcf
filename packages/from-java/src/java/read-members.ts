import type { Node } from 'web-tree-sitter';
import type { Declaration, EnumConstant, JavaField, JavaMethod, JavaParameter, TypeParameter } from './model.js';
import { lazyBody } from './read-body.js';
import { readAnnotation, readExpression } from './read-expression.js';
import { dimensionsOf, isAnnotation, placeOf, type Reading, readTypeRef, textOf } from './read-type-ref.js';
import { field, partOf, partsOf } from './syntax.js';

/** A declaration, and the Javadoc before it. */
export interface Documented {
  readonly node: Node;
  readonly doc: string | undefined;
}

function docOf(comment: string): string | undefined {
  const lines = comment.slice(3, -2).replace(/\*+$/, '').split('\n');
  const text = lines.map((line) => line.replace(/^\s*\** ?/, '').trimEnd()).join('\n');
  return text.trim() || undefined;
}

export function declarationsIn(parent: Node | undefined, reading: Reading): Documented[] {
  let doc: string | undefined;
  return (parent?.namedChildren ?? []).flatMap((node) => {
    const { type } = node;
    if (type === 'enum_body_declarations') return declarationsIn(node, reading);
    if (type.endsWith('_comment')) {
      const comment = textOf(node, reading);
      if (comment.startsWith('/**')) doc = docOf(comment);
      return [];
    }
    const documented = { node, doc };
    doc = undefined;
    return [documented];
  });
}

function readModifiers(node: Node, reading: Reading, implied: readonly string[] = []) {
  const first = node.firstChild;
  const parts = first?.type === 'modifiers' ? first.children : [];
  const written = parts.map(({ type }) => type).filter((type) => !/annotation|comment/.test(type));
  const added = implied.filter(
    (word) => !written.includes(word) && !(word === 'public' && written.includes('private')),
  );
  return {
    modifiers: [...added, ...written],
    annotations: parts.filter(isAnnotation).map((annotation) => readAnnotation(annotation, reading)),
  };
}

/** Its line is that of its name, and not of an annotation above it. */
export function readDeclaration(
  { node, doc }: Documented,
  reading: Reading,
  implied: readonly string[],
  named = node,
): Declaration {
  const name = field(named, 'name') ?? named;
  return { name: textOf(name, reading), ...readModifiers(node, reading, implied), doc, place: placeOf(name, reading) };
}

/** Gives them with the scope in which they are known. */
export function readTypeParameters(node: Node, outer: Reading): [TypeParameter[], Reading] {
  const parts = partsOf(field(node, 'type_parameters'));
  if (parts.length === 0) return [[], outer];
  const nameOf = (part: Node) => textOf(partOf(part, 'type_identifier'), outer);
  const reading = { ...outer, variables: parts.map(nameOf) };
  const parameters = parts.map((part) => {
    const [bound] = partsOf(partOf(part, 'type_bound'));
    return { name: nameOf(part), bound: bound && readTypeRef(bound, reading) };
  });
  return [parameters, reading];
}

export function readParameters(list: Node | undefined, reading: Reading): JavaParameter[] {
  return partsOf(list)
    .filter(({ type }) => type !== 'receiver_parameter')
    .map((node) => {
      const isVarargs = node.type === 'spread_parameter';
      const named = (isVarargs && partOf(node, 'variable_declarator')) || node;
      const type = isVarargs ? partsOf(node).find((part) => part.type !== 'modifiers') : field(node, 'type');
      return {
        name: textOf(field(named, 'name'), reading),
        type: readTypeRef(type, reading, dimensionsOf(named)),
        annotations: readModifiers(node, reading).annotations,
        isVarargs,
      };
    });
}

export function readFields(member: Documented, reading: Reading, implied: readonly string[]): JavaField[] {
  return member.node.childrenForFieldName('declarator').map((declarator) => {
    const value = field(declarator, 'value');
    return {
      ...readDeclaration(member, reading, implied, declarator),
      type: readTypeRef(field(member.node, 'type'), reading, dimensionsOf(declarator)),
      initializer: value && readExpression(value, reading),
    };
  });
}

/** `components` are the parameters of a record's compact constructor, which does not list them. */
export function readMethod(member: Documented, outer: Reading, isInInterface: boolean, components?: Node): JavaMethod {
  const { node } = member;
  const [typeParameters, reading] = readTypeParameters(node, outer);
  const parameters = readParameters(field(node, 'parameters') ?? components, reading);
  const body = field(node, 'body');
  const implied = body ? ['public'] : ['public', 'abstract'];
  return {
    ...readDeclaration(member, outer, isInInterface ? implied : []),
    typeParameters,
    parameters,
    returns: readTypeRef(field(node, 'type'), reading, dimensionsOf(node)),
    body: body && lazyBody(textOf(body, reading), { ...reading, locals: new Set(parameters.map(({ name }) => name)) }),
  };
}

export function readConstant(member: Documented, reading: Reading): EnumConstant {
  const args = partsOf(field(member.node, 'arguments')).map((arg) => readExpression(arg, reading));
  return { ...readDeclaration(member, reading, ['public', 'static', 'final']), args };
}

export function readComponents(list: Node | undefined, reading: Reading): JavaField[] {
  const nodes = partsOf(list);
  return readParameters(list, reading).map(({ name, type, annotations, isVarargs }, i) => {
    const node = nodes[i] as Node;
    const array = { ...type, dimensions: type.dimensions + 1 };
    if (isVarargs) reading.names.later(() => Object.assign(array, type, { dimensions: array.dimensions }));
    return {
      name,
      type: isVarargs ? array : type,
      annotations,
      modifiers: ['private', 'final'],
      doc: undefined,
      place: placeOf(field(node, 'name') ?? node, reading),
      initializer: undefined,
    };
  });
}
