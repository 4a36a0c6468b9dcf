import type { Node } from 'web-tree-sitter';
import type { Place, TypeRef } from './model.js';
import { type Names, plainRef, type Scope } from './names.js';
import { field, type Parse, partsOf } from './syntax.js';

/** What the readers of a file's parts share. */
export interface Reading extends Scope {
  readonly source: string;
  readonly names: Names;
  readonly parse: Parse;
}

export const textOf = (node: Node | undefined, { source }: Reading): string =>
  node ? source.slice(node.startIndex, node.endIndex) : '';

export const placeOf = (node: Node, { unit }: Reading): Place => ({
  file: unit.file,
  line: node.startPosition.row + 1,
});

export const isAnnotation = ({ type }: Node): boolean => type === 'annotation' || type === 'marker_annotation';

/** A name with dots, less the spaces, comments, annotations and type arguments within it. */
export function dottedName(node: Node | undefined, reading: Reading): string {
  const text = textOf(node, reading);
  if (!node || node.childCount === 0 || /^[\w.]+$/.test(text)) return text;
  return partsOf(node)
    .filter((part) => !isAnnotation(part) && part.type !== 'type_arguments')
    .map((part) => dottedName(part, reading))
    .join('.');
}

export const dimensionsOf = (node: Node): number =>
  field(node, 'dimensions')?.children.filter(({ type }) => type === '[').length ?? 0;

export function readTypeRef(node: Node | undefined, reading: Reading, dimensions = 0): TypeRef {
  if (!node) return plainRef('void');
  const named = (args: TypeRef[]) =>
    reading.names.qualify({ name: dottedName(node, reading), args, dimensions, isVariable: false }, reading);
  switch (node.type) {
    case 'array_type':
      return readTypeRef(field(node, 'element'), reading, dimensions + dimensionsOf(node));
    case 'annotated_type':
    case 'wildcard': {
      const bound = partsOf(node).findLast((part) => !isAnnotation(part));
      return bound ? readTypeRef(bound, reading, dimensions) : plainRef('java.lang.Object');
    }
    case 'generic_type':
      return named(partsOf(partsOf(node).at(-1)).map((arg) => readTypeRef(arg, reading)));
    case 'type_identifier':
    case 'scoped_type_identifier':
      return named([]);
    default:
      return { name: textOf(node, reading), args: [], dimensions, isVariable: false };
  }
}
