import { SessionCaches } from '../cache/session-caches.js';
import type { Configuration } from '../config/configuration.js';
import type { Runtime } from '../config/runtime.js';
import { GeneratedKeys } from '../keys/generated-keys.js';
import { assignSelectedKey, keyHolder } from '../keys/select-key.js';
import type { BoundSql } from '../mapping/bound-sql.js';
import type { KeyRule, MappedStatement } from '../mapping/mapped-statement.js';
import {
  type BatchResult,
  type CallOptions,
  ParameterHandler,
  ResultSetHandler,
  StatementHandler,
} from '../plugin/targets.js';
import { NestedSelects, type SelectRunner } from '../results/nested-selects.js';
import { type Awaitable, andThen, later } from '../support/awaitable.js';
import type { Batch } from './batch.js';
import type { Call, CallExecutor } from './call.js';
import { Handlers } from './handlers.js';
import { isOutput } from './output-parameters.js';
import { addToBatch, type LastStep, query, queryCursor, runHandlers, update } from './run-handlers.js';
import type { Transaction } from './transaction.js';

export const NO_OPTIONS: CallOptions = Object.freeze({});
const HANDLER_TARGETS = [StatementHandler, ParameterHandler, ResultSetHandler];

/** The executor of one session, or of one call that runs alone. */
export class SessionExecutor implements CallExecutor {
  readonly runtime: Runtime;
  readonly transaction: Transaction;
  readonly batch: Batch | undefined;
  readonly caches: SessionCaches | undefined;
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
    const { isAlone } = transaction.mode;
    this.caches = isAlone && runtime.regions.isEmpty ? undefined : new SessionCaches(runtime, transaction, !isAlone);
    transaction.listener = this.caches;
    this.#selectLater = selectLater;
  }

  get configuration(): Configuration {
    return this.runtime.configuration;
  }

  query(mappedStatement: MappedStatement, parameter: unknown, options = NO_OPTIONS): Awaitable<unknown[]> {
    return this.#read(this.#handlers(mappedStatement, parameter, options), query);
  }

  queryCursor(
    mappedStatement: MappedStatement,
    parameter: unknown,
    options = NO_OPTIONS,
  ): Awaitable<AsyncIterable<unknown>> {
    return this.#read(this.#handlers(mappedStatement, parameter, options), queryCursor);
  }

  update(mappedStatement: MappedStatement, parameter: unknown, options = NO_OPTIONS): Awaitable<number> {
    const { keys } = mappedStatement;
    return keys
      ? this.#writeWithKeys(mappedStatement, keys, parameter, options)
      : this.#write(this.#handlers(mappedStatement, parameter, options));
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
    const { caches } = this;
    const inherited = caches?.inherited;
    this.#nestedSelects = selects;
    if (caches) caches.inherited = region;
    try {
      return await work(selects);
    } finally {
      if (caches) caches.inherited = inherited;
      if (!outer) this.#nestedSelects = undefined;
    }
  }

  /** A read must see the writes before it, and a commit must keep them. */
  #afterBatch<T>(work: () => Awaitable<T>): Awaitable<T> {
    return this.batch?.isEmpty === false ? andThen(this.flushStatements(), work) : work();
  }

  #handlers(
    mappedStatement: MappedStatement,
    parameter: unknown,
    options: CallOptions,
    keys?: GeneratedKeys,
  ): Handlers {
    return new (this.runtime.interceptors.apply(HANDLER_TARGETS, Handlers))(
      this,
      mappedStatement,
      parameter,
      options,
      keys,
    );
  }

  #read<T>(handlers: Handlers, last: LastStep<T>): Awaitable<T> {
    return this.batch ? this.#readAfterBatch(handlers, last) : runHandlers(handlers, last);
  }

  #readAfterBatch<T>(handlers: Handlers, last: LastStep<T>): Awaitable<T> {
    return this.#afterBatch(() => runHandlers(handlers, last));
  }

  #write(handlers: Handlers): Awaitable<number> {
    if (!this.batch) return runHandlers(handlers, update);
    // OUT values cannot wait for a flush.
    const hasOutput =
      handlers.mappedStatement.statementType === 'CALLABLE' && handlers.boundSql.parameterMappings.some(isOutput);
    return hasOutput
      ? later(this.batch.send(), (_sent, waiting) => runHandlers(waiting, update), handlers)
      : runHandlers(handlers, addToBatch);
  }

  #writeWithKeys(
    mappedStatement: MappedStatement,
    keys: KeyRule,
    parameter: unknown,
    options: CallOptions,
  ): Awaitable<number> {
    const { id } = mappedStatement;
    if (keys.selectKey)
      return this.transaction.atomically(id, () => this.#writeWithSelectKey(mappedStatement, keys, parameter, options));
    const generatedKeys = GeneratedKeys.of(mappedStatement, parameter);
    const write = (): Awaitable<number> =>
      this.#write(this.#handlers(mappedStatement, parameter, options, generatedKeys));
    return generatedKeys?.mayMismatch && !this.batch ? this.transaction.atomically(id, write) : write();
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
    const count = await this.#write(this.#handlers(mappedStatement, holder, options));
    if (order === 'AFTER') await selectKey();
    return count;
  }
}
