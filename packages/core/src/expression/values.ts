import { BoundRawSql, refuseBareText } from '../model/bound-raw-sql.js';
import { RawSql } from '../model/raw.js';
import { isOutOfReach } from '../support/property-path.js';
import { ownMember, propertyReader } from './property-reader.js';

export class MapEntry {
  readonly key: unknown;
  readonly value: unknown;

  constructor(key: unknown, value: unknown) {
    this.key = key;
    this.value = value;
  }
}

/** The rule for a whole test: false for null, false and 0. */
export function isTrue(value: unknown): boolean {
  return value === true || (value !== false && value != null && value !== 0 && value !== 0n);
}

/** The rule for `and`, `or`, `!` and `?:`, under which a string is true only if it reads `true`. */
export function toBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  const plain = unwrap(value);
  return typeof plain === 'string' ? plain.length === 4 && plain.toLowerCase() === 'true' : isTrue(plain);
}

/** The value as operators and methods see it: raw SQL is its text, and undefined is null. */
export function unwrap(value: unknown): unknown {
  return value instanceof RawSql ? value.text : (value ?? null);
}

export const isBound = (value: unknown): boolean => value instanceof BoundRawSql;

/** `unwrap`, for a value that is passed on: SQL that has values stays whole. */
export function passable(value: unknown): unknown {
  return isBound(value) ? value : unwrap(value);
}

/** What was worked out from the text of SQL that has values. It may tell of that text, but not carry it. */
export function answerOnly(result: unknown): unknown {
  return result === null || typeof result === 'boolean' || typeof result === 'number' ? result : refuseBareText();
}

/** Java's `String.valueOf`. */
export function toText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value == null || typeof value === 'function') return 'null';
  if (typeof value !== 'object') return String(value);
  if (value instanceof RawSql) return value.toString();
  if (value instanceof Date) return value.toJSON() ?? 'Invalid Date';
  if (value instanceof MapEntry) return `${toText(value.key)}=${toText(value.value)}`;
  if (isCollection(value)) return `[${elementsOf(value).map(toText).join(', ')}]`;
  const describe = ownMember(value, 'toString');
  return typeof describe === 'function' ? String(describe.call(value)) : `{${entriesOf(value).map(toText).join(', ')}}`;
}

export function isCollection(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || value instanceof Set || (ArrayBuffer.isView(value) && Symbol.iterator in value);
}

export function isMap(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  return !(isCollection(value) || value instanceof Date || value instanceof RawSql || value instanceof MapEntry);
}

/** What `in`, a projection or a selection runs over: a map's values, or a lone value by itself. */
export function elementsOf(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value;
  if (value == null) return [];
  if (isCollection(value)) return [...value];
  return isMap(value) ? entriesOf(value).map((entry) => entry.value) : [value];
}

export function entriesOf(map: object): MapEntry[] {
  const pairs: [unknown, unknown][] = map instanceof Map ? [...map] : Object.entries(map);
  return pairs.filter(([key]) => !isOutOfReach(key)).map(([key, value]) => new MapEntry(key, value ?? null));
}

/** The number of characters, elements or entries; undefined for a value that has none of these. */
export function sizeOf(value: unknown): number | undefined {
  if (typeof value === 'string' || Array.isArray(value)) return value.length;
  if (value instanceof Set || value instanceof Map) return value.size;
  if (ArrayBuffer.isView(value)) return (value as Uint8Array).length;
  return isMap(value) ? Object.keys(value).length : undefined;
}

export function valueAt(map: object, key: unknown): unknown {
  if (map instanceof Map) return isOutOfReach(key) ? null : (map.get(key) ?? null);
  return propertyReader(toText(key))(map);
}

/** Names a value's type for a message, which may never hold the value. */
export function describeType(value: unknown): string {
  if (value == null) return 'null';
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (value instanceof Date) return 'a date';
  return isCollection(value) ? 'a collection' : 'an object';
}
