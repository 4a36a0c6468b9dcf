import type { Conversion } from '../conversion.js';
import { capitalized } from '../java/first-letter.js';
import {
  annotationOf,
  type JavaField,
  type JavaMethod,
  type JavaSources,
  type JavaType,
  simpleName,
} from '../java/model.js';
import { ownFields, ownName, propertyOf } from './lineage.js';
import { usageOf } from './mapper-usage.js';
import { access, literal, type Scope, type Value } from './values.js';

/** The name of the field that a method returns, if that is all it does. */
export function returnedName(method: JavaMethod | undefined): string | undefined {
  const [only, other] = method?.body?.statements() ?? [];
  return only?.kind === 'return' && !other ? ownName(only.value) : undefined;
}

export const isIEnum = (sources: JavaSources, type: JavaType): boolean =>
  sources.ancestorsOf(type).some(({ ref }) => simpleName(ref.name) === 'IEnum');

/** The field by which MyBatis-Plus stores an enum, in place of its name. */
export function storedField(sources: JavaSources, type: JavaType): JavaField | undefined {
  if (!isIEnum(sources, type)) return type.fields.find((field) => annotationOf(field, 'EnumValue'));
  const getter = type.methods.find(({ name }) => name === 'getValue');
  return type.fields.find(({ name }) => name === (getter ? returnedName(getter) : 'value'));
}

/** The fields and methods of an enum's constants that a mapper may read. With any, its constants are objects. */
export function readMembers(conversion: Conversion, type: JavaType): string[] {
  const { members } = usageOf(conversion, type);
  const fields = ownFields(type).flatMap(({ name }) => [name, `get${capitalized(name)}`, `is${capitalized(name)}`]);
  const methods = type.methods.flatMap(({ name }) => [name, propertyOf(name) ?? name]);
  // A plain constant is its name, and answers `name()` only if it is not stored by a field.
  const builtIn = storedField(conversion.sources, type) ? ['ordinal', 'name'] : ['ordinal'];
  const isRead = (name: string): boolean =>
    members.has(name) && (!/^(?:toString|equals)$/.test(name) || methods.includes(name));
  return [...new Set([...fields, ...methods, ...builtIn])].filter(isRead);
}

export function enumMember({ conversion, module }: Scope, type: JavaType, name: string): Value {
  const isItsName = !storedField(conversion.sources, type) && readMembers(conversion, type).length === 0;
  // A literal needs no import, which might close a cycle.
  const code = isItsName ? literal(name).code : access(module.value(conversion.need(type)), name);
  return { code, kind: type.qualifiedName };
}
