import { Big, type BigDecimal } from 'bigdecimal.js';
import { EvaluationFailure } from './failures.js';
import { isNumeric, type Numeric, narrow, requireNumeric } from './numbers.js';
import { describeType, unwrap } from './values.js';

/** Bounds the work and memory of exact arithmetic. */
export const MAX_DIGITS = 10_000;
const NUMERAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;
const WITH_EXPONENT = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,9})?$/i;

export function isNumeral(value: unknown): boolean {
  return typeof value === 'string' ? NUMERAL.test(value) : typeof value === 'bigint' || Number.isFinite(value);
}

const hasPoint = (value: unknown): boolean => typeof value === 'string' && value.includes('.');

/** Two numerals, of which one is a string with a decimal point: the form in which a DECIMAL column is read. */
export function areDecimals(a: unknown, b: unknown): boolean {
  return (hasPoint(a) || hasPoint(b)) && isNumeral(a) && isNumeral(b);
}

export function checkDigits(count: number): void {
  if (Math.abs(count) > MAX_DIGITS) throw new EvaluationFailure(`a decimal would have more than ${MAX_DIGITS} digits`);
}

function bounded(decimal: BigDecimal): BigDecimal {
  checkDigits(decimal.scale());
  checkDigits(decimal.precision() - Math.min(decimal.scale(), 0));
  return decimal;
}

export function toDecimal(value: unknown): BigDecimal {
  const plain = unwrap(value);
  const text = typeof plain === 'string' || isNumeric(plain) ? String(plain).trim() : '';
  if (!WITH_EXPONENT.test(text)) throw new EvaluationFailure(`${describeType(plain)} could not be read as a decimal`);
  checkDigits(text.length);
  return bounded(Big(text));
}

/** A string that keeps the scale. With no scale it is a number, since '10' and '9' would be ordered as text. */
export function fromDecimal(decimal: BigDecimal): Numeric | string {
  return bounded(decimal).scale() > 0 ? decimal.toPlainString() : narrow(decimal.toBigInt());
}

/** A number, unless that would lose digits. */
export function toNumberIfExact(decimal: BigDecimal): Numeric | string {
  const value = fromDecimal(decimal.stripTrailingZeros());
  const near = Number(value);
  return typeof value === 'string' && Number.isFinite(near) && Big(String(near)).compareTo(decimal) === 0
    ? near
    : value;
}

export function compareDecimals(a: unknown, b: unknown): number {
  const [nearA, nearB] = [Number(a), Number(b)];
  if (nearA !== nearB) return nearA < nearB ? -1 : 1;
  return Math.sign(toDecimal(a).compareTo(toDecimal(b))) + 0;
}

/** Drops the fraction, and never gives -0. */
export function truncate(value: unknown): Numeric {
  if (areDecimals(value, 0)) return narrow(toDecimal(value).toBigInt());
  const numeric = requireNumeric(value);
  return typeof numeric === 'bigint' ? narrow(numeric) : Math.trunc(numeric) + 0;
}
