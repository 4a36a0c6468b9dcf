import { EvaluationFailure } from './failures.js';
import { describeType, unwrap } from './values.js';

export type Numeric = number | bigint;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?[df]?$/i;
export const WHOLE_NUMBER = /^[+-]?\d+$/;

export function isNumeric(value: unknown): value is Numeric {
  return typeof value === 'number' || typeof value === 'bigint';
}

export function isWhole(value: unknown): boolean {
  return typeof value === 'bigint' || Number.isSafeInteger(value);
}

/** A `number` wherever that is exact. */
export function narrow(value: bigint): Numeric {
  const near = Number(value);
  return Number.isSafeInteger(near) ? near : value;
}

/** OGNL's reading of a value as a number, under which null and a blank are 0. NaN where there is none. */
export function toNumeric(value: unknown): Numeric {
  if (isNumeric(value)) return value;
  if (value == null || value === '' || value === false) return 0;
  if (value === true) return 1;
  if (typeof value !== 'string') return Number.NaN;
  const text = value.trim();
  if (text === '') return 0;
  if (text.length > 15 && WHOLE_NUMBER.test(text)) return narrow(BigInt(text));
  return DECIMAL.test(text) ? Number.parseFloat(text) : Number.NaN;
}

export function requireNumeric(value: unknown): Numeric {
  const plain = unwrap(value);
  const numeric = toNumeric(plain);
  if (Number.isNaN(numeric)) throw new EvaluationFailure(`${describeType(plain)} could not be read as a number`);
  return numeric;
}

export function toDouble(value: unknown): number {
  return Number(requireNumeric(value));
}

export function abs(value: unknown): Numeric {
  const numeric = requireNumeric(value);
  return numeric < 0 ? -numeric : numeric;
}
