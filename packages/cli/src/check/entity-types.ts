import type { Column, Conversion } from '@tybatis/core';
import type { EntityField } from './crud-mappers.js';

type ColumnType = Column['type'];

const NUMBERS: ColumnType[] = ['integer', 'bigint', 'float', 'decimal'];
const NUMERIC: ColumnType[] = [...NUMBERS, 'boolean'];

/** For each conversion that can fail: what it is called, and the columns that it fits. */
const FITS: Partial<Record<NonNullable<Conversion>, [string, ColumnType[]]>> = {
  int: ['an integer', NUMERIC],
  long: ['an integer', NUMERIC],
  bigint: ['a bigint', NUMERIC],
  double: ['a number', NUMERIC],
  number: ['a number', NUMERIC],
  decimal: ['a decimal', [...NUMBERS, 'text']],
  boolean: ['a boolean', [...NUMERIC, 'text', 'binary']],
  timestamp: ['a Date', ['timestamp', 'date']],
  date: ['a date', ['timestamp', 'date', 'text']],
  time: ['a time', ['timestamp', 'time', 'text']],
  bytes: ['binary', ['binary', 'text']],
  json: ['JSON', ['json', 'text', 'binary']],
  array: ['an array', ['json', 'text']],
};

function demandsOf(field: EntityField, conversion: Conversion, isSqlite: boolean): [string, ColumnType[]][] {
  const demands: [string, ColumnType[]][] = [];
  const fits = conversion && FITS[conversion];
  // SQLite has no type for times, so any text or number may be one, and all its integers have 64 bits.
  const isLoose = isSqlite && (conversion === 'timestamp' || conversion === 'date');
  if (fits) demands.push(isLoose ? [fits[0], [...fits[1], ...NUMBERS, 'text']] : fits);
  // Whoever writes javaType 'string' wants text from any column.
  if (conversion === 'string' && field.javaType === undefined)
    demands.push(['a string', ['text', 'bigint', 'decimal', 'date', 'time', 'timestamp', 'json']]);
  if (field.isVersion) demands.push(['a version', NUMBERS]);
  if (field.idType === 'ASSIGN_UUID') demands.push(['a UUID', ['text', 'binary']]);
  if (field.idType === 'ASSIGN_ID')
    demands.push(['a 64-bit id', ['bigint', 'decimal', 'text', ...(isSqlite ? (['integer'] as const) : [])]]);
  return demands;
}

/** What the field is known to be, if its column cannot hold that. Types are gone at run time, so often nothing is known. */
export function misfitOf(
  field: EntityField,
  conversion: Conversion,
  column: Column,
  isSqlite: boolean,
): string | undefined {
  if (conversion === 'any' || column.type === 'unknown') return undefined;
  const demands = demandsOf(field, conversion, isSqlite);
  if (column.isArray) return conversion === 'array' || conversion === 'json' ? undefined : demands[0]?.[0];
  return demands.find(([, types]) => !types.includes(column.type))?.[0];
}
