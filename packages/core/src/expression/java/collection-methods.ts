import { isOutOfReach } from '../../support/property-path.js';
import { contains, javaEquals } from '../comparison.js';
import { toDouble } from '../numbers.js';
import { ownMember } from '../property-reader.js';
import { elementsOf, entriesOf, type MapEntry, sizeOf, toText, valueAt } from '../values.js';
import { methodTable } from './method-table.js';
import { OBJECT_METHODS } from './scalar-methods.js';
import { STREAM_METHODS } from './streams.js';

const CONTAINER_METHODS = { ...OBJECT_METHODS, size: sizeOf, isEmpty: (self: unknown) => sizeOf(self) === 0 };

export function elementAt(collection: unknown, index: unknown): unknown {
  const elements = ArrayBuffer.isView(collection) ? (collection as Uint8Array) : elementsOf(collection);
  return elements[toDouble(index)] ?? null;
}

/** Java fills the array that it is given, if there is room. This gives the same elements, and leaves that one alone. */
function toArray(collection: unknown, array: unknown = null): readonly unknown[] {
  const elements = elementsOf(collection);
  if (!Array.isArray(array) || array.length <= elements.length) return elements;
  return [...elements, null, ...array.slice(elements.length + 1)];
}

/** Unlike those below, these need their brackets, and give way to a subclass's own. */
export const MORE_COLLECTION_METHODS = methodTable<Iterable<unknown>>({
  ...STREAM_METHODS,
  clone: (self) => (self instanceof Set ? new Set(self) : [...self]),
  reversed: (self) => elementsOf(self).toReversed(),
  first: (self) => elementsOf(self)[0],
  last: (self) => elementsOf(self).at(-1),
  peek: (self) => elementsOf(self)[0],
  peekFirst: (self) => elementsOf(self)[0],
  peekLast: (self) => elementsOf(self).at(-1),
  listIterator: (self, from = 0) => elementsOf(self).slice(toDouble(from)),
});

export const COLLECTION_METHODS = methodTable<Iterable<unknown>>({
  ...CONTAINER_METHODS,
  length: sizeOf,
  contains,
  containsAll: (self, others) => elementsOf(others).every((item) => contains(self, item)),
  get: elementAt,
  getFirst: (self) => elementsOf(self)[0],
  getLast: (self) => elementsOf(self).at(-1),
  indexOf: (self, wanted) => elementsOf(self).findIndex((item) => javaEquals(item, wanted)),
  lastIndexOf: (self, wanted) => elementsOf(self).findLastIndex((item) => javaEquals(item, wanted)),
  subList: (self, from, to) => elementsOf(self).slice(toDouble(from), toDouble(to)),
  toArray,
  iterator: elementsOf,
  // Enough of an iterator for the idiom `set.iterator().next()`.
  next: (self) => elementsOf(self)[0],
  hasNext: (self) => sizeOf(self) !== 0,
});

function containsKey(map: object, key: unknown): boolean {
  if (map instanceof Map) return !isOutOfReach(key) && map.has(key);
  return ownMember(map, toText(key)) !== undefined;
}

const keySet = (map: object) => entriesOf(map).map((entry) => entry.key);

export const MAP_METHODS = methodTable<object>({
  ...CONTAINER_METHODS,
  get: valueAt,
  getOrDefault: (self, key, fallback) => (containsKey(self, key) ? valueAt(self, key) : fallback),
  containsKey,
  containsValue: contains,
  keySet,
  keys: keySet,
  values: elementsOf,
  entrySet: entriesOf,
});

export const ENTRY_METHODS = methodTable<MapEntry>({
  ...OBJECT_METHODS,
  getKey: (self) => self.key,
  getValue: (self) => self.value,
});
