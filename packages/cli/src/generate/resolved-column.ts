import type { ColumnType } from '@tybatis/core';
import { eitherValue, type ValueType } from './value-type.js';

/** What the SQL says of a column. */
export interface ResolvedColumn {
  readonly name: string | undefined;
  readonly value: ValueType | undefined;
  /** Whether it can be NULL though all of `sides` have a row. */
  readonly isNullable: boolean;
  /** The optional sides of outer joins that it comes from. */
  readonly sides: readonly string[];
  /** Where it is made of literals: the texts that it can hold besides NULL. */
  readonly literals?: readonly string[];
  /** Some of its values are numbers, and some text or bytes. Only SQLite leaves them so. */
  readonly isMixed?: boolean;
}

/** SQLite converts the other types by their declaration, which an expression loses. */
export const STORED_AS_READ: Partial<Record<ColumnType, ColumnType>> = {
  integer: 'integer',
  bigint: 'integer',
  float: 'float',
  decimal: 'float',
  text: 'text',
  binary: 'binary',
};

export function computed(type: ColumnType | undefined, isNullable = true): ResolvedColumn {
  return { name: undefined, value: type && { type }, isNullable, sides: [] };
}

export const mayBeNull = ({ isNullable, sides }: ResolvedColumn): boolean => isNullable || sides.length > 0;

/** Its type, where it stands in for a value of type `other`: a literal is then a label, or an array's text. */
export function valueBeside({ value, literals }: ResolvedColumn, other: ValueType): ValueType {
  if (!literals) return value ?? { type: 'unknown' };
  const items = other.items && { ...other.items, mayBeNull: literals.some((text) => /\bnull\b/i.test(text)) };
  return { ...other, labels: literals, items };
}

/** One column that may be any of these. */
export function eitherOf(columns: readonly ResolvedColumn[]): ResolvedColumn | undefined {
  const [first] = columns;
  if (!first || columns.length === 1) return first;
  const leader = (columns.find(({ literals }) => !literals) ?? first).value;
  const stored = columns.flatMap(({ value }) => (value && STORED_AS_READ[value.type]) ?? []);
  return {
    name: first.name,
    value: leader
      ? eitherValue(
          columns.map((each) => valueBeside(each, leader)),
          leader,
        )
      : first.value,
    isNullable: columns.some(mayBeNull),
    sides: [],
    literals: columns.every(({ literals }) => literals) ? columns.flatMap(({ literals = [] }) => literals) : undefined,
    isMixed:
      columns.some(({ isMixed }) => isMixed) ||
      new Set(stored.map((type) => (type === 'integer' ? 'float' : type))).size > 1,
  };
}
