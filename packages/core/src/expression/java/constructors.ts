import { allow } from '../allowance.js';
import { EvaluationFailure } from '../failures.js';
import { isNumeric } from '../numbers.js';
import { describeType, entriesOf, isMap } from '../values.js';
import { copyOf, setOf, sorted } from './streams.js';

/** `new ArrayList(ids)` is parsed as a static call of this name, which no mapper can write. */
export const CONSTRUCTOR = '<init>';

type Construct = (...args: unknown[]) => unknown;

export function mapOf(source: unknown): Map<unknown, unknown> {
  if (!isMap(source)) throw new EvaluationFailure(`${describeType(source)} was given in place of a map`);
  return new Map(entriesOf(source).map(({ key, value }) => [key, value]));
}

function sortedMapOf(source: unknown): Map<unknown, unknown> {
  const map = mapOf(source);
  return new Map(sorted([...map.keys()]).map((key) => [key, map.get(key)]));
}

/** No argument, or a capacity, makes an empty one. */
function copying(copy: (source: unknown) => unknown, empty: object): Construct {
  return (source = 0) => copy(isNumeric(source) ? empty : source);
}

const COLLECTIONS: readonly (readonly [RegExp, Construct])[] = [
  [/^(?:ArrayList|LinkedList|ArrayDeque|Vector)$/, copying(copyOf, [])],
  [/^(?:Linked)?HashSet$/, copying(setOf, [])],
  [/^TreeSet$/, copying((source) => setOf(sorted(source)), [])],
  [/^(?:Linked)?HashMap$/, copying(mapOf, {})],
  [/^TreeMap$/, copying(sortedMapOf, {})],
];

/** What `new` does for a collection's class, or an array's such as `int[]`. Undefined for any other. */
export function constructorOf(className: string): Construct | undefined {
  if (className.endsWith('[]')) {
    const isNumber = /^(?:byte|short|int|long|float|double)\[/.test(className);
    const blank = isNumber ? 0 : className === 'boolean[]' ? false : null;
    return (length) => new Array(allow(length)).fill(blank);
  }
  return COLLECTIONS.find(([names]) => names.test(className.replace(/^java\.util\./, '')))?.[1];
}
