import type { Column, ColumnType } from '../driver/result-set.js';
import type { TypeHandler } from '../model/type-handler.js';
import type { ValueKind } from '../model/type-names.js';
import { fromJson, isNumeral, toBoolean, toDateText, toFloat, toNumber, toTimestamp } from './conversions.js';
import type { TypeRegistry } from './type-registry.js';

/** Turns what a driver delivered, never `null`, into what the caller gets. */
export type ColumnReader = (value: unknown) => unknown;

export function readValue(value: unknown, read: ColumnReader | undefined): unknown {
  return read && value !== null ? read(value) : value;
}

interface Wanted {
  readonly handler?: TypeHandler;
  readonly jdbcType?: string;
}

const QUARTER_HOUR = 900_000;

const KIND_OF_COLUMN: Partial<Record<ColumnType, ValueKind>> = {
  integer: 'int',
  bigint: 'long',
  float: 'double',
  decimal: 'decimal',
  text: 'string',
  boolean: 'boolean',
  date: 'date',
  time: 'time',
  timestamp: 'timestamp',
  json: 'json',
  binary: 'bytes',
};

function decoderOf(type: ColumnType, types: TypeRegistry): ColumnReader | undefined {
  const { settings } = types;
  switch (type) {
    case 'boolean':
      return toBoolean;
    case 'json':
      return fromJson;
    case 'timestamp':
      return (value) => toTimestamp(value, types.zone);
    case 'date':
      return (value) => (typeof value === 'string' && value.length <= 10 ? value : toDateText(value, types.zone));
    case 'bigint':
      if (settings.bigIntegers === 'AUTO') return undefined;
      return (value) => types.builtIn.long.fromDatabase(value, { name: '', type });
    case 'integer':
    case 'unknown':
      return settings.bigIntegers === 'STRING'
        ? (value) => (typeof value === 'bigint' ? String(value) : value)
        : undefined;
    default:
      return undefined;
  }
}

function overElements(decode: ColumnReader): ColumnReader {
  const read: ColumnReader = (value) =>
    Array.isArray(value) ? value.map(read) : value === null ? null : decode(value);
  return read;
}

function temporalKindOf(jdbcType: string | undefined): ValueKind | undefined {
  return jdbcType === 'DATE'
    ? 'date'
    : jdbcType === 'TIME'
      ? 'time'
      : jdbcType?.startsWith('TIMESTAMP')
        ? 'timestamp'
        : undefined;
}

/** Whether a number is milliseconds since 1970, and not a year, seconds, or digits such as 20240229. */
function isEpochMilliseconds(value: number): boolean {
  const size = Math.abs(value);
  return size < 1e13 && (size >= 1e10 || (size > 0 && size % QUARTER_HOUR === 0));
}

/** Converts what is a date or a time, and leaves any other value as it is. */
function keepingOthers(handler: TypeHandler): TypeHandler {
  return {
    ...handler,
    fromDatabase(value, column) {
      if (typeof value === 'number' && !isEpochMilliseconds(value)) return value;
      try {
        return handler.fromDatabase(value, column);
      } catch {
        return value;
      }
    },
  };
}

/**
 * What a jdbcType alone asks for. In Java the property's type decides, so real mappers carry wrong
 * jdbcTypes unnoticed: text is never turned into numbers by one, nor numbers into text.
 */
function handlerOfJdbcType(jdbcType: string | undefined, column: Column, types: TypeRegistry): TypeHandler | undefined {
  const { builtIn } = types;
  if (column.isArray || jdbcType === undefined) return undefined;
  if (jdbcType === 'BIT' || jdbcType === 'BOOLEAN') return builtIn.boolean;
  const temporal = temporalKindOf(jdbcType);
  if (temporal === 'timestamp' && column.type === 'time') return undefined;
  if (temporal) return keepingOthers(builtIn[temporal]);
  if (/CHAR$|CLOB$/.test(jdbcType)) return column.type === 'json' ? builtIn.string : undefined;
  if (column.type !== 'decimal' && column.type !== 'unknown') return undefined;
  const convert = /INT/.test(jdbcType) ? toNumber : /^(FLOAT|REAL|DOUBLE)$/.test(jdbcType) ? toFloat : undefined;
  return convert && { ...builtIn.any, fromDatabase: (value) => (isNumeral(value) ? convert(value) : value) };
}

function registeredHandler(
  column: Column,
  { handler, jdbcType }: Wanted,
  types: TypeRegistry,
): TypeHandler | undefined {
  const kind = column.isArray ? 'array' : KIND_OF_COLUMN[column.type];
  return handler ?? types.registeredFor(undefined, jdbcType) ?? (kind && types.registeredFor(kind, jdbcType));
}

function handlerOf(column: Column, wanted: Wanted, types: TypeRegistry): TypeHandler | undefined {
  return registeredHandler(column, wanted, types) ?? handlerOfJdbcType(wanted.jdbcType, column, types);
}

/** What a column's values become: `any` with a user's handler, and undefined if they are not converted. */
export function convertedKind(column: Column, wanted: Wanted, types: TypeRegistry): ValueKind | undefined {
  const handler = handlerOf(column, wanted, types);
  if (!handler || handler === types.builtIn.any) return undefined;
  const kind = (Object.keys(types.builtIn) as ValueKind[]).find((each) => types.builtIn[each] === handler);
  return kind ?? (registeredHandler(column, wanted, types) ? 'any' : (temporalKindOf(wanted.jdbcType) ?? 'number'));
}

/** How to read a column; undefined where the driver's value is already right. */
export function columnReader(column: Column, wanted: Wanted, types: TypeRegistry): ColumnReader | undefined {
  const decodeOne = decoderOf(column.type, types);
  const decode = decodeOne && column.isArray ? overElements(decodeOne) : decodeOne;
  const handler = handlerOf(column, wanted, types);
  if (!handler || handler === types.builtIn.any) return decode;

  const read: ColumnReader = (value) => {
    const decoded = decode ? decode(value) : value;
    return decoded === null ? null : (handler.fromDatabase(decoded, column) ?? null);
  };
  // Text that is wanted as text stays as the database gave it, be it JSON or a timestamp.
  return handler === types.builtIn.string ? (value) => (typeof value === 'string' ? value : read(value)) : read;
}
