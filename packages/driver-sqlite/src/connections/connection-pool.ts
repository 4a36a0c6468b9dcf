import { ClosedError, type ResultSet, type Statement, type StatementResult } from '@tybatis/core';
import type { SqliteOptions } from '../options/read-options.js';
import type { Query } from '../statements/query.js';
import { isBusy } from '../translate-error.js';
import { PhysicalConnection } from './physical-connection.js';
import { type LockOwner, WriteLock } from './write-lock.js';

const MAX_IDLE_READERS = 4;

/** A data source's main connection, its lock, and on a file the read-only connections beside it. */
export class ConnectionPool {
  readonly options: SqliteOptions;
  readonly main: PhysicalConnection;
  readonly lock = new WriteLock();
  /** The main connection has had temporary or attached tables, which readers do not see. */
  hasPrivateTables = false;
  readonly #readers = new Set<PhysicalConnection>();
  readonly #idleReaders: PhysicalConnection[] = [];
  /** Until its transaction ends, a schema change can still be undone, and is hidden from readers. */
  #schemaIsUnsettled = false;
  #isClosed = false;

  constructor(options: SqliteOptions) {
    this.options = options;
    this.main = new PhysicalConnection(options, true);
  }

  /** Runs a read on the main connection, if nobody holds that. */
  readAtOnce(sql: string, values: readonly unknown[]): ResultSet | undefined {
    if (this.lock.holder !== undefined) return undefined;
    try {
      return this.main.query(sql).readAgain(values);
    } catch (error) {
      if (isBusy(error)) return undefined;
      throw error;
    }
  }

  /** For the holder of the lock. */
  runOnMain(query: Query, statement: Statement, done: StatementResult[]): StatementResult {
    this.main.bufferCursors();
    this.hasPrivateTables ||= query.makesPrivateTables;
    this.#schemaIsUnsettled ||= query.mayChangeSchema;
    try {
      return query.run(statement, done);
    } finally {
      if (query.commands.some(({ kind }) => kind !== 'write')) this.#expireColumns();
    }
  }

  /** Rolls back what `owner` left open on the main connection, and passes the lock on. */
  unlock(owner: LockOwner): void {
    if (this.lock.holder !== owner) return;
    try {
      if (this.main.inTransaction) this.main.control('ROLLBACK');
    } finally {
      this.#expireColumns();
      this.#schemaIsUnsettled = false;
      this.lock.release(owner);
    }
  }

  borrowReader(): PhysicalConnection {
    // The main connection creates the file and sets its journal mode.
    this.main.open();
    const reader = this.#idleReaders.pop() ?? new PhysicalConnection(this.options, false);
    this.#readers.add(reader);
    return reader;
  }

  returnReader(reader: PhysicalConnection): void {
    if (this.#isClosed) return;
    if (reader.inTransaction) reader.control('ROLLBACK');
    if (this.#idleReaders.length < MAX_IDLE_READERS) {
      this.#idleReaders.push(reader);
    } else {
      this.#readers.delete(reader);
      reader.close();
    }
  }

  close(): void {
    this.#isClosed = true;
    this.lock.rejectWaiters(() => new ClosedError('The SQLite data source was closed while this call waited for it.'));
    for (const reader of this.#readers) reader.close();
    // Last, as only a connection that can write folds the write-ahead log into the file.
    this.main.close();
  }

  #expireColumns(): void {
    if (!this.#schemaIsUnsettled) return;
    this.main.schemaGeneration++;
    for (const reader of this.#readers) reader.schemaGeneration++;
  }
}
