import { allow, toCount } from '../allowance.js';
import { compare, contains, javaEquals } from '../comparison.js';
import { EvaluationFailure } from '../failures.js';
import { elementsOf, toText } from '../values.js';
import { mapOf } from './constructors.js';
import { varargs } from './library-classes.js';
import { copyOf, requireElements, reverseOrder, setOf, sorted } from './streams.js';

function slice(array: unknown, from: unknown, to: unknown): unknown[] {
  const elements = requireElements(array);
  const [start, end] = [toCount(from), toCount(to)];
  if (start > end || start > elements.length) throw new EvaluationFailure('an index lies outside the array');
  return Array.from({ length: allow(end - start) }, (_, i) => elements[start + i] ?? null);
}

function mapOfPairs(...args: unknown[]): Map<unknown, unknown> {
  if (args.length % 2 !== 0) throw new EvaluationFailure('a key has no value');
  return new Map(Array.from({ length: args.length / 2 }, (_, i) => [args[2 * i], args[2 * i + 1]]));
}

export const COLLECTION_CLASSES = {
  Arrays: {
    asList: (...args: unknown[]) => varargs(args),
    stream: (array: unknown, from?: unknown, to?: unknown) =>
      from === undefined ? requireElements(array) : requireElements(array).slice(toCount(from), toCount(to ?? null)),
    copyOf: (array: unknown, length: unknown) => slice(array, 0, length ?? null),
    copyOfRange: slice,
    toString: toText,
    deepToString: toText,
    equals: javaEquals,
    deepEquals: javaEquals,
  },
  List: { of: (...args: unknown[]) => varargs(args), copyOf },
  Set: { of: (...args: unknown[]) => new Set(varargs(args)), copyOf: setOf },
  Map: { of: mapOfPairs, copyOf: mapOf },
  Collections: {
    get EMPTY_LIST() {
      return [];
    },
    emptyList: () => [],
    emptySet: () => new Set(),
    emptyMap: () => new Map(),
    singletonList: (item: unknown) => [item],
    singleton: (item: unknown) => new Set([item]),
    singletonMap: mapOfPairs,
    unmodifiableCollection: copyOf,
    unmodifiableList: copyOf,
    unmodifiableSet: setOf,
    unmodifiableMap: mapOf,
    nCopies: (count: unknown, item: unknown) => new Array(allow(count)).fill(item),
    frequency: (items: unknown, wanted: unknown) => elementsOf(items).filter((item) => javaEquals(item, wanted)).length,
    disjoint: (a: unknown, b: unknown) => !elementsOf(a).some((item) => contains(b, item)),
    max: (items: unknown, comparator?: unknown) => ordered(items, comparator).at(-1),
    min: (items: unknown, comparator?: unknown) => ordered(items, comparator)[0],
    reverseOrder,
  },
};

function ordered(items: unknown, comparator: unknown): unknown[] {
  return comparator === undefined ? elementsOf(items).toSorted(compare) : sorted(items, comparator);
}
