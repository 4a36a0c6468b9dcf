import {
  type Awaitable,
  andThen,
  type BeginOptions,
  ClosedError,
  type Connection,
  type Description,
  type RowCursor,
  type Statement,
  type StatementResult,
  settle,
  TransactionError,
} from '@tybatis/core';
import { describeSql } from '../statements/describe-sql.js';
import type { Query } from '../statements/query.js';
import { SqliteCursor } from '../statements/sqlite-cursor.js';
import { isBusy, isMissing } from '../translate-error.js';
import type { ConnectionPool } from './connection-pool.js';
import type { PhysicalConnection } from './physical-connection.js';
import { abortError, Wait } from './wait.js';
import type { LockOwner } from './write-lock.js';

/** A caller's handle on the pool: it picks the physical connection for each statement, and holds a transaction. */
export class SqliteConnection implements Connection, LockOwner {
  readonly firstStatementId: string;
  lastStatementId: string;
  readonly #pool: ConnectionPool;
  /** The signal of the call that acquired this handle. It bounds `begin`, which has none of its own. */
  #signal: AbortSignal | undefined;
  #transaction: BeginOptions | undefined;
  /** The connection of a read-only transaction on a file. */
  #snapshot: PhysicalConnection | undefined;
  /** The error with which SQLite rolled the transaction back. */
  #rolledBackBy: unknown;
  #cursors: SqliteCursor[] | undefined;
  #insertedRowid: number | bigint | undefined;
  #isReleased = false;

  constructor(pool: ConnectionPool, statementId: string, signal: AbortSignal | undefined) {
    this.#pool = pool;
    this.firstStatementId = statementId;
    this.lastStatementId = statementId;
    this.#signal = signal;
  }

  execute(statement: Statement): Awaitable<StatementResult> {
    const query = this.#admit(statement);
    if (!query.isRead) return this.#write(query, statement);
    if (!this.#mainIsTaken() && this.#snapshot === undefined && !query.readsRowid) {
      try {
        return query.run(statement);
      } catch (error) {
        if (!isBusy(error)) throw this.#failed(error, this.#pool.lock.holder === this);
      }
    }
    return this.#readPatiently(statement);
  }

  /** Apart from `execute`, whose usual way would otherwise allocate the variables of these closures. */
  #readPatiently(statement: Statement): Awaitable<StatementResult> {
    const run = (connection: PhysicalConnection) => connection.query(statement.sql).run(statement);
    return this.#read(statement, this.#mainIsTaken(), run, (reader) => {
      const result = run(reader);
      this.#pool.returnReader(reader);
      return result;
    });
  }

  describe(sql: string): Awaitable<Description> {
    const pool = this.#pool;
    return this.#withLock(new Wait(pool.options.busyTimeout, this.#signal), () => describeSql(pool.main, sql));
  }

  openCursor(statement: Statement): Awaitable<RowCursor> {
    const pool = this.#pool;
    const query = this.#admit(statement);
    if (!query.isRead || query.commands[0]?.verb === 'PRAGMA') {
      return andThen(this.execute(statement), ({ resultSets }) => new SqliteCursor(resultSets[0]));
    }
    // Without a write-ahead log, a cursor on another connection would block this caller's own writes.
    const prefersReader = () => this.#mainIsTaken() || (pool.lock.holder !== this && pool.main.isInWalMode);
    const opening = andThen(this.#waitOf(statement).whileBusy(prefersReader), (onReader) =>
      this.#read(
        statement,
        onReader,
        (connection) => connection.stream(statement),
        (reader) => reader.stream(statement, () => pool.returnReader(reader)),
      ),
    );
    return andThen(opening, (cursor) => {
      this.#cursors = [...(this.#cursors ?? []).filter((other) => other.isAttached), cursor];
      return cursor;
    });
  }

  begin(options: BeginOptions): Awaitable<void> {
    const pool = this.#pool;
    this.#checkUsable();
    if (this.#transaction || pool.lock.holder === this) throw new TransactionError('A transaction is already open.');
    const wait = new Wait(pool.options.busyTimeout, this.#signal, options.timeout);
    const isolates = options.isolation === 'REPEATABLE_READ' || options.isolation === 'SERIALIZABLE';
    let beginning: Awaitable<void> | undefined;
    if (options.readOnly && pool.options.path !== undefined) {
      beginning = wait.whileBusy(() => this.#beginSnapshot());
    } else if (isolates || (options.expectsWrites && !options.readOnly)) {
      beginning = this.#withLock(wait, () => pool.main.control('BEGIN IMMEDIATE'));
    }
    return andThen(beginning, () => {
      this.#transaction = options;
    });
  }

  commit(): Awaitable<void> {
    const pool = this.#pool;
    const commit = () => {
      this.#checkUsable();
      if (pool.lock.holder === this) pool.main.control('COMMIT');
    };
    return settle(
      () => new Wait(pool.options.busyTimeout, undefined, this.#transaction?.timeout).whileBusy(commit),
      () => this.rollback(),
      (error) => {
        this.rollback();
        throw error;
      },
    );
  }

  rollback(): void {
    const snapshot = this.#snapshot;
    this.#transaction = undefined;
    this.#rolledBackBy = undefined;
    this.#snapshot = undefined;
    if (snapshot) this.#pool.returnReader(snapshot);
    this.#pool.unlock(this);
  }

  release(): void {
    this.#isReleased = true;
    if (this.#cursors || this.#transaction || this.#pool.lock.holder === this) this.#cleanUp();
  }

  #cleanUp(): void {
    try {
      if (this.#cursors) for (const cursor of this.#cursors) cursor.close(releasedError());
      this.rollback();
    } catch {
      // Only an I/O error fails a rollback, and SQLite then rolls back by itself.
    }
  }

  #admit(statement: Statement): Query {
    if (statement.signal?.aborted) throw abortError(statement.signal);
    const query = this.#pool.main.query(statement.sql);
    if (this.#rolledBackBy !== undefined && !this.#transaction && query.isRollback) {
      // The caller's own ROLLBACK acknowledges the loss of its own BEGIN.
      this.#rolledBackBy = undefined;
    }
    this.#checkUsable();
    query.check(statement);
    this.#signal = undefined;
    this.lastStatementId = statement.id;
    return query;
  }

  #checkUsable(): void {
    if (this.#isReleased) throw releasedError();
    if (this.#rolledBackBy === undefined) return;
    throw new TransactionError(
      'SQLite rolled this transaction back after an earlier error. Roll back, and start again.',
      {
        cause: this.#rolledBackBy,
      },
    );
  }

  #mainIsTaken(): boolean {
    const { holder } = this.#pool.lock;
    return holder !== undefined && holder !== this;
  }

  #waitOf({ signal, timeout }: Statement): Wait {
    return new Wait(this.#pool.options.busyTimeout, signal, timeout);
  }

  /** `runOnReader` gets a borrowed connection, which it must see returned unless it throws. */
  #read<T>(
    statement: Statement,
    prefersReader: boolean,
    run: (connection: PhysicalConnection) => T,
    runOnReader: (reader: PhysicalConnection) => T,
  ): Awaitable<T> {
    const pool = this.#pool;
    const wait = this.#waitOf(statement);
    const snapshot = this.#snapshot;
    if (snapshot) return wait.whileBusy(() => run(this.#asCaller(snapshot)));
    const onMain = () => this.#withLock(wait, () => run(this.#asCaller(pool.main)));
    if (!prefersReader || pool.options.path === undefined) return onMain();

    const onReader = () => {
      this.#checkUsable();
      const reader = pool.borrowReader();
      try {
        return runOnReader(this.#asCaller(reader));
      } catch (error) {
        pool.returnReader(reader);
        throw error;
      }
    };
    return settle(
      () => wait.whileBusy(onReader),
      (result) => result,
      (error) => {
        if (pool.hasPrivateTables && isMissing('table', error)) return onMain();
        throw error;
      },
    );
  }

  #write(query: Query, statement: Statement): Awaitable<StatementResult> {
    const pool = this.#pool;
    if (this.#transaction?.readOnly && !query.commands.every(({ kind }) => kind === 'read' || kind === 'savepoint')) {
      throw new TransactionError('This transaction is read-only, and the statement is not a read.');
    }
    if (this.#snapshot) {
      this.#snapshot.bufferCursors();
      return this.#snapshot.query(statement.sql).run(statement);
    }
    const done: StatementResult[] = [];
    return this.#withLock(this.#waitOf(statement), () => {
      if (query.isRollback && !pool.main.inTransaction) return { resultSets: [], count: 0 };
      const needsBegin = this.#transaction && query.commands[0]?.verb !== 'BEGIN' && !pool.main.inTransaction;
      if (needsBegin) pool.main.control('BEGIN IMMEDIATE');
      if (query.readsRowid) this.#asCaller(pool.main);
      const wasInTransaction = pool.main.inTransaction;
      try {
        const result = pool.runOnMain(query, statement, done);
        if (query.inserts && result.count > 0) this.#insertedRowid = pool.main.insertedRowid;
        return result;
      } catch (error) {
        if (wasInTransaction && !pool.main.inTransaction) this.#rolledBackBy = error;
        throw error;
      }
    });
  }

  /** Runs `attempt` holding the lock, which is kept afterwards only while a transaction is open. */
  #withLock<T>(wait: Wait, attempt: () => T): Awaitable<T> {
    const pool = this.#pool;
    const wasInTransaction = pool.lock.holder === this;
    const checkedAttempt = () => {
      this.#checkUsable();
      return attempt();
    };
    return settle(
      () => andThen(pool.lock.acquire(this, wait), () => wait.whileBusy(checkedAttempt)),
      (result) => {
        if (!pool.main.inTransaction) pool.unlock(this);
        return result;
      },
      (error) => {
        throw this.#failed(error, wasInTransaction);
      },
    );
  }

  /** After a failure on the main connection: gives the lock up unless a transaction is still open. */
  #failed(error: unknown, wasInTransaction: boolean): unknown {
    if (this.#pool.main.inTransaction) return error;
    if (wasInTransaction) this.#rolledBackBy ??= error;
    this.#pool.unlock(this);
    return error;
  }

  #beginSnapshot(): void {
    this.#checkUsable();
    this.#snapshot ??= this.#pool.borrowReader();
    this.#snapshot.control('BEGIN');
  }

  /** Makes `last_insert_rowid()` answer for this handle's latest insert, if it has made one. */
  #asCaller(connection: PhysicalConnection): PhysicalConnection {
    connection.insertedRowid = this.#insertedRowid ?? this.#pool.main.insertedRowid;
    return connection;
  }
}

function releasedError(): ClosedError {
  return new ClosedError('The connection has been released.');
}
