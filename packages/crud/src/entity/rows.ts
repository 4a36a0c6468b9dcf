import { ConfigurationError, storedFormOf } from '@tybatis/core';
import { refuse } from '../errors.js';
import type { Table } from './table.js';

/** An entity's values, by property. */
export type Row = Record<string, unknown>;

export const isMissing = (value: unknown): value is null | undefined => value === null || value === undefined;

export function isObject(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !(value instanceof Date || value instanceof Uint8Array);
}

export const isIterable = (value: unknown): value is Iterable<unknown> => isObject(value) && Symbol.iterator in value;

/** A copy that the caller cannot change while its statement waits. An instance of a class stays itself, for its handler. */
export function detached(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  // A copy of a date that was read would lose its microseconds.
  if (value instanceof Date) return storedFormOf(value) === undefined ? new Date(value) : value;
  if (value instanceof Uint8Array) return Buffer.from(value);
  if (Array.isArray(value)) return value.map(detached);
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, detached(each)]));
}

/** Refuses what is no entity, or holds a value that would be lost. A subclass may have properties of its own. */
export function checkEntity(table: Table, entity: unknown): Row {
  if (!isObject(entity) || Symbol.iterator in entity || typeof entity.then === 'function')
    refuse(`A write takes an object with the properties of ${table.type.name}.`);
  if (entity instanceof table.type && entity.constructor !== table.type) return entity as Row;
  for (const [property, value] of Object.entries(entity))
    if (!table.properties.has(property) && value !== undefined && typeof value !== 'function') table.field(property);
  return entity;
}

/** The entity's values as they are now. */
export function rowOf(table: Table, entity: unknown): Row {
  const checked = checkEntity(table, entity);
  return Object.fromEntries([...table.properties].map((property) => [property, detached(checked[property])]));
}

/** The filled values for a write. An insert fills what is missing; an update always does, or a loaded value would stay. */
export function fillsFor(table: Table, on: 'INSERT' | 'UPDATE', row: Row, taken?: ReadonlySet<unknown>): Row {
  const { type: entity, defaults } = table;
  const filled: Row = {};
  for (const field of table.fields) {
    const { property, declared } = field;
    if (!declared.fill?.includes(on) || taken?.has(field)) continue;
    if (!isMissing(row[property]) && (on === 'INSERT' || !defaults.fill)) continue;
    if (!defaults.fill)
      throw new ConfigurationError(
        `${entity.name}.${property} is filled, and the property crud.fill names no function.`,
      );
    const value = defaults.fill({ entity, property, on });
    if (value instanceof Promise) throw new ConfigurationError('The function of crud.fill must not be async.');
    if (value !== undefined) filled[property] = value;
  }
  return filled;
}

/** Tells the caller's entity what was written. A frozen one is left as it is. */
export function writeBack(entity: unknown, values: Row): void {
  for (const [property, value] of Object.entries(values)) Reflect.set(entity as object, property, value);
}

export function nextVersion(version: unknown): unknown {
  if (typeof version === 'bigint') return version + 1n;
  if (Number.isSafeInteger(version)) return (version as number) + 1;
  if (typeof version === 'string' && /^-?\d+$/.test(version)) return String(BigInt(version) + 1n);
  return refuse('A @Version must be a whole number.');
}
