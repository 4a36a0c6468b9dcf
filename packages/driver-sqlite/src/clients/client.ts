/** What the driver uses of an SQLite library. The names are better-sqlite3's, so that its objects need no wrapper. */
export type Client = (path: string, options: { readonly readOnly: boolean }) => NativeDatabase;

/** It never waits for a lock: SQLite's own wait would block the event loop. */
export interface NativeDatabase {
  readonly inTransaction: boolean;
  prepare(sql: string): NativeStatement;
  exec(sql: string): unknown;
  function(name: string, implementation: () => bigint): unknown;
  close(): unknown;
}

/** A number binds as REAL, and a bigint as INTEGER. A BLOB is read as a Buffer. */
export interface NativeStatement {
  readonly source: string;
  /** Whether it gives rows. */
  readonly reader: boolean;
  /** Makes rows arrays. Only for a reader, and before its rows are read. */
  raw(): this;
  /** While off, integers beyond 2^53 may be rounded. While on, smaller ones may be bigints too. */
  safeIntegers(on?: boolean): this;
  columns(): NativeColumn[];
  all(...values: unknown[]): unknown[][];
  get(...values: unknown[]): unknown[] | undefined;
  iterate(...values: unknown[]): Iterator<unknown[]>;
  run(...values: unknown[]): RunResult;
}

/** All but `name` are null for an expression. */
export interface NativeColumn {
  readonly name: string;
  readonly type: string | null;
  readonly database: string | null;
  readonly table: string | null;
  readonly column: string | null;
}

export interface RunResult {
  readonly changes: number;
  readonly lastInsertRowid: number | bigint;
}
