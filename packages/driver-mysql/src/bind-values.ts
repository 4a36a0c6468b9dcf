import { ParameterError, type Statement, storedFormOf, type TimeZone, toJson } from '@tybatis/core';
import type { NumberTypes } from './client.js';
import type { SqlPlan } from './sql-plan.js';

const NUMERIC_TYPES = ['DECIMAL', 'NUMERIC', 'BIGINT'];
const NUMERAL = /^-?(?:0|[1-9]\d{0,34})(?:\.\d{1,30})?$/;

export function countMismatch(placeholders: number, values: number): ParameterError {
  return new ParameterError(
    `The SQL has ${placeholders} placeholder(s) for ${values} value(s). ` +
      "A #{} inside quotes is not one: write concat('%', #{x}, '%'). MySQL has no use for ? outside quotes but as a placeholder.",
  );
}

function bindBigint(value: bigint, { BIGINT, NEWDECIMAL }: NumberTypes): unknown {
  if (BigInt.asIntN(64, value) === value) return BIGINT(value);
  return BigInt.asUintN(64, value) === value ? BIGINT.unsigned(value) : NEWDECIMAL(String(value));
}

function bindObject(value: object, position: number, zone: TimeZone): unknown {
  if (ArrayBuffer.isView(value)) return value;
  if (value instanceof ArrayBuffer) return Buffer.from(value);
  if (!(value instanceof Date)) return toJson(value);
  if (Number.isNaN(value.getTime())) throw new ParameterError(`Value ${position} is an invalid Date.`);
  const micros = /\.\d{4,}/.exec(String(storedFormOf(value) ?? ''))?.[0];
  return micros ? zone.format(value).replace(/(?:\.\d+)?$/, micros) : zone.format(value);
}

/** mysql2 sends numbers as DOUBLE and bigints as text. Either makes the server's arithmetic round, and MySQL's LIMIT fail. */
export function bindValues(
  { values, parameters }: Statement,
  plan: SqlPlan,
  zone: TimeZone,
  types: NumberTypes,
): unknown[] {
  if (values.length !== plan.placeholders) throw countMismatch(plan.placeholders, values.length);
  const { direct } = plan;
  const bound: unknown[] = new Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const value = values[i] ?? null;
    // A typed value costs a tenth of a read by key, and a small integer that meets no arithmetic is exact without.
    const isDirect = direct[i] === 1;
    if (typeof value === 'string') {
      const jdbcType = isDirect && plan.insert ? undefined : parameters?.[i]?.jdbcType;
      bound[i] = jdbcType && NUMERIC_TYPES.includes(jdbcType) && NUMERAL.test(value) ? types.NEWDECIMAL(value) : value;
    } else if (typeof value === 'number') {
      if (!Number.isFinite(value)) throw new ParameterError(`Value ${i + 1} is not finite, which MySQL cannot hold.`);
      bound[i] = (isDirect && (value | 0) === value) || !Number.isSafeInteger(value) ? value : types.BIGINT(value);
    } else if (value === null || typeof value === 'boolean') bound[i] = value;
    else if (typeof value === 'bigint') bound[i] = bindBigint(value, types);
    else if (typeof value === 'object') bound[i] = bindObject(value, i + 1, zone);
    else throw new ParameterError(`Value ${i + 1} is a ${typeof value}, which cannot be bound.`);
  }
  return bound;
}
