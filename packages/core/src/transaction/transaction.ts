import type { SqlEffects } from '@tybatis/sql';
import type { BeginOptions, Connection, RowCursor, Statement, StatementResult } from '../driver/connection.js';
import type { DataSource } from '../driver/driver.js';
import { plainStatement } from '../driver/plain-statement.js';
import { DatabaseError } from '../errors/database-errors.js';
import { withContext } from '../errors/tybatis-error.js';
import { ClosedError, TransactionError } from '../errors/usage-errors.js';
import type { Awaitable } from '../support/awaitable.js';
import { andThen, settle } from '../support/awaitable.js';
import { CallQueue } from '../support/call-queue.js';
import type { WaitLimit } from '../support/wait-limit.js';
import type { ChangedSessions } from './changed-sessions.js';
import { OpenCursors } from './open-cursors.js';
import { StallWatch } from './stall-watch.js';

export interface TransactionMode {
  /** Undefined where each statement commits. */
  readonly begin: BeginOptions | undefined;
  /** The transaction belongs to someone else: it is never begun or ended here. */
  readonly isManaged: boolean;
  /** It serves one call, outside any session. */
  readonly isAlone: boolean;
  readonly mayUseReplica: boolean;
  /** In seconds, for the statements that are core's own. */
  readonly timeout: number | undefined;
}

export type Ending = 'committed' | 'rolledBack' | 'closed';

/** Hears of each commit, rollback and close, whether or not anything had begun. */
export interface TransactionListener {
  /** Runs something that may commit the writes so far. */
  aroundCommit<T>(commit: () => Awaitable<T>): Awaitable<T>;
  afterTransaction(ending: Ending): Awaitable<void>;
  afterSavepointRollback(): void;
}

const UNIT: BeginOptions = { expectsWrites: true };
const DEFAULT_TIME_TO_WAIT = 20_000;

function ignore(): void {}

/** An executor's hold on a connection: taken with the first statement, and given back when the transaction ends. */
export class Transaction {
  readonly mode: TransactionMode;
  listener: TransactionListener | undefined;
  /** Rises whenever a write commits, or may have, other than by `commit` at a transaction's end. */
  earlyCommits = 0;
  readonly #dataSource: DataSource;
  readonly #sessions: ChangedSessions;
  /** The one place that keeps a connection to one statement at a time. */
  readonly #queue = new CallQueue();
  #connection: Connection | undefined;
  #replica: Connection | undefined;
  /** How the next statement begins a transaction, if it must. */
  #begin: BeginOptions | undefined;
  #hasBegun = false;
  #begunAt = 0;
  #holds = false;
  #uses = 0;
  #isClosed = false;
  #refusal: TransactionError | undefined;
  #cursors: OpenCursors | undefined;
  #stallWatch: StallWatch | undefined;

  constructor(dataSource: DataSource, sessions: ChangedSessions, mode: TransactionMode) {
    this.#dataSource = dataSource;
    this.#sessions = sessions;
    this.mode = mode;
    this.#begin = mode.begin;
  }

  get isAutoCommit(): boolean {
    return this.#begin === undefined;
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

  /** Whether it reads these tables as anyone would: with no lock, write, setting or isolation of its own. */
  readsAsAnyone(tables: readonly string[]): boolean {
    const { isolation = 'READ_COMMITTED', expectsWrites } = this.#begin ?? {};
    if (this.#holds || isolation !== 'READ_COMMITTED' || (expectsWrites && this.#dataSource.dialect.locksAtBegin))
      return false;
    const { temporaryTables } = this.#sessions;
    return (
      this.#sessions.isDefault(this.#connection) && !tables.some((table) => temporaryTables.has(table.toLowerCase()))
    );
  }

  /** Bounds a wait for another call of the same session. */
  get waitLimit(): WaitLimit {
    const ms = Math.min(
      (this.mode.timeout ?? Number.POSITIVE_INFINITY) * 1000,
      this.#dataSource.timeToWait ?? DEFAULT_TIME_TO_WAIT,
    );
    this.#stallWatch ??= new StallWatch(ms, () => (this.#queue.isIdle ? this.#uses : undefined));
    return this.#stallWatch.limit;
  }

  execute(statement: Statement, effects: SqlEffects, suitsReplica: boolean): Awaitable<StatementResult> {
    return this.#use(statement, suitsReplica, (connection) =>
      this.#run(connection, statement, effects, () => connection.execute(statement)),
    );
  }

  async openCursor(statement: Statement, effects: SqlEffects, suitsReplica: boolean): Promise<RowCursor> {
    this.#cursors ??= new OpenCursors(this.#queue);
    const cursors = this.#cursors;
    return this.#use(statement, suitsReplica, async (connection) =>
      cursors.add(await this.#run(connection, statement, effects, () => connection.openCursor(statement))),
    );
  }

  /** Makes `work` one unit, where each of its statements would otherwise commit by itself. It starts at once. */
  async atomically<T>(work: () => Awaitable<T>): Promise<T> {
    if (!this.isAutoCommit || this.mode.isManaged) return work();
    this.#begin = UNIT;
    try {
      const result = await work();
      await this.commit();
      this.earlyCommits++;
      return result;
    } catch (error) {
      await this.rollback();
      throw error;
    } finally {
      this.#begin = undefined;
    }
  }

  /** Runs `work`, and undoes only its part of the transaction if it fails. The SQL of savepoints is the same everywhere. */
  async withSavepoint<T>(name: string, work: () => Awaitable<T>): Promise<T> {
    const refusal = this.#refusal;
    const control = (verb: string): Awaitable<unknown> => {
      const statement = plainStatement(`${verb} ${name}`, this.mode.timeout);
      return this.#use(statement, false, (connection) => connection.execute(statement));
    };
    await control('SAVEPOINT');
    try {
      const result = await work();
      await control('RELEASE SAVEPOINT');
      return result;
    } catch (error) {
      this.listener?.afterSavepointRollback();
      try {
        await control('ROLLBACK TO SAVEPOINT');
        await control('RELEASE SAVEPOINT');
        this.#refusal = refusal;
      } catch {
        this.forbidCommit('a part of it failed and could not be undone alone', error);
      }
      throw error;
    }
  }

  /** Makes a call's error admit to what has been committed since `earlyCommits` had this value. */
  admit(error: unknown, earlyCommits: number): unknown {
    return withContext(error, { mayHaveCommitted: this.earlyCommits !== earlyCommits });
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
    const commit = (): Awaitable<void> => (this.#hasBegun ? this.#end((connection) => connection.commit()) : undefined);
    return this.#queue.run(() =>
      settle(
        () => (this.listener ? this.listener.aroundCommit(commit) : commit()),
        () => this.listener?.afterTransaction('committed'),
        (error) => andThen(this.listener?.afterTransaction('rolledBack'), () => Promise.reject(error)),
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
    this.#uses++;
    return this.#queue.run(() => andThen(this.#connectionFor(statement, suitsReplica), work));
  }

  /** Runs a caller's statement, and notes what it leaves behind. */
  #run<T>(connection: Connection, statement: Statement, effects: SqlEffects, run: () => Awaitable<T>): Awaitable<T> {
    if (effects.isRead && !statement.affectData) return run();
    const { isAutoCommit, mode } = this;
    // A write that commits by itself takes its row locks with it.
    const isOver = !mode.begin && effects.writes.length > 0 && !effects.writesOthers && !effects.mayBegin;
    this.#holds ||= (effects.holds || effects.isRead) && !isOver;
    if (effects.setsConnection) this.#sessions.add(connection);
    for (const table of effects.temporary) this.#sessions.temporaryTables.add(table);
    return settle(
      run,
      (result) => {
        if (isAutoCommit || effects.mayCommit) this.earlyCommits++;
        return result;
      },
      (error) => {
        if (error instanceof DatabaseError && (isAutoCommit ? !effects.isAtomic : effects.mayCommit))
          this.earlyCommits++;
        throw error;
      },
    );
  }

  /** Once the primary has been used, reads stay there, and so see what was written. */
  #connectionFor(statement: Statement, suitsReplica: boolean): Awaitable<Connection> {
    const connecting =
      this.#connection ?? (suitsReplica && !this.#begin ? this.#connectToReplica(statement) : this.#connect(statement));
    const begin = this.#hasBegun ? undefined : this.#begin;
    return begin ? andThen(connecting, (connection) => this.#beginOn(connection, begin, statement)) : connecting;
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
      this.#sessions.lent(connection, true);
      return connection;
    });
  }

  #beginOn(connection: Connection, options: BeginOptions, first: Statement): Awaitable<Connection> {
    const timeout = options === UNIT ? (first.timeout ?? this.mode.timeout) : this.mode.timeout;
    this.#begunAt = performance.now();
    return settle(
      () => connection.begin(timeout ? { ...options, timeout } : options),
      () => {
        this.#hasBegun = true;
        return connection;
      },
      (error) => {
        if (this.mode.begin) this.#release();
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
    if (this.#connection) this.#sessions.lent(this.#connection, false);
    this.#connection?.release();
    this.#replica?.release();
    this.#connection = undefined;
    this.#replica = undefined;
    this.#holds = false;
  }
}
