import type { ColumnType } from '@tybatis/core';

// The first match wins. The last four are SQLite's own affinity rules.
const RULES: readonly (readonly [RegExp, ColumnType])[] = [
  [/^(?:BOOL(?:EAN)?\b|BIT\s*(?:\(\s*1\s*\))?$)/i, 'boolean'],
  [/^(?:DATETIME|TIMESTAMP)/i, 'timestamp'],
  [/^DATE\b/i, 'date'],
  [/^TIME(?:TZ)?\b/i, 'time'],
  [/^JSON\b/i, 'json'],
  [/^(?:DEC(?:IMAL)?|NUMERIC)\b/i, 'decimal'],
  [/\b(?:BIG ?INT|INT8)\b/i, 'bigint'],
  [/INT/i, 'integer'],
  [/CHAR|CLOB|TEXT/i, 'text'],
  [/BLOB|BINARY|BYTEA/i, 'binary'],
  [/REAL|FLOA|DOUB/i, 'float'],
];

/** `declared` is null for an expression. */
export function columnType(declared: string | null): ColumnType {
  return RULES.find(([pattern]) => pattern.test(declared ?? ''))?.[1] ?? 'unknown';
}
