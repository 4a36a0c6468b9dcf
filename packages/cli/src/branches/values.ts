import { Sized } from './formula.js';

/** What is no number sorts last, so that exactly one of `<` and `>=` holds. */
function numberOf(value: unknown): number {
  const number = value instanceof Sized ? Number.NaN : Number(value);
  return Number.isNaN(number) ? Number.POSITIVE_INFINITY : number;
}

/** Compares as tests do: two strings as text, and all else as numbers. Null equals only null. */
export function compare(operator: string, left: unknown, right: unknown): boolean {
  if (operator === '!=') return !compare('==', left, right);
  if (operator === '==' && (left === null || right === null)) return left === right;
  if (operator === '==' && typeof left === typeof right) return left === right;
  const isText = typeof left === 'string' && typeof right === 'string';
  const [a, b] = isText ? [left, right] : [numberOf(left), numberOf(right)];
  if (operator === '==') return a === b && a !== Number.POSITIVE_INFINITY;
  if (operator === '<') return a < b;
  if (operator === '>') return a > b;
  return operator === '<=' ? a <= b : a >= b;
}

/** The values on each side of a constant that something is compared with. */
export function valuesAround(value: unknown): unknown[] {
  if (typeof value === 'string') return [value, `${value}\0`, ...(/^-?\d+$/.test(value) ? [Number(value)] : [])];
  if (typeof value !== 'number') return [];
  const sizes = [value - 1, value, value + 1].filter((size) => size >= 0).map(Sized.of);
  return [value, value - 1, value + 1, value + 0.5, String(value), ...sizes];
}

export function sizeOf(value: unknown): number | null {
  return typeof value === 'string' || value instanceof Sized ? value.length : null;
}

export const isTrue = (value: unknown): boolean => value !== null && value !== false && value !== 0;

const isEmpty = (value: unknown): boolean => value === null || sizeOf(value) === 0;
const onText = (change: (text: string) => unknown) => (value: unknown) =>
  typeof value === 'string' ? change(value) : value;

/** The methods without arguments whose result follows from the value alone. */
export const METHODS = new Map<string, (value: unknown) => unknown>([
  ['size', sizeOf],
  ['length', sizeOf],
  ['isEmpty', (value) => (value === null ? null : isEmpty(value))],
  ['isBlank', (value) => (value === null ? null : isEmpty(value))],
  ['trim', onText((text) => text.trim())],
  ['toLowerCase', onText((text) => text.toLowerCase())],
  ['toUpperCase', onText((text) => text.toUpperCase())],
  ...['toString', 'name', 'intValue', 'longValue', 'booleanValue'].map((name) => [name, (v: unknown) => v] as const),
]);

/** The same for the static helpers of one argument. */
export const HELPERS = new Map<string, (value: unknown) => unknown>([
  ['isEmpty', isEmpty],
  ['isBlank', isEmpty],
  ['isNull', (value) => value === null],
  ['nonNull', (value) => value !== null],
  ...['isNotEmpty', 'isNotBlank', 'hasText', 'hasLength'].map((name) => [name, (v: unknown) => !isEmpty(v)] as const),
]);

export const ARITHMETIC = new Map<string, (a: number, b: number) => number>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['%', (a, b) => a % b],
]);
