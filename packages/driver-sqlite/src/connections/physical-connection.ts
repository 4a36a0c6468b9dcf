import { performance } from 'node:perf_hooks';
import { ClosedError, type Statement } from '@tybatis/core';
import { LRUCache } from 'lru-cache';
import type { NativeDatabase, NativeStatement } from '../clients/client.js';
import type { SqliteOptions } from '../options/read-options.js';
import type { DateFormat } from '../statements/bind-value.js';
import { Query } from '../statements/query.js';
import { CALLERS_ROWID, type Command } from '../statements/read-commands.js';
import { SqliteCursor } from '../statements/sqlite-cursor.js';
import type { StatementHost } from '../statements/statement-host.js';
import { translateError } from '../translate-error.js';
import { openDatabase } from './open-database.js';

const MAX_QUERIES = 1000;
const MAX_CACHED_CHARACTERS = 2_000_000;
const SCHEMA_CHECK_INTERVAL_MS = 0.1;
const AS_TRANSACTION = { begin: 'BEGIN IMMEDIATE', keep: 'COMMIT', undo: ['ROLLBACK'] };
const AS_SAVEPOINT = {
  begin: 'SAVEPOINT tybatis_text',
  keep: 'RELEASE tybatis_text',
  undo: ['ROLLBACK TO tybatis_text', 'RELEASE tybatis_text'],
};

/** One of the client's databases, opened on first use, with its compiled statements and its cursors. */
export class PhysicalConnection implements StatementHost {
  readonly dates: DateFormat;
  readonly isInMemory: boolean;
  schemaGeneration = 0;
  insertedRowid: number | bigint = 0;
  readonly #options: SqliteOptions;
  readonly #isMain: boolean;
  readonly #queries = new LRUCache<string, Query>({
    max: MAX_QUERIES,
    maxSize: MAX_CACHED_CHARACTERS,
    sizeCalculation: (_, sql) => sql.length,
  });
  readonly #ownStatements = new Map<string, NativeStatement>();
  readonly #cursors = new Set<SqliteCursor>();
  #database: NativeDatabase | undefined;
  /** Loops repeat one statement, and comparing its text is cheaper than looking it up. */
  #lastSql: string | undefined;
  #lastQuery: Query | undefined;
  #isClosed = false;
  #schemaVersion: unknown;
  #schemaCheckedAt = 0;

  constructor(options: SqliteOptions, isMain: boolean) {
    this.#options = options;
    this.#isMain = isMain;
    this.dates = options.dates;
    this.isInMemory = options.path === undefined;
  }

  get inTransaction(): boolean {
    return this.#database?.inTransaction ?? false;
  }

  get isInWalMode(): boolean {
    return this.#guard(() => this.prepare('PRAGMA journal_mode').raw().get()?.[0] === 'wal');
  }

  open(): NativeDatabase {
    if (this.#isClosed) throw closedError();
    if (this.#database === undefined) {
      this.#database = openDatabase(this.#options, this.#isMain);
      this.#database.function(CALLERS_ROWID, () => BigInt(this.insertedRowid));
    }
    return this.#database;
  }

  query(sql: string): Query {
    if (sql === this.#lastSql) return this.#lastQuery as Query;
    let query = this.#queries.get(sql);
    if (query === undefined) {
      if (this.#isClosed) throw closedError();
      query = new Query(this, sql);
      this.#queries.set(sql, query);
    }
    this.#lastSql = sql;
    this.#lastQuery = query;
    return query;
  }

  prepare(sql: string): NativeStatement {
    return this.#guard(() => this.open().prepare(sql));
  }

  control(sql: 'BEGIN' | 'BEGIN IMMEDIATE' | 'COMMIT' | 'ROLLBACK'): void {
    this.bufferCursors();
    this.#run(sql);
  }

  atomically<T>(work: () => T): T {
    const { begin, keep, undo } = this.inTransaction ? AS_SAVEPOINT : AS_TRANSACTION;
    this.#run(begin);
    try {
      const result = work();
      this.#run(keep);
      return result;
    } catch (error) {
      // Some failures end the whole transaction.
      if (this.inTransaction) for (const sql of undo) this.#run(sql);
      throw translateError(error);
    }
  }

  noteInsert(): void {
    this.insertedRowid = this.#ownStatement('SELECT last_insert_rowid()').get()?.[0] as number | bigint;
  }

  checkSchema(): void {
    if (this.isInMemory || performance.now() - this.#schemaCheckedAt < SCHEMA_CHECK_INTERVAL_MS) return;
    const version = this.#ownStatement('PRAGMA schema_version').get()?.[0];
    if (version !== this.#schemaVersion) this.schemaGeneration++;
    this.#schemaVersion = version;
    this.#schemaCheckedAt = performance.now();
  }

  /** Streams a read. `onDetach` is called when the cursor no longer needs this connection, which may be at once. */
  stream({ sql, values }: Statement, onDetach?: () => void): SqliteCursor {
    const cursor = SqliteCursor.stream(this, this.query(sql).commands[0] as Command, values);
    cursor.onDetach = () => {
      this.#cursors.delete(cursor);
      onDetach?.();
    };
    if (cursor.isAttached) this.#cursors.add(cursor);
    else onDetach?.();
    return cursor;
  }

  /** better-sqlite3 allows only reads while a statement is being iterated, and node:sqlite would show it the writes. */
  bufferCursors(): void {
    if (this.#cursors.size > 0) for (const cursor of this.#cursors) cursor.buffer();
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    for (const cursor of this.#cursors) cursor.close(closedError());
    this.#queries.clear();
    this.#lastSql = undefined;
    this.#ownStatements.clear();
    this.#database?.close();
    this.#database = undefined;
  }

  #run(sql: string): void {
    this.#guard(() => this.#ownStatement(sql).run());
  }

  #ownStatement(sql: string): NativeStatement {
    let statement = this.#ownStatements.get(sql);
    if (statement === undefined) {
      statement = this.prepare(sql).safeIntegers();
      if (statement.reader) statement.raw();
      this.#ownStatements.set(sql, statement);
    }
    return statement;
  }

  #guard<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw translateError(error);
    }
  }
}

function closedError(): ClosedError {
  return new ClosedError('The SQLite data source is closed.');
}
