import type { Statement } from '@tybatis/core';
import { Oid } from './oids.js';
import type { SqlText } from './sql-text.js';

const each = (names: string, oid: number): [string, number][] => names.split(' ').map((name) => [name, oid]);

/** Small types are widened, so that no value or sum is out of range. */
const BY_JDBC_TYPE = new Map([
  ...each('TINYINT SMALLINT INTEGER', Oid.int4),
  ...each('BIGINT', Oid.int8),
  ...each('DECIMAL NUMERIC', Oid.numeric),
  ...each('REAL FLOAT DOUBLE', Oid.float8),
  ...each('BIT BOOLEAN', Oid.bool),
  ...each('CHAR VARCHAR LONGVARCHAR NCHAR NVARCHAR LONGNVARCHAR CLOB NCLOB', Oid.text),
  ...each('BINARY VARBINARY LONGVARBINARY BLOB', Oid.bytea),
  ...each('DATE', Oid.date),
  ...each('TIME', Oid.time),
  ...each('TIMESTAMP', Oid.timestamp),
  ...each('TIMESTAMP_WITH_TIMEZONE', Oid.timestamptz),
]);

export const WHOLE = /^(0|-?[1-9]\d*)$/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,3})?$/i;
const DAY = String.raw`\d{4}-\d\d-\d\d`;
const CLOCK = String.raw`\d\d:\d\d(:\d\d(\.\d+)?)?`;

/** For each type: the texts that it reads whole, and those that it also writes back unchanged. */
const FORMS = new Map<number, readonly [valid: RegExp, exact?: RegExp]>([
  [Oid.int4, [/^[+-]?\d+$/, WHOLE]],
  [Oid.int8, [/^[+-]?\d+$/, WHOLE]],
  [Oid.numeric, [NUMBER, /^-?(0|[1-9]\d*)(\.\d+)?$/]],
  [Oid.float8, [NUMBER, /^(?=.{1,15}$)-?(0|[1-9]\d*)(\.\d*[1-9])?$/]],
  [Oid.bool, [/^(true|false|[tf01])$/i, /^(true|false)$/]],
  [Oid.date, [new RegExp(`^${DAY}$`), /./]],
  [Oid.time, [new RegExp(`^${CLOCK}$`), /^.{8}$/]],
  [Oid.timestamp, [new RegExp(`^${DAY}([ T]${CLOCK})?$`), /^.{10} .{8}$/]],
  [Oid.timestamptz, [new RegExp(`^${DAY}([ T]${CLOCK}(Z|[+-]\\d\\d(:?\\d\\d)?)?)?$`)]],
]);

function integerType(digits: string, least: number): number {
  const number = BigInt(digits);
  if (least === Oid.int4 && BigInt.asIntN(32, number) === number) return Oid.int4;
  return BigInt.asIntN(64, number) === number ? Oid.int8 : Oid.numeric;
}

/** 0 where the value is best left to its own type; undefined for a text that is not of that type. */
function typeFor(value: unknown, type: number, text: SqlText, position: number): number | undefined {
  if (value === null) return type === Oid.text ? 0 : type;
  if (typeof value === 'object') return 0;
  const isString = typeof value === 'string';
  if (type === Oid.text) return isString ? 0 : type;
  if (!isString && (typeof value === 'boolean' || type === Oid.bool)) return 0;
  if (type === Oid.int4 && typeof value === 'number') return 0;

  const written = String(value);
  const [valid, exact] = FORMS.get(type) ?? [];
  if (!valid?.test(written)) return isString ? undefined : 0;
  // A write may be to a text column, which must get '007' as it is.
  if (isString && text.isWrite && !exact?.test(written) && !text.isComputed(position)) return undefined;
  if (type === Oid.int4 || type === Oid.int8) return integerType(written, type);
  // An integer compares alike, and lets the server use the index of an integer column.
  const isNumber = type === Oid.numeric || type === Oid.float8;
  return isNumber && WHOLE.test(written) && text.isCompared(position) ? integerType(written, Oid.int4) : type;
}

/** The types that the mapper names for these values, 0 for none; undefined if it names none at all. */
export function namedTypes(
  text: SqlText,
  values: readonly unknown[],
  parameters: Statement['parameters'],
): number[] | undefined {
  let types: number[] | undefined;
  let misfits: Set<unknown> | undefined;
  for (let i = 0; i < values.length; i++) {
    const { jdbcType, impliedJdbcType } = parameters[i] ?? {};
    if (!jdbcType && !impliedJdbcType) continue;
    const named = BY_JDBC_TYPE.get(jdbcType ?? '') ?? BY_JDBC_TYPE.get(impliedJdbcType ?? '');
    const type = named && typeFor(values[i] ?? null, named, text, i);
    if (named && type === undefined) misfits = (misfits ?? new Set()).add(parameters[i]);
    if (!type) continue;
    types ??= new Array<number>(values.length).fill(0);
    types[i] = type;
  }
  // In a CASE or a VALUES list, the other repeats of a #{} would force their type on the misfit.
  return misfits ? types?.map((type, i) => (misfits.has(parameters[i]) ? 0 : type)) : types;
}
