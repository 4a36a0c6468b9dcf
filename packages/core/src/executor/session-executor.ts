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
import type { Call, ExecutorServices } from './call.js';
import { StatementRunner } from './statement-handler.js';
import type { Transaction } from './transaction.js';

export const NO_OPTIONS: CallOptions = Object.freeze({});

/** The executor of one session, or of one call that runs alone. */
export class SessionExecutor implements Executor, ExecutorServices {
  readonly runtime: Runtime;
  readonly transaction: Transaction;
  readonly #selectLater: SelectRunner['later'];
  #nestedSelects: NestedSelects | undefined;

  constructor(runtime: Runtime, transaction: Transaction, selectLater: SelectRunner['later']) {
    this.runtime = runtime;
    this.transaction = transaction;
    this.#selectLater = selectLater;
  }

  get configuration(): Configuration {
    return this.runtime.configuration;
  }

  get executor(): Executor {
    return this;
  }

  query(mappedStatement: MappedStatement, parameter: unknown, options = NO_OPTIONS): Awaitable<unknown[]> {
    return this.#send(mappedStatement, parameter, options, (handler, statement) => handler.query(statement));
  }

  queryCursor(
    mappedStatement: MappedStatement,
    parameter: unknown,
    options = NO_OPTIONS,
  ): Awaitable<AsyncIterable<unknown>> {
    return this.#send(mappedStatement, parameter, options, (handler, statement) => handler.queryCursor(statement));
  }

  update(mappedStatement: MappedStatement, parameter: unknown, options = NO_OPTIONS): Awaitable<number> {
    const { id, keys } = mappedStatement;
    if (keys?.selectKey)
      return this.transaction.atomically(id, () => this.#writeWithSelectKey(mappedStatement, keys, parameter, options));
    const generatedKeys = keys && GeneratedKeys.of(mappedStatement, parameter);
    const write = (): Awaitable<number> => this.#write(mappedStatement, parameter, options, generatedKeys);
    return generatedKeys?.mayMismatch ? this.transaction.atomically(id, write) : write();
  }

  rewrite(_mappedStatement: MappedStatement, boundSql: BoundSql): Awaitable<BoundSql> {
    return boundSql;
  }

  flushStatements(): Awaitable<BatchResult[]> {
    return [];
  }

  commit(): Awaitable<void> {
    return this.transaction.commit();
  }

  rollback(): Awaitable<void> {
    return this.transaction.rollback();
  }

  close(): Awaitable<void> {
    return this.transaction.close();
  }

  /** Runs `work`, and undoes only its part of the transaction if it fails. */
  async withSavepoint<T>(name: string, work: () => Promise<T>): Promise<T> {
    await this.transaction.executePlain(`SAVEPOINT ${name}`);
    try {
      const result = await work();
      await this.transaction.executePlain(`RELEASE SAVEPOINT ${name}`);
      return result;
    } catch (error) {
      await this.transaction.rollbackTo(name);
      throw error;
    }
  }

  async withNestedSelects<T>({ signal }: CallOptions, work: (selects: NestedSelects) => Awaitable<T>): Promise<T> {
    const outer = this.#nestedSelects;
    const now = async (statement: MappedStatement, parameter: unknown): Promise<unknown[]> => {
      // Leaves the caller's stack, so that a long chain of selects cannot overflow it.
      await undefined;
      return this.query(statement, parameter, { signal });
    };
    const selects = outer ?? new NestedSelects({ now, later: this.#selectLater });
    this.#nestedSelects = selects;
    try {
      return await work(selects);
    } finally {
      if (!outer) this.#nestedSelects = undefined;
    }
  }

  #write(
    mappedStatement: MappedStatement,
    parameter: unknown,
    options: CallOptions,
    keys?: GeneratedKeys,
  ): Awaitable<number> {
    return this.#send(mappedStatement, parameter, options, (handler, statement) => handler.update(statement), keys);
  }

  async #writeWithSelectKey(
    mappedStatement: MappedStatement,
    keys: KeyRule,
    parameter: unknown,
    options: CallOptions,
  ): Promise<number> {
    const { statement, order } = keys.selectKey as NonNullable<KeyRule['selectKey']>;
    const holder = keyHolder(parameter, mappedStatement);
    const selectKey = async (): Promise<void> =>
      assignSelectedKey(await this.query(statement, holder, { signal: options.signal }), holder, keys, statement);
    if (order === 'BEFORE') await selectKey();
    const count = await this.#write(mappedStatement, holder, options);
    if (order === 'AFTER') await selectKey();
    return count;
  }

  #send<T>(
    mappedStatement: MappedStatement,
    parameter: unknown,
    options: CallOptions,
    run: (handler: StatementHandler, statement: Statement) => Awaitable<T>,
    generatedKeys?: GeneratedKeys,
  ): Awaitable<T> {
    const rendered = mappedStatement.getBoundSql(parameter);
    return andThen(this.rewrite(mappedStatement, rendered), (boundSql = rendered) => {
      const call: Call = { services: this, mappedStatement, boundSql, parameter, options, generatedKeys };
      const handler = new (this.runtime.interceptors.apply(StatementHandler, StatementRunner))(call);
      return andThen(handler.prepare(), (statement) =>
        andThen(handler.parameterize(statement), () => run(handler, statement)),
      );
    });
  }
}
