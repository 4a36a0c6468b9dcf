import { ConfigurationError } from '../errors/usage-errors.js';
import { didYouMean } from '../support/did-you-mean.js';
import type { Class, TypeHandlerSpec, TypeSpec } from './type-handler.js';

/** How a field is read and written, wherever a mapping does not say. */
export interface FieldType {
  readonly javaType?: TypeSpec;
  /** The elements' type, with the `javaType` `list` or `set`. */
  readonly ofType?: TypeSpec;
  readonly jdbcType?: string;
  readonly typeHandler?: TypeHandlerSpec;
  /** A NULL leaves the field as it is. */
  readonly primitive?: boolean;
}

/** A class's `static fieldTypes`. A name or a class is short for `{ javaType }`. */
export type FieldTypes = Readonly<Record<string, string | Class | FieldType>>;

const OPTIONS = ['javaType', 'ofType', 'jdbcType', 'typeHandler', 'primitive'];
const NONE: ReadonlyMap<string, FieldType> = new Map();
const merged = new WeakMap<Class, ReadonlyMap<string, FieldType>>();

export function hasFieldTypes(type: unknown): type is Class & { readonly fieldTypes: FieldTypes } {
  return typeof type === 'function' && (type as { fieldTypes?: unknown }).fieldTypes !== undefined;
}

function checked(entry: unknown, subject: string): FieldType {
  if (typeof entry === 'string' || typeof entry === 'function') return { javaType: entry };
  if (typeof entry !== 'object' || entry === null) {
    throw new ConfigurationError(`${subject} must be a type's name, a class or an object. Is it in an import cycle?`);
  }
  const unknown = Object.keys(entry).find((key) => !OPTIONS.includes(key));
  if (unknown === undefined) return entry;
  const advice = didYouMean(unknown, OPTIONS) || ' Write an enum as { javaType: TheEnum }.';
  throw new ConfigurationError(`${subject} has the unknown option '${unknown}'.${advice}`);
}

/** What a class and its ancestors say in `static fieldTypes`. The nearest that names a field decides. */
export function fieldTypesOf(type: Class): ReadonlyMap<string, FieldType> {
  if (!hasFieldTypes(type)) return NONE;
  const known = merged.get(type);
  if (known) return known;
  const fields = new Map(fieldTypesOf(Object.getPrototypeOf(type)));
  for (const [name, entry] of Object.entries(Object.hasOwn(type, 'fieldTypes') ? type.fieldTypes : {}))
    fields.set(name, checked(entry, `${type.name}.fieldTypes.${name}`));
  merged.set(type, fields);
  return fields;
}
