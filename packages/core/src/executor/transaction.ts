import type { BeginOptions, Connection, RowCursor, Statement, StatementResult } from '../driver/connection.js';
import type { DataSource } from '../driver/driver.js';
import { plainStatement } from '../driver/plain-statement.js';
import { ClosedError, TransactionError } from '../errors/usage-errors.js';
import { type Awaitable, andThen, settle } from '../support/awaitable.js';
import { CallQueue } from '../support/call-queue.js';

/** An executor's hold on a connection: taken with the first statement, and given back when the transaction ends. */
export class Transaction {
  readonly #dataSource: DataSource;
  /** Undefined where each statement commits. */
  readonly #options: BeginOptions | undefined;
  readonly #isManaged: boolean;
  readonly #queue = new CallQueue();
  #connection: Connection | undefined;
  #hasBegun = false;
  #isClosed = false;
  #refusal: TransactionError | undefined;
  #cursors: Set<RowCursor> | undefined;

  /** A managed transaction belongs to someone else: it is never begun or ended here. */
  constructor(dataSource: DataSource, options: BeginOptions | 'managed' | undefined) {
    this.#dataSource = dataSource;
    this.#isManaged = options === 'managed';
    this.#options = options === 'managed' ? undefined : options;
  }

  get isAutoCommit(): boolean {
    return this.#options === undefined && !this.#hasBegun;
  }

  execute(statement: Statement): Awaitable<StatementResult> {
    return this.#use(statement, (connection) => connection.execute(statement));
  }

  /** For savepoints, whose SQL is the same everywhere. */
  executePlain(sql: string): Awaitable<unknown> {
    return this.execute(plainStatement(sql));
  }

  /** Never fails. If the savepoint cannot be reached, the transaction may hold work that must not commit. */
  async rollbackTo(savepoint: string): Promise<void> {
    try {
      await this.executePlain(`ROLLBACK TO SAVEPOINT ${savepoint}`);
      await this.executePlain(`RELEASE SAVEPOINT ${savepoint}`);
    } catch (cause) {
      this.forbidCommit('a savepoint could not be rolled back', cause);
    }
  }

  /** From now on, `commit` rolls back and rejects. */
  forbidCommit(reason: string, cause: unknown): void {
    this.#refusal ??= new TransactionError(`The transaction was rolled back, because ${reason}.`, { cause });
  }

  /** A cursor that ends with the transaction, at the latest. */
  async openCursor(statement: Statement): Promise<RowCursor> {
    const cursors = this.#cursors ?? new Set();
    this.#cursors = cursors;
    const cursor = await this.#use(statement, async (connection) => {
      const opened = await connection.openCursor(statement);
      cursors.add(opened);
      return opened;
    });
    const read = (count: number): ReturnType<RowCursor['read']> => {
      if (!cursors.has(cursor)) throw new ClosedError('The cursor was closed when its transaction or session ended.');
      return cursor.read(count);
    };
    return {
      read: (count) => this.#queue.run(() => read(count)),
      close: () => this.#queue.run(() => (cursors.delete(cursor) ? cursor.close() : undefined)),
    };
  }

  /** Makes several statements one unit, where each would otherwise commit by itself. */
  async atomically<T>(statementId: string, work: () => Awaitable<T>): Promise<T> {
    if (!this.isAutoCommit || this.#isManaged) return work();
    const begin = plainStatement(statementId);
    await this.#use(begin, (connection) => connection.begin({ expectsWrites: true }));
    this.#hasBegun = true;
    let result: T;
    try {
      result = await work();
    } catch (error) {
      await this.rollback();
      throw error;
    }
    await this.commit();
    return result;
  }

  commit(): Awaitable<void> {
    const refusal = this.#refusal;
    if (refusal) return andThen(this.rollback(), () => Promise.reject(refusal));
    return this.#queue.run(() => (this.#hasBegun ? this.#end((connection) => connection.commit()) : undefined));
  }

  /** Never fails: a connection that cannot roll back is lost, and its work with it. */
  rollback(): Awaitable<void> {
    this.#refusal = undefined;
    const undo = (connection: Connection): Awaitable<void> => settle(() => connection.rollback(), ignore, ignore);
    return this.#queue.run(() => (this.#hasBegun ? this.#end(undo) : undefined));
  }

  close(): Awaitable<void> {
    this.#isClosed = true;
    if (this.#queue.isIdle && !this.#hasBegun && !this.#cursors) return this.#release();
    return andThen(this.rollback(), () => andThen(this.#closeCursors(), () => this.#release()));
  }

  #use<T>(statement: Statement, work: (connection: Connection) => Awaitable<T>): Awaitable<T> {
    if (this.#isClosed) throw new ClosedError('The session is closed.');
    return this.#queue.run(() => andThen(this.#connection ?? this.#connect(statement), work));
  }

  #connect({ id, signal }: Statement): Awaitable<Connection> {
    return andThen(this.#dataSource.acquire(id, signal), (connection) => {
      this.#connection = connection;
      const options = this.#options;
      if (!options) return connection;
      return settle(
        () => connection.begin(options),
        () => {
          this.#hasBegun = true;
          return connection;
        },
        (error) => {
          this.#release();
          throw error;
        },
      );
    });
  }

  async #end(finish: (connection: Connection) => Awaitable<void>): Promise<void> {
    try {
      await this.#closeCursors();
      await finish(this.#connection as Connection);
    } finally {
      this.#hasBegun = false;
      if (this.#options) this.#release();
    }
  }

  async #closeCursors(): Promise<void> {
    for (const cursor of this.#cursors ?? []) {
      this.#cursors?.delete(cursor);
      await settle(() => cursor.close(), ignore, ignore);
    }
  }

  #release(): void {
    this.#connection?.release();
    this.#connection = undefined;
  }
}

function ignore(): void {}
