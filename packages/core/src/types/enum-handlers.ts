import type { TypeHandler } from '../model/type-handler.js';
import { cannotConvert, toInteger } from './conversions.js';

/** A TypeScript enum, or an object of constants. */
export function isEnum(type: unknown): type is Record<string, unknown> {
  if (typeof type !== 'object' || type === null) return false;
  const values = Object.values(type);
  return values.length > 0 && values.every((value) => typeof value !== 'function');
}

function membersOf(type: Record<string, unknown>): [name: string, value: unknown][] {
  // A numeric enum also maps its values back to their names.
  return Object.entries(type).filter(([name]) => Number.isNaN(Number(name)));
}

function lookUp(table: ReadonlyMap<unknown, unknown>, key: unknown): unknown {
  if (table.has(key)) return table.get(key);
  throw cannotConvert(key, 'a member of the enum');
}

/** Stores a member as its name. Where nobody registered the enum, names are all there is. */
export function enumByName(type: unknown): TypeHandler {
  if (!isEnum(type)) return { toDatabase: (value) => value, fromDatabase: (value) => value };
  const values = new Map(membersOf(type));
  const names = new Map(membersOf(type).map(([name, value]) => [value, name]));
  return { toDatabase: (value) => lookUp(names, value), fromDatabase: (name) => lookUp(values, name) };
}

/** Stores a member as its position. Where nobody registered the enum, positions are all there is. */
export function enumByOrdinal(type: unknown): TypeHandler {
  if (!isEnum(type)) return { toDatabase: toInteger, fromDatabase: toInteger };
  const values = new Map(membersOf(type).map(([, value], ordinal) => [ordinal, value]));
  const ordinals = new Map(membersOf(type).map(([, value], ordinal) => [value, ordinal]));
  return { toDatabase: (value) => lookUp(ordinals, value), fromDatabase: (value) => lookUp(values, toInteger(value)) };
}
