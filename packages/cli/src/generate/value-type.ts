import type { Column, Configuration, Conversion, Settings } from '@tybatis/core';
import { arrayOf } from './typescript-text.js';

export type ValueType = Omit<Column, 'name'>;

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

/** The TypeScript for what is read from a column. */
export function readType({ type, isArray }: ValueType, conversion: Conversion, rules: ValueRules): string {
  if (conversion === 'long') return LONG[rules.bigIntegers];
  if (conversion === 'bigint') return 'bigint';
  if (conversion && !(isArray && conversion === 'array')) return TYPES[conversion];
  const isFloat = type === 'decimal' && !rules.hasExactDecimals;
  const one = type === 'bigint' ? LONG[rules.bigIntegers] : isFloat ? 'number' : TYPES[type];
  return isArray ? arrayOf(one) : one;
}

/** The TypeScript for what may be bound in a column's place. */
export function boundTypes(value: ValueType, conversion: Conversion, rules: ValueRules): string[] {
  const type = readType(value, conversion, rules);
  if (value.isArray) return [type];
  const kind = conversion ?? value.type;
  if (kind === 'decimal') return ['string', 'number'];
  return kind === 'bigint' || kind === 'long' ? [type, 'number'] : [type];
}
