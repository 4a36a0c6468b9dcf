import type { Statement, StatementResult } from '../driver/connection.js';
import { ParameterError } from '../errors/usage-errors.js';
import { inStatement } from '../mapping/mapped-statement.js';
import { ParameterHandler, ResultSetHandler, type StatementHandler } from '../plugin/targets.js';
import { type Awaitable, andThen } from '../support/awaitable.js';
import { type Call, CallHandler } from './call.js';
import { ValueBinder } from './parameter-handler.js';
import { ResultMapper } from './result-set-handler.js';
import { send, stream } from './send.js';

export function resultSetHandlerFor(call: Call): ResultSetHandler {
  return new (call.services.runtime.interceptors.apply(ResultSetHandler, ResultMapper))(call);
}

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
      timeout: (options.timeout ?? timeout) || undefined,
      fetchSize: options.fetchSize ?? fetchSize,
      signal: options.signal,
      keyColumns: generatedKeys && keys?.columns,
    };
  }

  parameterize(statement: Statement): Awaitable<void> {
    const { length } = this.call.boundSql.values;
    const { name, maxParameters } = this.call.services.runtime.dialect;
    if (length > maxParameters) {
      this.#refuse(
        `The statement binds ${length} values, and ${name} allows ${maxParameters}. ` +
          'Split the list into several calls, write the rows one at a time in a BATCH session, or bind one array or JSON value.',
      );
    }
    if (statement.type !== 'STATEMENT') return this.parameterHandler.setParameters(statement);
    if (length > 0)
      this.#refuse('statementType="STATEMENT" binds no values, so its SQL cannot hold #{}. Use PREPARED.');
  }

  query(statement: Statement): Awaitable<unknown[]> {
    return andThen(send(this.call, statement), (result) => {
      const { capture } = this.call;
      capture?.take(statement, result.resultSets);
      const results = resultSetHandlerFor(this.call).handleResultSets(result);
      if (capture) return andThen(results, (list) => capture.noteBuilt(list));
      return result.outValues ? andThen(results, (list) => this.#afterOutput(result, list)) : results;
    });
  }

  update(statement: Statement): Awaitable<number> {
    return andThen(send(this.call, statement), (result) => {
      this.call.generatedKeys?.assign(result.keys, this.call.services.runtime.types);
      return result.outValues ? this.#afterOutput(result, result.count) : result.count;
    });
  }

  batch(statement: Statement): Awaitable<void> {
    this.call.services.batch?.add(this.call, statement);
  }

  async queryCursor(statement: Statement): Promise<AsyncIterable<unknown>> {
    return resultSetHandlerFor(this.call).handleCursorResultSets(await stream(this.call, statement));
  }

  #afterOutput<T>(result: StatementResult, value: T): Awaitable<T> {
    return andThen(resultSetHandlerFor(this.call).handleOutputParameters(result), () => value);
  }

  #refuse(reason: string): never {
    throw inStatement(new ParameterError(reason), this.call.mappedStatement);
  }
}
