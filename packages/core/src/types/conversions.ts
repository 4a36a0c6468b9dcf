import type { TimeZone } from '../driver/time-zone.js';
import { TypeConversionError } from '../errors/usage-errors.js';
import { toJson } from '../support/to-json.js';

const NUMERAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?$/i;
const WHOLE_PART = /^([+-]?\d+)(?:\.\d*)?$/;
const DATE = /^\d{4,6}-\d\d-\d\d(?: BC)?$/;
const TIME = /^-?\d{1,3}:\d\d(?::\d\d(?:\.\d+)?)?(?:[+-][\d:]+)?$/;

/** Names the kind of a value and never the value, which may be a secret. */
export function cannotConvert(value: unknown, target: string): TypeConversionError {
  const kind = value instanceof Date ? 'date' : value instanceof Uint8Array ? 'binary' : typeof value;
  return new TypeConversionError(`A value of type ${kind} cannot be taken as ${target}.`);
}

export function isNumeral(value: unknown): value is string {
  return typeof value === 'string' && NUMERAL.test(value);
}

/** Drops any fraction, as JDBC does. */
export function toBigInt(value: unknown): bigint {
  if (typeof value === 'bigint') return value;
  const whole = typeof value === 'string' ? WHOLE_PART.exec(value.trim())?.[1] : undefined;
  if (whole) return BigInt(whole);
  const number = typeof value === 'string' && isNumeral(value.trim()) ? Number(value) : value;
  if (typeof number === 'boolean') return BigInt(number);
  if (typeof number === 'number' && Number.isFinite(number)) return BigInt(Math.trunc(number));
  throw cannotConvert(value, 'an integer');
}

/** A number, or a bigint where a number would round. */
export function toInteger(value: unknown): number | bigint {
  if (Number.isSafeInteger(value)) return value as number;
  const big = toBigInt(value);
  return Number.isSafeInteger(Number(big)) ? Number(big) : big;
}

export function toFloat(value: unknown): number {
  if (typeof value === 'number') return value;
  const isNumeric = typeof value === 'string' ? isNumeral(value.trim()) : typeof value !== 'object';
  if (isNumeric) return Number(value);
  throw cannotConvert(value, 'a number');
}

/** A number, except that big integers are never rounded. */
export function toNumber(value: unknown): number | bigint {
  const isInteger = typeof value === 'bigint' || (typeof value === 'string' && /^[+-]?\d+$/.test(value));
  return isInteger ? toInteger(value) : toFloat(value);
}

export function toDecimal(value: unknown): string {
  const text = typeof value === 'object' ? undefined : String(value).trim();
  if (isNumeral(text)) return text;
  throw cannotConvert(value, 'a decimal');
}

export function toBoolean(value: unknown): boolean {
  if (typeof value === 'boolean') return value;
  if (typeof value === 'number' || typeof value === 'bigint' || isNumeral(value)) return Number(value) !== 0;
  // MySQL gives a bit as the byte 0 or 1, but an expression over one as the digit.
  if (value instanceof Uint8Array && value.length === 1) return value[0] !== 0 && value[0] !== 0x30;
  if (typeof value === 'string' && /^(t|true|y|yes|on)$/i.test(value.trim())) return true;
  if (typeof value === 'string' && /^(f|false|n|no|off)$/i.test(value.trim())) return false;
  throw cannotConvert(value, 'a boolean');
}

export function toPlainText(value: unknown, zone: TimeZone): string {
  if (typeof value !== 'object') return String(value);
  if (value instanceof Date) return zone.format(value);
  return value instanceof Uint8Array ? Buffer.from(value).toString() : toJson(value);
}

export function toBytes(value: unknown): Buffer {
  if (typeof value === 'string') return Buffer.from(value);
  if (value instanceof Uint8Array) return Buffer.from(value);
  throw cannotConvert(value, 'binary');
}

export function toTimestamp(value: unknown, zone: TimeZone): Date {
  const date = typeof value === 'string' ? zone.parse(value) : typeof value === 'number' ? new Date(value) : value;
  if (date instanceof Date && !Number.isNaN(date.getTime())) return date;
  throw cannotConvert(value, 'a timestamp');
}

export function toDateText(value: unknown, zone: TimeZone): string {
  if (typeof value === 'string' && DATE.test(value)) return value;
  return zone.format(toTimestamp(value, zone)).split(' ')[0] as string;
}

export function toTimeText(value: unknown, zone: TimeZone): string {
  if (typeof value === 'string' && TIME.test(value)) return value;
  return zone.format(toTimestamp(value, zone)).split(' ')[1] as string;
}

export function fromJson(value: unknown): unknown {
  if (typeof value !== 'string' && !(value instanceof Uint8Array)) return value;
  try {
    return JSON.parse(typeof value === 'string' ? value : Buffer.from(value).toString());
  } catch {
    throw cannotConvert(value, 'JSON');
  }
}
