import type { Column, Configuration, Conversion, DescribedColumn, Settings } from '@tybatis/core';
import { arrayOf, quote, union } from './typescript-text.js';

/** What an array holds. */
export interface Items {
  readonly mayBeNull: boolean;
  /** How many dimensions; undefined where that varies. */
  readonly depth: number | undefined;
}

export interface ValueType extends Pick<DescribedColumn, 'type' | 'isArray' | 'labels' | 'isText'> {
  readonly items?: Items;
}

/** The type of a column as its table declares it. No schema says whether an array holds NULLs, and it is taken not to. */
export function declaredValue(
  { type, isArray, labels, isText, dimensions = 1 }: DescribedColumn,
  mayBeNull = false,
): ValueType {
  return { type, isArray, labels, isText, items: isArray ? { mayBeNull, depth: dimensions } : undefined };
}

/** The type of `leader`, widened to admit the labels and the items of all of these. */
export function eitherValue(values: readonly ValueType[], leader: ValueType): ValueType {
  const labels = values.every((each) => each.labels) ? values.flatMap((each) => each.labels ?? []) : undefined;
  const depths = new Set(values.flatMap(({ items }) => (items ? [items.depth] : [])));
  const mayBeNull = values.some(({ items }) => items?.mayBeNull ?? true);
  return {
    ...leader,
    labels: leader.labels && labels && [...new Set(labels)],
    isText: values.every(({ isText }) => isText),
    items: depths.size > 0 ? { mayBeNull, depth: depths.size === 1 ? [...depths][0] : undefined } : undefined,
  };
}

export interface ValueRules {
  readonly bigIntegers: Settings['bigIntegers'];
  readonly hasExactDecimals: boolean;
}

export function valueRulesOf({ settings, dialect }: Configuration): ValueRules {
  return { bigIntegers: settings.bigIntegers, hasExactDecimals: dialect.name !== 'SQLite' };
}

const TYPES: Record<Exclude<Column['type'] | Conversion, undefined | 'long' | 'bigint'>, string> = {
  integer: 'number',
  int: 'number',
  float: 'number',
  double: 'number',
  number: 'number',
  decimal: 'string',
  text: 'string',
  string: 'string',
  date: 'string',
  time: 'string',
  boolean: 'boolean',
  timestamp: 'Date',
  binary: 'Buffer',
  bytes: 'Buffer',
  array: 'unknown[]',
  json: 'unknown',
  any: 'unknown',
  unknown: 'unknown',
};
const LONG = { AUTO: 'number', BIGINT: 'bigint', STRING: 'string' };

function arrayType(item: string, { mayBeNull, depth }: Items = { mayBeNull: false, depth: 1 }): string {
  if (depth === undefined) return 'unknown[]';
  return arrayOf(union(item, mayBeNull && 'null')) + '[]'.repeat(depth - 1);
}

/** `others` admits texts besides an enum's labels. */
function typeOf(value: ValueType, conversion: Conversion, rules: ValueRules, others?: string): string {
  const { type, isArray, isText, items } = value;
  const labels = value.labels && [...value.labels.map(quote), ...(others ? [others] : [])].join(' | ');
  if (labels && conversion === 'string' && !isArray) return labels;
  if (conversion === 'long') return LONG[rules.bigIntegers];
  if (conversion === 'bigint') return 'bigint';
  if (conversion && !(isArray && conversion === 'array')) return TYPES[conversion];
  const isFloat = type === 'decimal' && !rules.hasExactDecimals;
  const plain = type === 'bigint' ? LONG[rules.bigIntegers] : isFloat ? 'number' : isText ? 'string' : TYPES[type];
  return isArray ? arrayType(labels ?? plain, items) : (labels ?? plain);
}

/** The TypeScript for what is read from a column. */
export function readType(value: ValueType, conversion: Conversion, rules: ValueRules): string {
  return typeOf(value, conversion, rules);
}

/** The TypeScript for what may be bound in a column's place. */
export function boundTypes(value: ValueType, conversion: Conversion, rules: ValueRules): string[] {
  // An editor offers the labels, and a caller that holds a plain string still compiles.
  const type = typeOf({ ...value, isText: false }, conversion, rules, '(string & {})');
  // The server takes an array of any depth, whatever the column declares.
  if (value.isArray)
    return value.items ? [type, ...boundTypes({ ...value, items: undefined }, conversion, rules)] : [type];
  const kind = conversion ?? value.type;
  if (kind === 'decimal') return ['string', 'number'];
  return kind === 'bigint' || kind === 'long' ? [type, 'number'] : [type];
}
