import { type Column, type ColumnType, type ResultSet, TypeConversionError } from '@tybatis/core';
import mysql from 'mysql2';
import type { Field, Rows } from './client.js';
import { columnName } from './internals.js';
import type { ZeroDates } from './mysql-options.js';

export interface ReadRules {
  readonly zeroDates: ZeroDates;
  /** Corrects the text of a TIMESTAMP, where the session's zone is not the data source's. */
  readonly rezone?: (text: string) => string;
}

type Repair = (rows: Rows, index: number, rules: ReadRules, field: Field) => void;

const { Types } = mysql;
const BINARY_CHARSET = 63;
const TYPES = new Map<number, ColumnType>([
  ...[Types.TINY, Types.SHORT, Types.INT24, Types.LONG, Types.YEAR].map((type) => [type, 'integer'] as const),
  [Types.LONGLONG, 'bigint'],
  [Types.FLOAT, 'float'],
  [Types.DOUBLE, 'float'],
  [Types.DECIMAL, 'decimal'],
  [Types.NEWDECIMAL, 'decimal'],
  [Types.DATE, 'date'],
  [Types.NEWDATE, 'date'],
  [Types.TIME, 'time'],
  [Types.DATETIME, 'timestamp'],
  [Types.TIMESTAMP, 'timestamp'],
  [Types.JSON, 'json'],
  ...[Types.NULL, Types.GEOMETRY, Types.VECTOR].map((type) => [type, 'unknown'] as const),
]);

export function typeOf({ columnType, columnLength, characterSet, extendedFormat }: Field): ColumnType {
  if (extendedFormat === 'json') return 'json';
  if (columnType === Types.BIT && columnLength === 1) return 'boolean';
  return TYPES.get(columnType) ?? (characterSet === BINARY_CHARSET ? 'binary' : 'text');
}

export function toInteger(value: number | string | bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(String(value));
}

/** The shortest decimal that is the same 32-bit float: 0.1, and not 0.10000000149011612. */
function shortestFloat(value: number): number {
  for (let digits = 6; digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function zeroDate(text: string, { zeroDates }: ReadRules, { name }: Field): string | null {
  if (zeroDates === 'EXCEPTION') throw new TypeConversionError(`The column '${name}' holds a zero date.`);
  return zeroDates === 'ROUND' ? `0001-01-01${text.slice(10)}` : null;
}

const repairBigints: Repair = (rows, index) => {
  for (const row of rows) {
    const value = row[index];
    if (value !== null && !Number.isSafeInteger(value)) row[index] = toInteger(value as string);
  }
};

const repairFloats: Repair = (rows, index) => {
  for (const row of rows) if (row[index] !== null) row[index] = shortestFloat(row[index] as number);
};

/** An aggregate of bits arrives as the digit, and not the byte. */
const repairBits: Repair = (rows, index) => {
  for (const row of rows) {
    const value = row[index] as Buffer | string | null;
    if (value !== null) row[index] = ((typeof value === 'string' ? value.charCodeAt(0) : (value[0] ?? 0)) & 1) === 1;
  }
};

const repairDates: Repair = (rows, index, rules, field) => {
  const rezone = field.columnType === Types.TIMESTAMP ? rules.rezone : undefined;
  for (const row of rows) {
    const text = row[index] as string | null;
    if (text === null) continue;
    if (text.charCodeAt(0) === 48 && text.startsWith('0000-00-00')) row[index] = zeroDate(text, rules, field);
    else if (rezone) row[index] = rezone(text);
  }
};

const REPAIRS: Partial<Record<ColumnType, Repair>> = {
  bigint: repairBigints,
  boolean: repairBits,
  date: repairDates,
  timestamp: repairDates,
};

/** The columns of a result, and what must be done to the client's values in them. */
export class RowFormat {
  readonly #columns: readonly Column[];
  readonly #fields: readonly Field[];
  readonly #repairs: readonly { index: number; field: Field; repair: Repair }[];

  constructor(fields: readonly Field[]) {
    // Copies, as the client's fields hold on to the buffer that they arrived in.
    this.#fields = fields.map(({ name, columnType, columnLength, characterSet, extendedFormat }) => {
      return { name, columnType, columnLength, characterSet, extendedFormat };
    });
    this.#columns = fields.map((field) => ({ name: columnName(field), type: typeOf(field) }));
    this.#repairs = this.#fields.flatMap((field, index) => {
      const repair = field.columnType === Types.FLOAT ? repairFloats : REPAIRS[typeOf(field)];
      return repair ? { index, field, repair } : [];
    });
  }

  /** False after an ALTER TABLE that changed the result. */
  fits(fields: readonly Field[]): boolean {
    const known = this.#fields;
    if (fields.length !== known.length) return false;
    for (let i = 0; i < known.length; i++) {
      const a = known[i] as Field;
      const b = fields[i] as Field;
      if (a.name !== b.name || a.columnType !== b.columnType || a.characterSet !== b.characterSet) return false;
      if (a.extendedFormat !== b.extendedFormat) return false;
      if (a.columnLength !== b.columnLength && typeOf(a) !== typeOf(b)) return false;
    }
    return true;
  }

  read(rows: Rows, rules: ReadRules): ResultSet {
    for (const { index, field, repair } of this.#repairs) repair(rows, index, rules, field);
    return { columns: this.#columns, rows };
  }
}
