import { isOutOfReach } from '../support/property-path.js';
import { EvaluationFailure } from './failures.js';
import {
  COLLECTION_METHODS,
  ENTRY_METHODS,
  elementAt,
  MAP_METHODS,
  MORE_COLLECTION_METHODS,
} from './java/collection-methods.js';
import { DECIMAL_METHODS } from './java/decimal-methods.js';
import { type Method, methodTable } from './java/method-table.js';
import { BOOLEAN_METHODS, DATE_METHODS, NUMBER_METHODS, STRING_METHODS } from './java/scalar-methods.js';
import { isNumeric } from './numbers.js';
import { capitalize, ownMember, propertyReader } from './property-reader.js';
import { answerOnly, describeType, isBound, isCollection, isMap, MapEntry, toText, unwrap, valueAt } from './values.js';

const NO_METHODS: ReadonlyMap<string, Method<unknown>> = new Map();
/** Methods that only a call finds, so that `text.scale` and `list.count` are missing properties. */
const CALLED_ONLY = new Map([
  [STRING_METHODS, methodTable(DECIMAL_METHODS)],
  [COLLECTION_METHODS, MORE_COLLECTION_METHODS],
]);
const MAP_VIEWS = new Set(['keys', 'keySet', 'values', 'entrySet', 'isEmpty']);

function methodsOf(value: unknown): ReadonlyMap<string, Method<unknown>> {
  if (typeof value === 'string') return STRING_METHODS;
  if (isNumeric(value)) return NUMBER_METHODS;
  if (typeof value === 'boolean') return BOOLEAN_METHODS;
  if (typeof value !== 'object' || value === null) return NO_METHODS;
  if (isCollection(value)) return COLLECTION_METHODS;
  if (value instanceof Date) return DATE_METHODS;
  return value instanceof MapEntry ? ENTRY_METHODS : MAP_METHODS;
}

/** Reads `target.name`: data first, then what Java would offer, such as `list.size`, `text.empty` and `map.keys`. */
export function memberReader(name: string): (target: unknown) => unknown {
  const read = propertyReader(name);
  const getName = `get${capitalize(name)}`;
  const isName = `is${capitalize(name)}`;
  const isMapView = MAP_VIEWS.has(name);

  return function readMember(wrapped): unknown {
    const target = unwrap(wrapped);
    if (target !== wrapped && isBound(wrapped)) return answerOnly(readMember(target));
    const value = read(target);
    if (value !== null || target === null) return value;
    const methods = methodsOf(target);
    if (methods === MAP_METHODS) {
      if (target instanceof Map) {
        if (target.has(name)) return null;
        if (name === 'size') return target.size;
      }
      if (!isMapView || ownMember(target as object, name) === null) return null;
    }
    const method = methods.get(name) ?? methods.get(getName) ?? methods.get(isName);
    return method?.length === 1 ? (method(target) ?? null) : null;
  };
}

export function readIndex(wrapped: unknown, key: unknown): unknown {
  const target = unwrap(wrapped);
  const index = unwrap(key);
  if (isMap(target)) return valueAt(target, index);
  return isCollection(target) && isNumeric(index) ? elementAt(target, index) : memberReader(toText(index))(wrapped);
}

/** Calls `target.name(…)`: the object's own method, else Java's, else the property that an accessor stands for. */
export function methodCaller(name: string): (target: unknown, args: readonly unknown[]) => unknown {
  const [, initial, rest] = /^(?:get|is|has)(\p{Lu})(.*)/u.exec(name) ?? [];
  const readers = initial ? [initial.toLowerCase() + rest, initial + rest].map(propertyReader) : [];

  return function callMethod(wrapped, args): unknown {
    if (isOutOfReach(name)) throw new EvaluationFailure(`'${name}' is out of reach`);
    const target = unwrap(wrapped);
    if (target === null) return null;
    if (typeof target === 'string' && (isBound(wrapped) || args.some(isBound)))
      return answerOnly(callMethod(target, args.map(unwrap)));
    const methods = methodsOf(target);
    const basic = methods.get(name);
    const method = basic ?? CALLED_ONLY.get(methods)?.get(name);
    const isOverridable = typeof target === 'object' && !(basic && methods === COLLECTION_METHODS);
    const own = isOverridable ? ownMember(target as object, name) : undefined;
    if (typeof own === 'function') return Reflect.apply(own, target, args) ?? null;
    if (method) {
      if (args.length < method.length - 1) throw new EvaluationFailure(`${name}() has too few arguments`);
      return (args.length === 0 ? method(target) : method(target, ...args)) ?? null;
    }
    if (args.length === 0 && own !== undefined) return own;
    if (args.length === 0 && initial && methods === MAP_METHODS) {
      return readers.reduce<unknown>((value, read) => value ?? read(target), null);
    }
    throw new EvaluationFailure(`${describeType(target)} has no method ${name}()`);
  };
}
