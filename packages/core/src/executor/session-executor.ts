import { type CacheRules, SessionCaches } from '../cache/session-caches.js';
import type { Statement, StatementResult } from '../driver/connection.js';
import type { DataSource } from '../driver/driver.js';
import { ClosedError, TransactionError } from '../errors/usage-errors.js';
import type { BoundSql } from '../model/bound-sql.js';
import type { Configuration } from '../model/configuration.js';
import { type BatchResult, NO_OPTIONS } from '../model/handlers.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { asNested, selectsMore } from '../model/mapped-statement.js';
import { type Level, LOAD, loadOf } from '../results/loads.js';
import { NestedSelects, type SelectRunner } from '../results/nested-selects.js';
import { isOrderFree } from '../results/order-free.js';
import { Turnstile } from '../results/turnstile.js';
import { type Awaitable, andThen } from '../support/awaitable.js';
import type { ChangedSessions } from '../transaction/changed-sessions.js';
import { Transaction } from '../transaction/transaction.js';
import type { TransactionMode } from '../transaction/transaction-mode.js';
import type { Batch } from './batch.js';
import { Call, type CallExecutor } from './call.js';
import type { Way } from './way.js';

/** What the executors of one factory share. */
export interface ExecutorSetup {
  /** Only to be shown to interceptors. */
  readonly configuration: Configuration;
  readonly dataSource: DataSource;
  readonly sessions: ChangedSessions;
  wayOf(statement: MappedStatement, isAlone: boolean, isBatch: boolean): Way;
  newBatch(): Batch;
  readonly cacheRules: CacheRules;
}

/** The session's latest call. */
interface Turn {
  /** The transaction's count of settings as the call began. */
  readonly settings: number;
  /** For a select: its statement, and the way to let the next select start. */
  readonly select: MappedStatement | undefined;
  readonly handOn: (() => void) | undefined;
}

/** The executor of one session, or of one call that runs alone. It starts each call on its statement's way. */
export class SessionExecutor implements CallExecutor {
  batch: Batch | undefined;
  turn: Turn | undefined;
  readonly #setup: ExecutorSetup;
  readonly #selectLater: SelectRunner['later'];
  readonly #mode: TransactionMode;
  /** These two are made on first use: a read that is answered at once needs neither. */
  #transaction: Transaction | undefined;
  #caches: SessionCaches | undefined;
  #nestedSelects: NestedSelects | undefined;
  #cursorWork: Promise<void> | undefined;
  #isClosed = false;
  /** How many `inBatch` calls are under way, one within another. */
  #batchDepth = 0;

  constructor(
    setup: ExecutorSetup,
    mode: TransactionMode,
    batch: Batch | undefined,
    selectLater: SelectRunner['later'],
  ) {
    this.#mode = mode;
    this.batch = batch;
    this.#setup = setup;
    this.#selectLater = selectLater;
  }

  get configuration(): Configuration {
    return this.#setup.configuration;
  }

  get transaction(): Transaction {
    if (this.#isClosed && !this.#transaction) throw new ClosedError('The session is closed.');
    this.#transaction ??= new Transaction(this.#setup.dataSource, this.#setup.sessions, this.#mode);
    return this.#transaction;
  }

  get isAsNew(): boolean {
    return this.#transaction === undefined;
  }

  get caches(): SessionCaches {
    if (!this.#caches) {
      this.#caches = new SessionCaches(this.#setup.cacheRules, this.transaction);
      this.transaction.listener = this.#caches;
    }
    return this.#caches;
  }

  query(statement: MappedStatement, parameter: unknown, options = NO_OPTIONS): Awaitable<unknown[]> {
    return this.#wayOf(statement).query(new Call(this, statement, options), parameter);
  }

  queryCursor(statement: MappedStatement, parameter: unknown, options = NO_OPTIONS): Awaitable<AsyncIterable<unknown>> {
    return this.#wayOf(statement).queryCursor(new Call(this, statement, options), parameter);
  }

  update(statement: MappedStatement, parameter: unknown, options = NO_OPTIONS): Awaitable<number> {
    return this.#wayOf(statement).update(new Call(this, statement, options), parameter);
  }

  rewrite(_mappedStatement: MappedStatement, boundSql: BoundSql): Awaitable<BoundSql> {
    return boundSql;
  }

  flushStatements(): Awaitable<BatchResult[]> {
    return this.batch ? this.batch.flush() : [];
  }

  commit(): Awaitable<void> {
    const flush = (): unknown => (this.batch?.isEmpty === false ? this.flushStatements() : undefined);
    return andThen(andThen(this.#cursorWork, flush), () => this.transaction.commit());
  }

  rollback(): Awaitable<void> {
    this.batch?.clear();
    return andThen(this.#cursorWork, () => this.transaction.rollback());
  }

  close(): Awaitable<void> {
    const { batch } = this;
    // Under autoCommit nobody calls commit, and the writes would be lost.
    if (batch && this.transaction.isAutoCommit) return batch.send().finally(this.release.bind(this));
    return this.release();
  }

  /** Undoes what is not committed, and gives the connection back. No interceptor can prevent it. */
  release(): Awaitable<void> {
    this.#isClosed = true;
    return this.#transaction?.close();
  }

  readAtOnce({ sql, values, type, signal }: Statement): StatementResult | undefined {
    const isFree = this.#mode.isAlone && !this.batch && !this.#isClosed && this.#transaction?.isUnused !== false;
    const resultSet = isFree && type === 'PREPARED' && !signal && this.#setup.dataSource.readAtOnce?.(sql, values);
    return resultSet ? { resultSets: [resultSet], count: 0 } : undefined;
  }

  /** A cursor is read outside the session's order of calls, so a transaction's end waits for what it is doing. */
  forCursor<T>(work: Promise<T>): Promise<T> {
    const all: Promise<void> = Promise.allSettled([this.#cursorWork, work]).then(() => {
      if (this.#cursorWork === all) this.#cursorWork = undefined;
    });
    this.#cursorWork = all;
    return work;
  }

  /** Runs `work`, and undoes only its part of the transaction if it fails. */
  async withSavepoint<T>(name: string, work: () => Promise<T>): Promise<T> {
    await this.batch?.send();
    return this.transaction.withSavepoint(name, async () => {
      try {
        const result = await work();
        await this.batch?.send();
        return result;
      } catch (error) {
        this.batch?.clear();
        throw error;
      }
    });
  }

  /** Runs `work` as one unit, with its writes in a batch of their own. An outer batch is sent first, and keeps its results. */
  async inBatch<T>(work: () => Promise<T>): Promise<T> {
    const { batch: outer, transaction } = this;
    if (outer) await outer.send();
    const batch = this.#setup.newBatch();
    const { mayCommit } = transaction;
    const unit = async (): Promise<T> => {
      const result = await work();
      if (!batch.isEmpty) await this.flushStatements();
      if (mayCommit && !transaction.mayCommit)
        throw new TransactionError('The batch was undone, because a part of it failed.');
      return result;
    };
    this.batch = batch;
    const savepoint = `tybatis_unit_${this.#batchDepth++}`;
    try {
      return await (transaction.isAutoCommit
        ? transaction.atomically(unit)
        : transaction.withSavepoint(savepoint, unit));
    } finally {
      this.batch = outer;
      this.#batchDepth--;
    }
  }

  get pipelines(): boolean {
    return this.#mode.pipelines;
  }

  get expectsOthers(): boolean {
    return this.turn?.select !== undefined;
  }

  queued({ mappedStatement, options }: Call): void {
    loadOf(options)?.pass?.handOn();
    if (this.turn?.select === mappedStatement && this.#mayOverlap && !selectsMore(mappedStatement))
      this.turn.handOn?.();
  }

  /** An interceptor that changes a setting before it proceeds may change it back after, so its calls go one by one. */
  get #mayOverlap(): boolean {
    return this.pipelines && this.transaction.traces.settings === (this.turn?.settings ?? 0);
  }

  async withNestedSelects<T>(call: Call, work: (selects: NestedSelects, level: Level) => Awaitable<T>): Promise<T> {
    const outer = this.#nestedSelects;
    const { mappedStatement } = call;
    const { signal, primary } = call.options;
    this.#nestedSelects ??= new NestedSelects({
      now: async (statement, parameter, load) => {
        const nested = { signal, primary, [LOAD]: load };
        return this.query(asNested(statement, mappedStatement), parameter, nested);
      },
      later: (statement, parameter, siblings) =>
        this.#selectLater(asNested(statement, mappedStatement), parameter, siblings),
      mayOverlap: (statement) => this.#mayOverlap && isOrderFree(statement, this.#setup.cacheRules.effectsOf),
      turnstile:
        this.pipelines && this.configuration.interceptors.length > 0
          ? new Turnstile(() => this.transaction.traces.settings)
          : undefined,
    });
    try {
      return await work(this.#nestedSelects, call.levelBelow(!outer));
    } finally {
      if (!outer) this.#nestedSelects = undefined;
    }
  }

  #wayOf(statement: MappedStatement): Way {
    return this.#setup.wayOf(statement, this.#mode.isAlone, this.batch !== undefined);
  }
}
