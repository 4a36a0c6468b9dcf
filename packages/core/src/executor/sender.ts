import type { RowCursor, Statement, StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import { DatabaseError } from '../errors/database-errors.js';
import type { EndLog, StartLog } from '../logging/statement-log.js';
import { inStatement } from '../model/mapped-statement.js';
import type { EffectsOf } from '../model/sql-effects.js';
import { emptyCollectionsOf } from '../scripting/script-sql-source.js';
import { type Awaitable, andFinally, andThen } from '../support/awaitable.js';
import type { Call } from './call.js';

const DEFAULT_FETCH_SIZE = 256;

/** Throws a driver's error, with what core knows of the call. */
function fail(error: unknown, { mappedStatement, boundSql }: Call, endLog: EndLog | undefined): never {
  endLog?.(undefined);
  if (error instanceof DatabaseError) {
    // Made in a socket's callback, it knows nothing of the caller; from here the awaiting functions can be seen.
    Error.captureStackTrace(error, fail);
    const empty = error.constructor === DatabaseError ? emptyCollectionsOf(boundSql) : [];
    if (empty.length > 0) {
      const names = empty.map((name) => `'${name}'`).join(', ');
      error.addContext({ hint: `The <foreach> collection ${names} was empty, so it wrote no SQL.` });
    }
  }
  throw inStatement(error, mappedStatement);
}

function succeed(result: StatementResult, endLog: EndLog | undefined): StatementResult {
  endLog?.(result.resultSets[0]?.rows.length ?? result.count);
  return result;
}

async function awaitResult(
  running: Promise<StatementResult>,
  call: Call,
  endLog: EndLog | undefined,
): Promise<StatementResult> {
  try {
    return succeed(await running, endLog);
  } catch (error) {
    fail(error, call, endLog);
  }
}

async function* chunks(
  cursor: RowCursor,
  size: number,
  call: Call,
  endLog: EndLog | undefined,
): AsyncGenerator<ResultSet> {
  let count: number | undefined = 0;
  try {
    for (let chunk = await cursor.read(size); chunk.rows.length > 0; chunk = await cursor.read(size)) {
      count += chunk.rows.length;
      yield chunk;
    }
  } catch (error) {
    count = undefined;
    fail(error, call, endLog);
  } finally {
    await cursor.close();
    if (count !== undefined) endLog?.(count);
  }
}

/** The steps that hand a statement to the call's transaction, and log it. */
export class Sender {
  readonly #startLog: StartLog;
  readonly #effectsOf: EffectsOf;

  constructor(startLog: StartLog, effectsOf: EffectsOf) {
    this.#startLog = startLog;
    this.#effectsOf = effectsOf;
  }

  readonly send = (call: Call, statement: Statement): Awaitable<StatementResult> => {
    const { executor } = call;
    const endLog = this.#startLog(statement);
    let result: Awaitable<StatementResult>;
    try {
      const atOnce = call.mappedStatement.isFlat ? executor.readAtOnce(statement) : undefined;
      result = atOnce ?? executor.transaction.execute(statement, this.#suitsReplica(call, statement));
    } catch (error) {
      fail(error, call, endLog);
    }
    return result instanceof Promise ? awaitResult(result, call, endLog) : succeed(result, endLog);
  };

  /** `send`, where caches must hear of a write. One that failed may still have committed, as when its connection is lost. */
  readonly sendAndOutdate = (call: Call, statement: Statement): Awaitable<StatementResult> => {
    const { caches } = call.executor;
    if (!caches.beforeStatement(call.mappedStatement, statement)) return this.send(call, statement);
    return andFinally(
      () => this.send(call, statement),
      () => caches.afterWrite(),
    );
  };

  /** Opens a cursor, and gives its rows in chunks. It is logged when it ends. */
  readonly stream = async (call: Call, statement: Statement): Promise<AsyncIterable<ResultSet>> => {
    const { transaction, caches } = call.executor;
    const commits = caches.beforeStatement(call.mappedStatement, statement);
    const endLog = this.#startLog(statement);
    const opened = await transaction
      .openCursor(statement, this.#suitsReplica(call, statement))
      .catch((error) => fail(error, call, endLog));
    const cursor = commits ? { ...opened, close: () => andThen(opened.close(), () => caches.afterWrite()) } : opened;
    // Java's MySQL driver streams when given a negative size, so mappers have those too.
    const { fetchSize = 0 } = statement;
    return chunks(cursor, fetchSize > 0 ? fetchSize : DEFAULT_FETCH_SIZE, call, endLog);
  };

  #suitsReplica({ executor, mappedStatement, options, capture }: Call, { sql, type }: Statement): boolean {
    if (!executor.transaction.mode.mayUseReplica || mappedStatement.affectData || options.primary) return false;
    return !capture?.isShared && type !== 'CALLABLE' && this.#effectsOf(sql).isPlainRead;
  }
}
