import { allow, toCount } from '../allowance.js';
import { sum } from '../arithmetic.js';
import { compare, contains } from '../comparison.js';
import { EvaluationFailure } from '../failures.js';
import { narrow, toDouble } from '../numbers.js';
import { describeType, elementsOf, isCollection, toText, unwrap } from '../values.js';
import { varargs } from './library-classes.js';
import type { Method } from './method-table.js';

/** Java's `Optional`. Expressions call its methods as they do any object's. */
export class Optional {
  readonly #value: unknown;

  constructor(value: unknown) {
    this.#value = value ?? null;
  }

  isPresent(): boolean {
    return this.#value !== null;
  }

  isEmpty(): boolean {
    return this.#value === null;
  }

  orElse(fallback: unknown): unknown {
    return this.#value ?? fallback;
  }

  get(): unknown {
    if (this.#value === null) throw new EvaluationFailure('the Optional is empty');
    return this.#value;
  }

  toString(): string {
    return this.#value === null ? 'Optional.empty' : `Optional[${toText(this.#value)}]`;
  }

  orElseThrow(): unknown {
    return this.get();
  }

  getAsInt(): unknown {
    return this.get();
  }

  getAsLong(): unknown {
    return this.get();
  }

  getAsDouble(): unknown {
    return this.get();
  }
}

/** What a Collector or a Comparator does is kept here, so that an expression holds no function. */
const collectors = new WeakMap<object, (items: readonly unknown[]) => unknown>();
const directions = new WeakMap<object, number>();

function handle<T>(table: WeakMap<object, T>, meaning: T): object {
  const key = {};
  table.set(key, meaning);
  return key;
}

export function requireElements(value: unknown): readonly unknown[] {
  if (!isCollection(value)) throw new EvaluationFailure(`${describeType(value)} was given in place of a collection`);
  return elementsOf(value);
}

/** The first of each group of equal elements. */
export function distinct(collection: unknown): unknown[] {
  const scalars = new Set<unknown>();
  const times = new Set<unknown>();
  const objects: unknown[] = [];
  const isNew = (seen: Set<unknown>, key: unknown) => seen.size < seen.add(key).size;
  return requireElements(collection).filter((element) => {
    const value = unwrap(element);
    if (value instanceof Date) return isNew(times, value.getTime());
    if (typeof value !== 'object' || !value) return isNew(scalars, typeof value === 'bigint' ? narrow(value) : value);
    return !contains(objects, value) && objects.push(value) > 0;
  });
}

export function sorted(collection: unknown, comparator: unknown = undefined): unknown[] {
  const direction = comparator === undefined ? 1 : directions.get(comparator as object);
  if (!direction) throw new EvaluationFailure('a Comparator must be naturalOrder() or reverseOrder()');
  return requireElements(collection).toSorted((a, b) => {
    const order = a === null || b === null ? Number.NaN : compare(a, b);
    if (Number.isNaN(order)) throw new EvaluationFailure('the elements have no order');
    return order * direction;
  });
}

export const copyOf = (collection: unknown): unknown[] => [...requireElements(collection)];
export const setOf = (collection: unknown): Set<unknown> => new Set(distinct(collection));
const total = (self: unknown) => elementsOf(self).reduce((a, b) => sum(a, b), 0);
const first = (self: unknown) => new Optional(elementsOf(self)[0]);

/** A stream is a list here, so every collection has these. */
export const STREAM_METHODS: Record<string, Method<unknown>> = {
  stream: elementsOf,
  parallelStream: elementsOf,
  boxed: elementsOf,
  toList: copyOf,
  distinct,
  sorted,
  count: (self) => elementsOf(self).length,
  limit: (self, count) => elementsOf(self).slice(0, toCount(count)),
  skip: (self, count) => elementsOf(self).slice(toCount(count)),
  findFirst: first,
  findAny: first,
  min: (self, comparator = undefined) => first(sorted(self, comparator)),
  max: (self, comparator = undefined) => new Optional(sorted(self, comparator).at(-1)),
  sum: total,
  average(self) {
    const { length } = elementsOf(self);
    return new Optional(length === 0 ? null : Number(total(self)) / length);
  },
  collect(self, collector) {
    const collect = collectors.get(collector as object);
    if (!collect) throw new EvaluationFailure('collect() takes toList(), toSet(), joining() or counting()');
    return collect(elementsOf(self));
  },
};

function range(from: unknown, to: unknown): number[] {
  const start = toDouble(from);
  return Array.from({ length: allow(Math.max(0, toDouble(to) - start)) }, (_, i) => start + i);
}

const Stream = {
  of: (...args: unknown[]) => varargs(args),
  empty: () => [],
  concat: (a: unknown, b: unknown) => [...requireElements(a), ...requireElements(b)],
};
const IntStream = { ...Stream, range, rangeClosed: (from: unknown, to: unknown) => range(from, toDouble(to) + 1) };
export const reverseOrder = (): object => handle(directions, -1);

export const STREAM_CLASSES = {
  Stream,
  IntStream,
  LongStream: IntStream,
  Collectors: {
    toList: () => handle(collectors, copyOf),
    toUnmodifiableList: () => handle(collectors, copyOf),
    toSet: () => handle(collectors, setOf),
    toUnmodifiableSet: () => handle(collectors, setOf),
    counting: () => handle(collectors, (items) => items.length),
    joining: (separator: unknown = '', prefix: unknown = '', suffix: unknown = '') =>
      handle(collectors, (items) => toText(prefix) + items.map(toText).join(toText(separator)) + toText(suffix)),
  },
  Comparator: { naturalOrder: () => handle(directions, 1), reverseOrder },
  Optional: {
    empty: () => new Optional(null),
    of: (value: unknown) => new Optional(new Optional(value).get()),
    ofNullable: (value: unknown) => new Optional(value),
  },
};
