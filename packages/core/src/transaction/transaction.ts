import type { BeginOptions, Connection, RowCursor, Statement, StatementResult } from '../driver/connection.js';
import type { DataSource } from '../driver/driver.js';
import { plainStatement } from '../driver/plain-statement.js';
import { ClosedError, TransactionError } from '../errors/usage-errors.js';
import { type Awaitable, andThen, settle } from '../support/awaitable.js';
import { CallQueue } from '../support/call-queue.js';
import { OpenCursors } from './open-cursors.js';

export interface TransactionMode {
  /** Undefined where each statement commits. */
  readonly begin: BeginOptions | undefined;
  /** The transaction belongs to someone else: it is never begun or ended here. */
  readonly isManaged: boolean;
  /** It serves one call, outside any session. */
  readonly isAlone: boolean;
  readonly mayUseReplica: boolean;
}

/** `unknown` is a commit that failed: it may have been kept all the same. */
export type Ending = 'committed' | 'unknown' | 'rolledBack' | 'closed';

function ignore(): void {}

/** An executor's hold on a connection: taken with the first statement, and given back when the transaction ends. */
export class Transaction {
  readonly mode: TransactionMode;
  /** Hears of each commit, rollback and close, whether or not anything had begun. */
  listener: { afterTransaction(ending: Ending): Awaitable<void>; afterSavepointRollback(): void } | undefined;
  readonly #dataSource: DataSource;
  /** The one place that keeps a connection to one statement at a time. */
  readonly #queue = new CallQueue();
  #connection: Connection | undefined;
  #replica: Connection | undefined;
  #hasBegun = false;
  #begunAt = 0;
  #isClosed = false;
  #refusal: TransactionError | undefined;
  #cursors: OpenCursors | undefined;

  constructor(dataSource: DataSource, mode: TransactionMode) {
    this.#dataSource = dataSource;
    this.mode = mode;
  }

  get isAutoCommit(): boolean {
    return this.mode.begin === undefined && !this.#hasBegun;
  }

  get holdsConnection(): boolean {
    return this.#connection !== undefined || this.#replica !== undefined;
  }

  /** It has no connection, waits for none, and may still take one. */
  get isUnused(): boolean {
    return !this.holdsConnection && this.#queue.isIdle && !this.#isClosed;
  }

  /** Milliseconds since it began, and so the most that its snapshot can be behind. Negative before then. */
  get age(): number {
    return this.#hasBegun ? performance.now() - this.#begunAt : -1;
  }

  execute(statement: Statement, suitsReplica = false): Awaitable<StatementResult> {
    return this.#use(statement, suitsReplica, (connection) => connection.execute(statement));
  }

  async openCursor(statement: Statement, suitsReplica: boolean): Promise<RowCursor> {
    this.#cursors ??= new OpenCursors(this.#queue);
    const cursors = this.#cursors;
    return this.#use(statement, suitsReplica, async (connection) =>
      cursors.add(await connection.openCursor(statement)),
    );
  }

  /** Makes several statements one unit, where each would otherwise commit by itself. */
  async atomically<T>(statementId: string, work: () => Awaitable<T>): Promise<T> {
    if (!this.isAutoCommit || this.mode.isManaged) return work();
    await this.#use(plainStatement(statementId), false, (connection) => connection.begin({ expectsWrites: true }));
    this.#hasBegun = true;
    this.#begunAt = performance.now();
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

  /** Runs `work`, and undoes only its part of the transaction if it fails. The SQL of savepoints is the same everywhere. */
  async withSavepoint<T>(name: string, work: () => Awaitable<T>): Promise<T> {
    const refusal = this.#refusal;
    await this.execute(plainStatement(`SAVEPOINT ${name}`));
    try {
      const result = await work();
      await this.execute(plainStatement(`RELEASE SAVEPOINT ${name}`));
      return result;
    } catch (error) {
      this.listener?.afterSavepointRollback();
      try {
        await this.execute(plainStatement(`ROLLBACK TO SAVEPOINT ${name}`));
        await this.execute(plainStatement(`RELEASE SAVEPOINT ${name}`));
        this.#refusal = refusal;
      } catch {
        this.forbidCommit('a part of it failed and could not be undone alone', error);
      }
      throw error;
    }
  }

  get mayCommit(): boolean {
    return this.#refusal === undefined;
  }

  /** From now on, `commit` rolls back and rejects. */
  forbidCommit(reason: string, cause: unknown): void {
    if (this.isAutoCommit) return;
    this.#refusal ??= new TransactionError(`The transaction was rolled back, because ${reason}.`, { cause });
  }

  commit(): Awaitable<void> {
    const refusal = this.#refusal;
    if (refusal) return andThen(this.rollback(), () => Promise.reject(refusal));
    return this.#queue.run(() =>
      settle(
        () => (this.#hasBegun ? this.#end((connection) => connection.commit()) : undefined),
        () => this.listener?.afterTransaction('committed'),
        (error) => andThen(this.listener?.afterTransaction('unknown'), () => Promise.reject(error)),
      ),
    );
  }

  /** Never fails: a connection that cannot roll back is lost, and its work with it. */
  rollback(ending: Ending = 'rolledBack'): Awaitable<void> {
    this.#refusal = undefined;
    const undo = (connection: Connection): Awaitable<void> => settle(() => connection.rollback(), ignore, ignore);
    return this.#queue.run(() =>
      andThen(this.#hasBegun ? this.#end(undo) : undefined, () => this.listener?.afterTransaction(ending)),
    );
  }

  close(): Awaitable<void> {
    this.#isClosed = true;
    if (this.#queue.isIdle && !this.#hasBegun && !this.#cursors) return this.#release();
    return andThen(this.rollback('closed'), () => andThen(this.#cursors?.closeAll(), () => this.#release()));
  }

  #use<T>(statement: Statement, suitsReplica: boolean, work: (connection: Connection) => Awaitable<T>): Awaitable<T> {
    if (this.#isClosed) throw new ClosedError('The session is closed.');
    return this.#queue.run(() => andThen(this.#connectionFor(statement, suitsReplica), work));
  }

  /** Once the primary has been used, reads stay there, and so see what was written. */
  #connectionFor(statement: Statement, suitsReplica: boolean): Awaitable<Connection> {
    return this.#connection ?? (suitsReplica ? this.#connectToReplica(statement) : this.#connect(statement));
  }

  #connectToReplica(statement: Statement): Awaitable<Connection> {
    return andThen(this.#replica ?? this.#dataSource.acquireReplica?.(statement.id, statement.signal), (replica) => {
      this.#replica = replica;
      return replica ?? this.#connect(statement);
    });
  }

  #connect({ id, signal }: Statement): Awaitable<Connection> {
    return andThen(this.#dataSource.acquire(id, signal), (connection) => {
      this.#connection = connection;
      return this.mode.begin ? this.#begin(connection, this.mode.begin) : connection;
    });
  }

  #begin(connection: Connection, options: BeginOptions): Awaitable<Connection> {
    this.#begunAt = performance.now();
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
  }

  async #end(finish: (connection: Connection) => Awaitable<void>): Promise<void> {
    try {
      // Under autoCommit, a cursor is older than the short transaction that ends here.
      if (this.mode.begin) await this.#cursors?.closeAll();
      await finish(this.#connection as Connection);
    } finally {
      this.#hasBegun = false;
      if (this.mode.begin) this.#release();
    }
  }

  #release(): void {
    this.#connection?.release();
    this.#replica?.release();
    this.#connection = undefined;
    this.#replica = undefined;
  }
}
