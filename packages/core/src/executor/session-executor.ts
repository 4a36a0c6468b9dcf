import { SessionCaches } from '../cache/session-caches.js';
import type { Configuration } from '../config/configuration.js';
import type { Runtime } from '../config/runtime.js';
import type { Statement } from '../driver/connection.js';
import { GeneratedKeys } from '../keys/generated-keys.js';
import { assignSelectedKey, keyHolder } from '../keys/select-key.js';
import type { BoundSql } from '../mapping/bound-sql.js';
import type { KeyRule, MappedStatement } from '../mapping/mapped-statement.js';
import { type BatchResult, type CallOptions, type Executor, StatementHandler } from '../plugin/targets.js';
import { NestedSelects, type SelectRunner } from '../results/nested-selects.js';
import { type Awaitable, andThen } from '../support/awaitable.js';
import type { Batch } from './batch.js';
import type { Call, ExecutorServices } from './call.js';
import { resultSetHandlerFor, StatementRunner } from './statement-handler.js';
import type { Transaction } from './transaction.js';

export const NO_OPTIONS: CallOptions = Object.freeze({});
/** What a write resolves to while it waits in a batch. */
const COUNT_UNKNOWN = -1;

type Run<T> = (handler: StatementHandler, statement: Statement, call: Call) => Awaitable<T>;

const query: Run<unknown[]> = (handler, statement, call) => {
  const { caches } = call.services;
  if (!caches.isInUse) return handler.query(statement);
  return caches.select(call, statement, {
    query: () => handler.query(statement),
    build: (resultSets) => resultSetHandlerFor(call).handleResultSets({ resultSets, count: 0 }),
  });
};
const queryCursor: Run<AsyncIterable<unknown>> = (handler, statement) => handler.queryCursor(statement);
const update: Run<number> = (handler, statement) => handler.update(statement);
const addToBatch: Run<number> = (handler, statement) => andThen(handler.batch(statement), () => COUNT_UNKNOWN);

/** The executor of one session, or of one call that runs alone. */
export class SessionExecutor implements Executor, ExecutorServices {
  readonly runtime: Runtime;
  readonly transaction: Transaction;
  readonly batch: Batch | undefined;
  readonly caches: SessionCaches;
  readonly #selectLater: SelectRunner['later'];
  #nestedSelects: NestedSelects | undefined;

  constructor(
    runtime: Runtime,
    transaction: Transaction,
    batch: Batch | undefined,
    selectLater: SelectRunner['later'],
  ) {
    this.runtime = runtime;
    this.transaction = transaction;
    this.batch = batch;
    this.caches = new SessionCaches(runtime, transaction, !transaction.mode.isAlone);
    transaction.listener = this.caches;
    this.#selectLater = selectLater;
  }

  get configuration(): Configuration {
    return this.runtime.configuration;
  }

  get executor(): Executor {
    return this;
  }

  query(mappedStatement: MappedStatement, parameter: unknown, options = NO_OPTIONS): Awaitable<unknown[]> {
    return this.#afterBatch(() =>
      andThen(this.#call(mappedStatement, parameter, options), (call) => this.#handle(call, query)),
    );
  }

  queryCursor(
    mappedStatement: MappedStatement,
    parameter: unknown,
    options = NO_OPTIONS,
  ): Awaitable<AsyncIterable<unknown>> {
    return this.#afterBatch(() =>
      andThen(this.#call(mappedStatement, parameter, options), (call) => this.#handle(call, queryCursor)),
    );
  }

  update(mappedStatement: MappedStatement, parameter: unknown, options = NO_OPTIONS): Awaitable<number> {
    const { id, keys } = mappedStatement;
    if (keys?.selectKey)
      return this.transaction.atomically(id, () => this.#writeWithSelectKey(mappedStatement, keys, parameter, options));
    const generatedKeys = keys && GeneratedKeys.of(mappedStatement, parameter);
    if (!generatedKeys?.mayMismatch || this.batch)
      return this.#write(mappedStatement, parameter, options, generatedKeys);
    return this.transaction.atomically(id, () => this.#write(mappedStatement, parameter, options, generatedKeys));
  }

  rewrite(_mappedStatement: MappedStatement, boundSql: BoundSql): Awaitable<BoundSql> {
    return boundSql;
  }

  flushStatements(): Awaitable<BatchResult[]> {
    return this.batch ? this.batch.flush() : [];
  }

  commit(): Awaitable<void> {
    return this.#afterBatch(() => this.transaction.commit());
  }

  rollback(): Awaitable<void> {
    this.batch?.clear();
    return this.transaction.rollback();
  }

  close(): Awaitable<void> {
    const { batch, transaction } = this;
    // Under autoCommit nobody calls commit, and the writes would be lost.
    if (batch && transaction.isAutoCommit) return batch.send().finally(() => transaction.close());
    return transaction.close();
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

  async withNestedSelects<T>(
    { options: { signal, primary }, region }: Call,
    work: (selects: NestedSelects) => Awaitable<T>,
  ): Promise<T> {
    const outer = this.#nestedSelects;
    const now = async (statement: MappedStatement, parameter: unknown): Promise<unknown[]> =>
      this.query(statement, parameter, { signal, primary });
    const selects = outer ?? new NestedSelects({ now, later: this.#selectLater });
    const { inherited } = this.caches;
    this.#nestedSelects = selects;
    this.caches.inherited = region;
    try {
      return await work(selects);
    } finally {
      this.caches.inherited = inherited;
      if (!outer) this.#nestedSelects = undefined;
    }
  }

  /** A read must see the writes before it, and a commit must keep them. */
  #afterBatch<T>(work: () => Awaitable<T>): Awaitable<T> {
    return this.batch && !this.batch.isEmpty ? andThen(this.flushStatements(), work) : work();
  }

  #write(
    mappedStatement: MappedStatement,
    parameter: unknown,
    options: CallOptions,
    keys?: GeneratedKeys,
  ): Awaitable<number> {
    return andThen(this.#call(mappedStatement, parameter, options, keys), (call) => {
      if (!this.batch) return this.#handle(call, update);
      // OUT values cannot wait for a flush.
      const hasOutput =
        mappedStatement.statementType === 'CALLABLE' &&
        call.boundSql.parameterMappings.some(({ mode }) => mode && mode !== 'IN');
      return hasOutput ? this.batch.send().then(() => this.#handle(call, update)) : this.#handle(call, addToBatch);
    });
  }

  async #writeWithSelectKey(
    mappedStatement: MappedStatement,
    keys: KeyRule,
    parameter: unknown,
    options: CallOptions,
  ): Promise<number> {
    const { statement, order } = keys.selectKey as NonNullable<KeyRule['selectKey']>;
    const holder = keyHolder(parameter, mappedStatement);
    const selectKey = async (): Promise<void> => {
      const select = (): Awaitable<unknown[]> => this.query(statement, holder, { signal: options.signal });
      assignSelectedKey(await (this.batch ? this.batch.keepingResults(select) : select()), holder, keys, statement);
    };
    if (order === 'BEFORE') await selectKey();
    const count = await this.#write(mappedStatement, holder, options);
    if (order === 'AFTER') await selectKey();
    return count;
  }

  /** Renders a statement, and lets interceptors rewrite it. */
  #call(
    mappedStatement: MappedStatement,
    parameter: unknown,
    options: CallOptions,
    generatedKeys?: GeneratedKeys,
  ): Awaitable<Call> {
    const rendered = mappedStatement.getBoundSql(parameter);
    return andThen(this.rewrite(mappedStatement, rendered), (boundSql = rendered) => ({
      services: this,
      mappedStatement,
      boundSql,
      parameter,
      options,
      generatedKeys,
      region: undefined,
      capture: undefined,
    }));
  }

  #handle<T>(call: Call, run: Run<T>): Awaitable<T> {
    const handler = new (this.runtime.interceptors.apply(StatementHandler, StatementRunner))(call);
    return andThen(handler.prepare(), (statement) =>
      andThen(handler.parameterize(statement), () => run(handler, statement, call)),
    );
  }
}
