/**
 * How core reads a column, and what a driver delivers for it besides `null`:
 *
 * - `integer`, `bigint` (64 bits): a number, or a bigint where a number would round
 * - `boolean`: a boolean, or a number
 * - `date`, `time`: ISO text (a date may also be milliseconds since 1970, or a timestamp's text)
 * - `timestamp`: ISO text, with or without an offset, or milliseconds since 1970
 * - `json`: its text
 * - the others: the value as callers get it
 */
export type ColumnType =
  | 'integer'
  | 'bigint'
  | 'float'
  | 'decimal'
  | 'text'
  | 'boolean'
  | 'date'
  | 'time'
  | 'timestamp'
  | 'json'
  | 'binary'
  | 'unknown';

export interface Column {
  /** The label: the alias if there is one. */
  readonly name: string;
  readonly type: ColumnType;
  /** Values are arrays of `type`, to any depth. */
  readonly isArray?: boolean;
}

export type Row = readonly unknown[];

export interface ResultSet {
  /** Give the same array for the same statement where you can: row builders are found by its identity first. */
  readonly columns: readonly Column[];
  /** A new array each time, which core may reuse. */
  readonly rows: readonly Row[];
}
