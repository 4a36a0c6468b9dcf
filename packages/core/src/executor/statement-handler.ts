import type { RowCursor, Statement, StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import { ParameterError } from '../errors/usage-errors.js';
import { type EndLog, startLog } from '../logging/statement-log.js';
import { ParameterHandler, ResultSetHandler, type StatementHandler } from '../plugin/targets.js';
import { type Awaitable, andThen, settle } from '../support/awaitable.js';
import { type Call, CallHandler } from './call.js';
import { ValueBinder } from './parameter-handler.js';
import { ResultMapper } from './result-set-handler.js';
import { statementFailure } from './statement-failure.js';

const DEFAULT_FETCH_SIZE = 256;

export class StatementRunner extends CallHandler implements StatementHandler {
  readonly parameterHandler: ParameterHandler;

  constructor(call: Call) {
    super(call);
    this.parameterHandler = new (call.services.runtime.interceptors.apply(ParameterHandler, ValueBinder))(call);
  }

  prepare(): Awaitable<Statement> {
    const { mappedStatement, boundSql, options, generatedKeys } = this.call;
    const { id, statementType, timeout, fetchSize, keys } = mappedStatement;
    return {
      id,
      sql: boundSql.sql,
      values: [],
      parameters: boundSql.parameterMappings,
      type: statementType,
      timeout: options.timeout ?? timeout,
      fetchSize,
      signal: options.signal,
      keyColumns: generatedKeys && keys?.columns,
    };
  }

  parameterize(statement: Statement): Awaitable<void> {
    if (statement.type !== 'STATEMENT') return this.parameterHandler.setParameters(statement);
    if (this.call.boundSql.values.length === 0) return;
    const message = 'statementType="STATEMENT" binds no values, so its SQL cannot hold #{}. Use PREPARED.';
    throw statementFailure(new ParameterError(message), this.call);
  }

  query(statement: Statement): Awaitable<unknown[]> {
    return this.#execute(statement, (result) => this.#resultSetHandler().handleResultSets(result));
  }

  update(statement: Statement): Awaitable<number> {
    return this.#execute(statement, ({ count, keys }) => {
      this.call.generatedKeys?.assign(keys, this.call.services.runtime.types);
      return count;
    });
  }

  batch(statement: Statement): Awaitable<void> {
    return andThen(this.update(statement), () => undefined);
  }

  async queryCursor(statement: Statement): Promise<AsyncIterable<unknown>> {
    const endLog = startLog(this.call.services.runtime, statement);
    const cursor = await this.call.services.transaction
      .openCursor(statement)
      .catch((error) => this.#fail(error, endLog));
    return this.#resultSetHandler().handleCursorResultSets(this.#chunks(cursor, statement, endLog));
  }

  async *#chunks(
    cursor: RowCursor,
    { fetchSize = 0 }: Statement,
    endLog: EndLog | undefined,
  ): AsyncGenerator<ResultSet> {
    let count: number | undefined = 0;
    try {
      for (;;) {
        // Java's MySQL driver streams when given a negative size, so mappers have those too.
        const chunk = await cursor.read(fetchSize > 0 ? fetchSize : DEFAULT_FETCH_SIZE);
        if (chunk.rows.length === 0) return;
        count += chunk.rows.length;
        yield chunk;
      }
    } catch (error) {
      count = undefined;
      throw statementFailure(error, this.call);
    } finally {
      await cursor.close();
      endLog?.(count);
    }
  }

  #execute<T>(statement: Statement, use: (result: StatementResult) => Awaitable<T>): Awaitable<T> {
    const { runtime, transaction } = this.call.services;
    const endLog = startLog(runtime, statement);
    return settle(
      () => transaction.execute(statement),
      (result) => {
        endLog?.(result.resultSets[0]?.rows.length ?? result.count);
        return use(result);
      },
      (error) => this.#fail(error, endLog),
    );
  }

  #resultSetHandler(): ResultSetHandler {
    return new (this.call.services.runtime.interceptors.apply(ResultSetHandler, ResultMapper))(this.call);
  }

  #fail(error: unknown, endLog: EndLog | undefined): never {
    endLog?.(undefined);
    throw statementFailure(error, this.call);
  }
}
