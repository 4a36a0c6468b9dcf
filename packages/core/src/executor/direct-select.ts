import type { Runtime } from '../config/runtime.js';
import type { Connection, Statement, StatementResult } from '../driver/connection.js';
import type { DataSource } from '../driver/driver.js';
import { isLogging } from '../logging/statement-log.js';
import type { BoundSql } from '../mapping/bound-sql.js';
import { inStatement, type MappedStatement } from '../mapping/mapped-statement.js';
import type { ResultMap } from '../mapping/result-map.js';
import { type Awaitable, promised } from '../support/awaitable.js';
import { bindValues, checkValueCount } from './bind-values.js';
import { explained } from './send.js';

/** Makes the caller's answer of the results. */
export type Finish<T> = (results: unknown[], statement: MappedStatement) => T;

/**
 * The short way for a flat select that runs alone, where no interceptor, cache, replica or log would see its executor
 * and handlers. Making those costs a read by key from SQLite a seventh of its time.
 */
export class DirectSelect {
  readonly #runtime: Runtime;
  readonly #dataSource: DataSource;

  constructor(runtime: Runtime, dataSource: DataSource) {
    this.#runtime = runtime;
    this.#dataSource = dataSource;
  }

  serves(statement: MappedStatement): boolean {
    const { interceptors, regions, configuration } = this.#runtime;
    return statement.isFlat && interceptors.isEmpty && regions.isEmpty && !isLogging(configuration.logger);
  }

  run<T>(mapped: MappedStatement, parameter: unknown, finish: Finish<T>): Awaitable<T> {
    const boundSql = mapped.getBoundSql(parameter);
    const { id, statementType: type, timeout, fetchSize } = mapped;
    checkValueCount(boundSql, type, this.#runtime.dialect, mapped);
    const { sql, parameterMappings: parameters } = boundSql;
    const statement = {
      id,
      sql,
      values: bindValues(boundSql, this.#runtime.types, mapped),
      parameters,
      type,
      timeout,
      fetchSize,
      signal: undefined,
      keyColumns: undefined,
    };

    let connection: Awaitable<Connection> | undefined;
    let result: Awaitable<StatementResult>;
    try {
      connection = this.#dataSource.acquire(id);
      if (connection instanceof Promise) return this.#wait(connection, statement, mapped, boundSql, finish);
      result = connection.execute(statement);
    } catch (error) {
      (connection as Connection | undefined)?.release();
      throw explained(error, mapped, boundSql);
    }
    if (result instanceof Promise) return this.#finishLater(result, connection, mapped, boundSql, finish);
    connection.release();
    return finish(this.#build(result, mapped), mapped);
  }

  async #wait<T>(
    acquiring: Promise<Connection>,
    statement: Statement,
    mapped: MappedStatement,
    boundSql: BoundSql,
    finish: Finish<T>,
  ): Promise<T> {
    const connection = await acquiring.catch((error) => Promise.reject(explained(error, mapped, boundSql)));
    return this.#finishLater(
      promised(() => connection.execute(statement)),
      connection,
      mapped,
      boundSql,
      finish,
    );
  }

  #finishLater<T>(
    running: Promise<StatementResult>,
    connection: Connection,
    mapped: MappedStatement,
    boundSql: BoundSql,
    finish: Finish<T>,
  ): Promise<T> {
    return running.then(
      (result) => {
        connection.release();
        return finish(this.#build(result, mapped), mapped);
      },
      (error) => {
        connection.release();
        throw explained(error, mapped, boundSql);
      },
    );
  }

  #build({ resultSets }: StatementResult, mapped: MappedStatement): unknown[] {
    const first = resultSets[0];
    try {
      return first
        ? this.#runtime.rowMappers.get(mapped.resultMaps[0] as ResultMap, first.columns).buildAll(first.rows)
        : [];
    } catch (error) {
      throw inStatement(error, mapped);
    }
  }
}
