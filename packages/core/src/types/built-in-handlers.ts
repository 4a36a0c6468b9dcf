import type { TimeZone } from '../driver/time-zone.js';
import type { Settings } from '../model/settings.js';
import type { TypeHandler } from '../model/type-handler.js';
import type { ValueKind } from '../model/type-names.js';
import { toJson } from '../support/to-json.js';
import {
  cannotConvert,
  fromJson,
  toBigInt,
  toBoolean,
  toBytes,
  toDateText,
  toDecimal,
  toFloat,
  toInteger,
  toNumber,
  toPlainText,
  toTimestamp,
  toTimeText,
} from './conversions.js';

export type BuiltInHandlers = Readonly<Record<ValueKind, TypeHandler>>;

/** Callers' values already have a type that drivers bind, so most handlers convert on the way out only. */
function reading(fromDatabase: (value: unknown) => unknown): TypeHandler {
  return { toDatabase: (value) => value, fromDatabase };
}

function bothWays(convert: (value: unknown) => unknown): TypeHandler {
  return { toDatabase: convert, fromDatabase: convert };
}

function toArray(value: unknown): unknown[] {
  const array = value instanceof Set ? [...value] : fromJson(value);
  if (Array.isArray(array)) return array;
  throw cannotConvert(value, 'an array');
}

export function builtInHandlers(zone: TimeZone, settings: Readonly<Settings>): BuiltInHandlers {
  const toLong = (value: unknown): unknown => {
    if (settings.bigIntegers === 'AUTO') return toInteger(value);
    return settings.bigIntegers === 'BIGINT' ? toBigInt(value) : String(toBigInt(value));
  };
  return {
    string: bothWays((value) => toPlainText(value, zone)),
    int: reading(toInteger),
    long: reading(toLong),
    double: reading(toFloat),
    number: reading(toNumber),
    bigint: reading(toBigInt),
    decimal: reading(toDecimal),
    boolean: bothWays(toBoolean),
    timestamp: {
      toDatabase: (value) => value,
      // As in JDBC, a time of day is one on the first day of 1970.
      fromDatabase: (value, column) => toTimestamp(column.type === 'time' ? `1970-01-01 ${value}` : value, zone),
    },
    date: bothWays((value) => toDateText(value, zone)),
    time: bothWays((value) => toTimeText(value, zone)),
    bytes: bothWays(toBytes),
    json: { toDatabase: toJson, fromDatabase: (value, column) => (column.type === 'json' ? value : fromJson(value)) },
    array: bothWays(toArray),
    any: reading((value) => value),
  };
}
