import type { SqlEffects } from '@tybatis/sql';
import type {
  BeginOptions,
  Connection,
  Outcomes,
  RowCursor,
  Statement,
  StatementResult,
} from '../driver/connection.js';
import type { DataSource } from '../driver/driver.js';
import { plainStatement } from '../driver/plain-statement.js';
import { withContext } from '../errors/tybatis-error.js';
import { ClosedError, TransactionError } from '../errors/usage-errors.js';
import type { Company } from '../model/company.js';
import { type Awaitable, andThen, settle } from '../support/awaitable.js';
import { CallQueue } from '../support/call-queue.js';
import type { WaitLimit } from '../support/wait-limit.js';
import type { ChangedSessions } from './changed-sessions.js';
import { HeldConnections } from './held-connections.js';
import { OpenCursors } from './open-cursors.js';
import { type Kind, Outbox, suitsOutbox } from './outbox.js';
import { underSavepoint } from './savepoint.js';
import { StallWatch } from './stall-watch.js';
import { Traces } from './traces.js';
import type { Ending, TransactionListener, TransactionMode } from './transaction-mode.js';

const UNIT: BeginOptions = { expectsWrites: true };

function ignore(): void {}

/** An executor's hold on a connection: taken with the first statement, and given back when the transaction ends. */
export class Transaction {
  readonly mode: TransactionMode;
  listener: TransactionListener | undefined;
  readonly traces: Traces;
  readonly #dataSource: DataSource;
  /** The one place that keeps a connection to one call at a time. */
  readonly #queue = new CallQueue();
  readonly #held: HeldConnections;
  #outbox: Outbox | undefined;
  /** How the next statement begins a transaction, if it must. */
  #begin: BeginOptions | undefined;
  #hasBegun = false;
  #begunAt = 0;
  #uses = 0;
  #isClosed = false;
  #refusal: TransactionError | undefined;
  #cursors: OpenCursors | undefined;
  #stallWatch: StallWatch | undefined;

  constructor(dataSource: DataSource, sessions: ChangedSessions, mode: TransactionMode) {
    this.#dataSource = dataSource;
    this.traces = new Traces(sessions, mode.begin !== undefined);
    this.#held = new HeldConnections(dataSource, sessions);
    this.mode = mode;
    this.#begin = mode.begin;
  }

  get isAutoCommit(): boolean {
    return this.#begin === undefined;
  }

  get holdsConnection(): boolean {
    return !this.#held.isEmpty;
  }

  get isIdle(): boolean {
    return this.#queue.isIdle;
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
    if (isolation !== 'READ_COMMITTED' || (expectsWrites && this.#dataSource.dialect.locksAtBegin)) return false;
    return this.#begin !== UNIT && this.traces.leaveAsAnyone(this.#held.primary, tables);
  }

  /** Bounds a wait for another call of the same session. */
  get waitLimit(): WaitLimit {
    const { timeToWait } = this.#dataSource;
    this.#stallWatch ??= new StallWatch(this.mode.timeout, timeToWait, () => (this.isIdle ? this.#uses : undefined));
    return this.#stallWatch.limit;
  }

  mayGather(statement: Statement, effects: SqlEffects): boolean {
    return this.mode.pipelines && suitsOutbox(statement, effects, this.isAutoCommit);
  }

  execute(statement: Statement, effects: SqlEffects, suitsReplica: boolean): Awaitable<StatementResult> {
    if (this.#mustBegin && this.mayGather(statement, effects)) return this.gather(statement, effects, false, undefined);
    return this.#use(statement, suitsReplica, (connection) =>
      this.#run(connection, statement, effects, () => connection.execute(statement)),
    );
  }

  /** `execute`, along with whatever else is ready by the end of the tick, BEGIN included. */
  gather(
    statement: Statement,
    effects: SqlEffects,
    suitsReplica: boolean,
    company: Company | undefined,
  ): Promise<StatementResult> {
    this.#countUse();
    this.traces.holds ||= effects.holds;
    this.#outbox ??= new Outbox(this.#queue, (statements, kind) => this.#sendAll(statements, kind));
    return this.#outbox.add(statement, suitsReplica ? 'replicaRead' : effects.isRead ? 'read' : 'write', company);
  }

  /** Resolves when the statements that it has now have been answered. */
  async answered(): Promise<void> {
    await this.#queue.run(ignore);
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
      this.traces.earlyCommits++;
      return result;
    } catch (error) {
      await this.rollback();
      throw error;
    } finally {
      this.#begin = undefined;
    }
  }

  /** Sends a statement of core's own. */
  command(sql: string): Awaitable<unknown> {
    const statement = plainStatement(sql, this.mode.timeout);
    return this.#use(statement, false, (connection) => connection.execute(statement));
  }

  /** Runs `work`, and undoes only its part of the transaction if it fails. */
  withSavepoint<T>(name: string, work: () => Awaitable<T>): Promise<T> {
    const refusal = this.#refusal;
    const control = (verb: string): Awaitable<unknown> => this.command(`${verb} ${name}`);
    return underSavepoint(control, work, (isUndone, error) => {
      this.listener?.afterSavepointRollback();
      if (isUndone) this.#refusal = refusal;
      else this.forbidCommit('a part of it failed and could not be undone alone', error);
    });
  }

  /** `withSavepoint`, for work that calls nobody else's code. As the first of a transaction, it needs none. */
  async undoably<T>(name: string, work: () => Awaitable<T>): Promise<T> {
    // Only a rollback to a savepoint tells of a table that has kept its rows.
    const { mayKeepUndoneWrites } = this.#dataSource.dialect;
    if (!this.#mustBegin || !this.isIdle || mayKeepUndoneWrites) return this.withSavepoint(name, work);
    try {
      return await work();
    } catch (error) {
      await this.#inTurn(() => this.#undo());
      throw error;
    }
  }

  /** Makes a call's error admit to what has been committed since `earlyCommits` had this value. */
  admit(error: unknown, earlyCommits: number): unknown {
    return withContext(error, { mayHaveCommitted: this.traces.earlyCommits !== earlyCommits });
  }

  get mayCommit(): boolean {
    return this.#refusal === undefined;
  }

  get refusal(): TransactionError | undefined {
    return this.#refusal;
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
    return this.#inTurn(() =>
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
    return this.#inTurn(() => andThen(this.#undo(), () => this.listener?.afterTransaction(ending)));
  }

  close(): Awaitable<void> {
    this.#isClosed = true;
    if (this.#queue.isIdle && !this.#hasBegun && !this.#cursors) return this.#release();
    return andThen(this.rollback('closed'), () => andThen(this.#cursors?.closeAll(), () => this.#release()));
  }

  #use<T>(statement: Statement, suitsReplica: boolean, work: (connection: Connection) => Awaitable<T>): Awaitable<T> {
    this.#countUse();
    return this.#inTurn(() => andThen(this.#connectionFor(statement, suitsReplica), work));
  }

  #countUse(): void {
    if (this.#isClosed) throw new ClosedError('The session is closed.');
    this.#uses++;
  }

  #inTurn<T>(work: () => Awaitable<T>): Awaitable<T> {
    this.#outbox?.seal();
    return this.#queue.run(work);
  }

  #run<T>(connection: Connection, statement: Statement, effects: SqlEffects, run: () => Awaitable<T>): Awaitable<T> {
    if (effects.isRead && !statement.affectData) return run();
    this.traces.checkCommit(statement, effects);
    return this.traces.follow(connection, effects, this.isAutoCommit, run);
  }

  #connectionFor(statement: Statement, suitsReplica: boolean): Awaitable<Connection> {
    const connecting = this.#held.take(statement, suitsReplica && !this.#begin);
    if (!this.#mustBegin) return connecting;
    return andThen(connecting, (connection) =>
      andThen(
        this.#beginBefore(statement, (options) => connection.begin(options)),
        () => connection,
      ),
    );
  }

  async #sendAll(statements: readonly Statement[], kind: Kind): Promise<Outcomes> {
    const first = statements[0] as Statement;
    const connection = await this.#held.take(first, kind === 'replicaRead' && !this.#begin);
    if (this.#mustBegin)
      return this.#beginBefore(
        first,
        (options) => connection.beginWith?.(options, statements) ?? andThen(connection.begin(options), () => []),
      );
    return connection.executeAll?.(statements) ?? [Promise.resolve(await connection.execute(first))];
  }

  get #mustBegin(): boolean {
    return this.#begin !== undefined && !this.#hasBegun;
  }

  #beginBefore<T>(first: Statement, begin: (options: BeginOptions) => Awaitable<T>): Awaitable<T> {
    const options = this.#begin as BeginOptions;
    const timeout = options === UNIT ? (first.timeout ?? this.mode.timeout) : this.mode.timeout;
    this.#begunAt = performance.now();
    return settle(
      () => begin(timeout ? { ...options, timeout } : options),
      (result) => {
        this.#hasBegun = true;
        return result;
      },
      (error) => {
        if (this.mode.begin) this.#release();
        throw error;
      },
    );
  }

  #undo(): Awaitable<void> {
    return this.#hasBegun ? this.#end((connection) => settle(() => connection.rollback(), ignore, ignore)) : undefined;
  }

  async #end(finish: (connection: Connection) => Awaitable<void>): Promise<void> {
    try {
      // Under autoCommit, a cursor is older than the short transaction that ends here.
      if (this.mode.begin) await this.#cursors?.closeAll();
      await finish(this.#held.primary as Connection);
    } finally {
      this.#hasBegun = false;
      if (this.mode.begin) this.#release();
    }
  }

  #release(): void {
    this.#held.release();
    this.traces.holds = false;
  }
}
