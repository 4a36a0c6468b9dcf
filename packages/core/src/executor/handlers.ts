import type { Capture } from '../cache/capture.js';
import type { Region } from '../cache/region.js';
import type { Statement, StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import type { GeneratedKeys } from '../keys/generated-keys.js';
import type { EndLog } from '../logging/statement-log.js';
import type { BoundSql } from '../mapping/bound-sql.js';
import type { MappedStatement } from '../mapping/mapped-statement.js';
import type { CallOptions, ParameterHandler, ResultSetHandler, StatementHandler } from '../plugin/targets.js';
import { type Awaitable, andThen, thenWith } from '../support/awaitable.js';
import { bindValues, checkValueCount } from './bind-values.js';
import { buildResults, streamResults } from './build-results.js';
import type { Call, CallExecutor } from './call.js';
import { CallStatement } from './call-statement.js';
import { writeOutputParameters } from './output-parameters.js';
import { send, stream } from './send.js';

/** The three handlers of a call. They are one object, since making three would cost a fast read a tenth of its time. */
export class Handlers implements Call, StatementHandler, ParameterHandler, ResultSetHandler {
  readonly executor: CallExecutor;
  readonly mappedStatement: MappedStatement;
  boundSql: BoundSql;
  readonly parameterObject: unknown;
  readonly options: CallOptions;
  readonly generatedKeys: GeneratedKeys | undefined;
  /** What `prepare` gave. */
  statement: Statement | undefined;
  region: Region | undefined;
  capture: Capture | undefined;
  endLog: EndLog | undefined;

  constructor(
    executor: CallExecutor,
    mappedStatement: MappedStatement,
    parameter: unknown,
    options: CallOptions,
    generatedKeys?: GeneratedKeys,
  ) {
    this.executor = executor;
    this.mappedStatement = mappedStatement;
    this.boundSql = mappedStatement.getBoundSql(parameter);
    this.parameterObject = parameter;
    this.options = options;
    this.generatedKeys = generatedKeys;
  }

  get parameterHandler(): ParameterHandler {
    return this;
  }

  prepare(): Awaitable<Statement> {
    return new CallStatement(this);
  }

  parameterize(statement: Statement): Awaitable<void> {
    checkValueCount(this.boundSql.values.length, statement.type, this.executor.runtime.dialect, this.mappedStatement);
    return statement.type === 'STATEMENT' ? undefined : this.setParameters(statement);
  }

  setParameters(statement: Statement): Awaitable<void> {
    const { values, parameterMappings } = this.boundSql;
    statement.values = bindValues(values, parameterMappings, this.executor.runtime.types, this.mappedStatement);
    statement.parameters = parameterMappings;
  }

  query(statement: Statement): Awaitable<unknown[]> {
    this.statement = statement;
    return send(this, statement, afterQuery);
  }

  update(statement: Statement): Awaitable<number> {
    return send(this, statement, afterUpdate);
  }

  batch(statement: Statement): Awaitable<void> {
    this.executor.batch?.add(this, statement);
  }

  async queryCursor(statement: Statement): Promise<AsyncIterable<unknown>> {
    return this.handleCursorResultSets(await stream(this, statement));
  }

  handleResultSets(result: StatementResult): Awaitable<unknown[]> {
    return buildResults(this, result.resultSets);
  }

  handleCursorResultSets(chunks: AsyncIterable<ResultSet>): Awaitable<AsyncIterable<unknown>> {
    return streamResults(this, chunks);
  }

  handleOutputParameters(result: StatementResult): Awaitable<void> {
    return writeOutputParameters(this, result.outValues ?? []);
  }
}

function afterQuery(result: StatementResult, handlers: Handlers): Awaitable<unknown[]> {
  const { capture, statement } = handlers;
  capture?.take(statement as Statement, result.resultSets);
  const results = handlers.handleResultSets(result);
  if (capture) return thenWith(results, noteBuilt, capture);
  return result.outValues ? afterOutput(results, result, handlers) : results;
}

function noteBuilt(results: unknown[], capture: Capture): unknown[] {
  capture.built = results;
  return results;
}

function afterUpdate(result: StatementResult, handlers: Handlers): Awaitable<number> {
  handlers.generatedKeys?.assign(result.keys, handlers.executor.runtime.types);
  return result.outValues ? afterOutput(result.count, result, handlers) : result.count;
}

function afterOutput<T>(outcome: Awaitable<T>, result: StatementResult, handlers: Handlers): Awaitable<T> {
  return andThen(outcome, (value) => andThen(handlers.handleOutputParameters(result), () => value));
}
