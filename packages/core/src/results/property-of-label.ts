import { isOutOfReach } from '../support/property-path.js';
import type { TypedFields } from '../types/typed-fields.js';
import { Fields } from './fields.js';

const DOTTED_NAME = /^[\p{L}_$][\p{L}\p{N}_$]*(?:\.[\p{L}_$][\p{L}\p{N}_$]*)+$/u;

/** `USER_NAME`, `user_name` and `userName` all give `userName`. */
function camelCase(label: string): string {
  const words = label.split('_').filter(Boolean);
  if (words.length === 0 || isOutOfReach(label)) return label;
  return words
    .map((word) => (word === word.toUpperCase() ? word.toLowerCase() : word))
    .map((word, i) => (i === 0 ? word.charAt(0).toLowerCase() : word.charAt(0).toUpperCase()) + word.slice(1))
    .join('');
}

/** The property that auto-mapping fills from a column; undefined if the class has none. Without `fields`, any will do. */
export function propertyOfLabel(
  label: string,
  fields: Fields | undefined,
  toCamelCase: boolean,
  typed: TypedFields,
): string[] | undefined {
  const nests = DOTTED_NAME.test(label) && !label.split('.').some(isOutOfReach);
  const path: string[] = [];
  let known = fields;
  for (const step of nests ? label.split('.') : [label]) {
    const name = known && !known.areUnknown ? known.find(step, toCamelCase) : toCamelCase ? camelCase(step) : step;
    if (name === undefined || (isOutOfReach(name) && (nests || fields))) return undefined;
    path.push(name);
    if (!nests) break;
    const type = typed.at(fields?.sample, path).field?.class;
    known = known?.within(name) ?? (type && Fields.of(type));
  }
  return path;
}
