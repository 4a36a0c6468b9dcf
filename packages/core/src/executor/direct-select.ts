import type { Runtime } from '../config/runtime.js';
import type { Connection, Statement } from '../driver/connection.js';
import type { DataSource } from '../driver/driver.js';
import type { ResultSet } from '../driver/result-set.js';
import { isLogging } from '../logging/statement-log.js';
import type { BoundSql, ParameterMapping } from '../mapping/bound-sql.js';
import type { MappedStatement } from '../mapping/mapped-statement.js';
import type { ResultMap } from '../mapping/result-map.js';
import { StaticSqlSource } from '../scripting/static-sql-source.js';
import type { Awaitable } from '../support/awaitable.js';
import { bindValues, checkValueCount } from './bind-values.js';
import { explained } from './send.js';

/** Makes the caller's answer of the results. */
export type Finish<T> = (results: unknown[], statement: MappedStatement) => T;

/**
 * The short way for a flat select that runs alone, where no interceptor, cache, replica or log would see its executor
 * and handlers. On SQLite a read by key is bound by what it allocates, so this makes as few objects as it can.
 */
export class DirectSelect {
  readonly #runtime: Runtime;
  readonly #dataSource: DataSource;

  constructor(runtime: Runtime, dataSource: DataSource) {
    this.#runtime = runtime;
    this.#dataSource = dataSource;
  }

  serves({ isFlat, statementType }: MappedStatement): boolean {
    const { interceptors, regions, configuration } = this.#runtime;
    return (
      isFlat &&
      statementType === 'PREPARED' &&
      !interceptors.seesQueries &&
      regions.isEmpty &&
      !isLogging(configuration.logger)
    );
  }

  run<T>(mapped: MappedStatement, parameter: unknown, finish: Finish<T>): Awaitable<T> {
    const source = mapped.sqlSource;
    let boundSql: BoundSql | undefined;
    try {
      if (source instanceof StaticSqlSource)
        return this.#send(mapped, source.sql, source.valuesOf(parameter), source.mappings, finish);
      boundSql = source.getBoundSql(parameter);
      return this.#send(mapped, boundSql.sql, boundSql.values, boundSql.parameterMappings, finish, boundSql);
    } catch (error) {
      throw explained(error, mapped, boundSql);
    }
  }

  #send<T>(
    mapped: MappedStatement,
    sql: string,
    given: unknown[],
    parameters: readonly ParameterMapping[],
    finish: Finish<T>,
    boundSql?: BoundSql,
  ): Awaitable<T> {
    checkValueCount(given.length, 'PREPARED', this.#runtime.dialect, mapped);
    const values = bindValues(given, parameters, this.#runtime.types, mapped);
    const resultSet = this.#dataSource.readAtOnce?.(sql, values);
    if (resultSet) return finish(this.#build(resultSet, mapped), mapped);
    const { id, timeout, fetchSize } = mapped;
    const statement: Statement = {
      id,
      sql,
      values,
      parameters,
      type: 'PREPARED',
      timeout,
      fetchSize,
      signal: undefined,
      keyColumns: undefined,
    };
    return this.#borrowing(statement, mapped, finish, boundSql);
  }

  async #borrowing<T>(
    statement: Statement,
    mapped: MappedStatement,
    finish: Finish<T>,
    boundSql: BoundSql | undefined,
  ): Promise<T> {
    let connection: Connection | undefined;
    try {
      const acquiring = this.#dataSource.acquire(statement.id);
      connection = acquiring instanceof Promise ? await acquiring : acquiring;
      const [first] = (await connection.execute(statement)).resultSets;
      return finish(first ? this.#build(first, mapped) : [], mapped);
    } catch (error) {
      throw explained(error, mapped, boundSql);
    } finally {
      connection?.release();
    }
  }

  /** Nobody else has the rows, so each result takes its row's place. */
  #build({ columns, rows }: ResultSet, mapped: MappedStatement): unknown[] {
    return this.#runtime.rowMappers.get(mapped.resultMaps[0] as ResultMap, columns).buildAll(rows, rows as unknown[]);
  }
}
