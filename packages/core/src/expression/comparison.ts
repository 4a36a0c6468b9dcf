import { areDecimals, compareDecimals } from './decimals.js';
import type { ComparisonOperator } from './expression-node.js';
import { isNumeric, toNumeric } from './numbers.js';
import { elementsOf, entriesOf, isCollection, isMap, sizeOf, unwrap, valueAt } from './values.js';

/** Negative, zero or positive; NaN for values that have no order, so that every comparison of them is false. */
export function compare(left: unknown, right: unknown): number {
  const a = unwrap(left);
  const b = unwrap(right);
  if (areDecimals(a, b)) return compareDecimals(a, b);
  if (typeof a === 'string' && typeof b === 'string') return order(a, b);
  if (a instanceof Date && b instanceof Date) return order(a.getTime(), b.getTime());
  return order(toNumeric(a), toNumeric(b));
}

export function order<T extends string | number | bigint>(a: T, b: T): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return a >= b ? 0 : Number.NaN;
}

/** The `==` operator. */
export function looselyEqual(left: unknown, right: unknown, strict: boolean): boolean {
  const a = unwrap(left);
  const b = unwrap(right);
  if (a === b) return true;
  if (typeof a === 'object' || typeof b === 'object') return javaEquals(a, b);
  if (typeof a === typeof b || (strict && (isBlankText(a) || isBlankText(b)))) return false;
  return (areDecimals(a, b) ? compareDecimals(a, b) : order(toNumeric(a), toNumeric(b))) === 0;
}

function isBlankText(value: unknown): boolean {
  return typeof value === 'string' && value.trim() === '';
}

/** Java's `equals`: by content, with no conversion between types. */
export function javaEquals(left: unknown, right: unknown): boolean {
  const a = unwrap(left);
  const b = unwrap(right);
  if (a === b) return true;
  if (isNumeric(a)) return isNumeric(b) && order(a, b) === 0;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (a instanceof Date) return b instanceof Date && a.getTime() === b.getTime();
  if (sizeOf(a) !== sizeOf(b)) return false;
  if (a instanceof Set) return b instanceof Set && [...a].every((item) => contains(b, item));
  if (isCollection(a) && isCollection(b)) {
    const others = elementsOf(b);
    return elementsOf(a).every((item, index) => javaEquals(item, others[index]));
  }
  return isData(a) && isData(b) && entriesOf(a).every(({ key, value }) => javaEquals(value, valueAt(b, key)));
}

/** An instance of a class may keep its state private, so it equals only itself. */
function isData(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  return value instanceof Map || (isMap(value) && (prototype === null || prototype === Object.prototype));
}

export function contains(collection: unknown, wanted: unknown): boolean {
  return elementsOf(collection).some((item) => javaEquals(item, wanted));
}

export function comparison(operator: ComparisonOperator, strict: boolean): (a: unknown, b: unknown) => boolean {
  switch (operator) {
    case '==':
      return (a, b) => looselyEqual(a, b, strict);
    case '!=':
      return (a, b) => !looselyEqual(a, b, strict);
    case '<':
      return (a, b) => compare(a, b) < 0;
    case '<=':
      return (a, b) => compare(a, b) <= 0;
    case '>':
      return (a, b) => compare(a, b) > 0;
    case '>=':
      return (a, b) => compare(a, b) >= 0;
    case 'in':
      return (a, b) => elementsOf(b).some((item) => looselyEqual(a, item, strict));
    case 'not in':
      return (a, b) => !elementsOf(b).some((item) => looselyEqual(a, item, strict));
  }
}
