import type { DataSource } from '@tybatis/core';
import type { Blog } from './network/work.js';
import type { Reads } from './work.js';

type Answer<T> = T | Promise<T>;

/** A database client, used directly. */
export interface Client {
  /** The client's everyday call: SQL text in, objects out. */
  objects(sql: string, values?: unknown[]): Answer<Record<string, unknown>[]>;
  /** Prepares once, and gives rows as arrays. */
  arrays(sql: string): (values: unknown[]) => Answer<unknown[][]>;
  /** The same, for one row, where the client has a cheaper call for that. */
  first?(sql: string): (value: unknown) => unknown[];
  /** Writes rows in one transaction, the fastest way by hand. */
  insert(head: string, rows: readonly unknown[][]): Answer<unknown>;
}

/** A database that can be reached through a proxy, whose `url` then stands for its own. */
export interface Server {
  readonly url: string;
  /** The SQL that gathers statistics, up to the tables' names. */
  readonly analyze: string;
  createDataSource(url: string): DataSource;
  openPeers(url: string): { readonly kysely: Blog; readonly drizzle: Blog; close(): Promise<void> };
}

/** A seeded database, and each way to reach it. */
export interface Arena {
  readonly callers: number;
  /** The client that Tybatis and its peers run on. */
  readonly client: Client;
  /** Every client that hand-written code is tried on, by name, that one included. */
  readonly clients: Readonly<Record<string, Client>>;
  readonly kysely: Reads;
  readonly drizzle: Reads;
  readonly server?: Server;
  createDataSource(): Promise<DataSource>;
  close(): Promise<void>;
}

export function then<T, R>(answer: Answer<T>, next: (value: T) => R): Answer<R> {
  return answer instanceof Promise ? answer.then(next) : next(answer);
}

export function multiRowInsert(head: string, rows: readonly unknown[][]): string {
  return `${head} values ${rows.map((row) => `(${row.map(() => '?')})`)}`;
}

/** Several times as fast as `flat`. */
export function flatten(rows: readonly unknown[][]): unknown[] {
  const values: unknown[] = [];
  for (const row of rows) for (const value of row) values.push(value);
  return values;
}
