import type { RowCursor, Statement, StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import { DatabaseError } from '../errors/database-errors.js';
import { startLog } from '../logging/statement-log.js';
import type { BoundSql } from '../mapping/bound-sql.js';
import { inStatement, type MappedStatement } from '../mapping/mapped-statement.js';
import { emptyCollectionsOf } from '../scripting/script-sql-source.js';
import { type Awaitable, andThen, settle } from '../support/awaitable.js';
import type { Call } from './call.js';

type UseResult<C, T> = (result: StatementResult, call: C) => Awaitable<T>;

const DEFAULT_FETCH_SIZE = 256;

/** A driver's error, with what core knows of the call. */
export function explained(error: unknown, statement: MappedStatement, boundSql: BoundSql | undefined): unknown {
  if (error instanceof DatabaseError) {
    // Made in a socket's callback, it knows nothing of the caller; from here the awaiting functions can be seen.
    Error.captureStackTrace(error, explained);
    const empty = boundSql && error.constructor === DatabaseError ? emptyCollectionsOf(boundSql) : [];
    if (empty.length > 0) {
      const names = empty.map((name) => `'${name}'`).join(', ');
      error.addContext({ hint: `The <foreach> collection ${names} was empty, so it wrote no SQL.` });
    }
  }
  return inStatement(error, statement);
}

function fail(error: unknown, { mappedStatement, boundSql, endLog }: Call): never {
  endLog?.(undefined);
  throw explained(error, mappedStatement, boundSql);
}

function suitsReplica({ executor, mappedStatement, options, capture }: Call, { sql, type }: Statement): boolean {
  if (!executor.transaction.mode.mayUseReplica || mappedStatement.affectData || options.primary) return false;
  return !capture?.isShared && type !== 'CALLABLE' && executor.runtime.isPlainRead(sql);
}

export function sameResult(result: StatementResult): StatementResult {
  return result;
}

/** Runs a statement on the database, logs it, and tells the caches. */
export function send<C extends Call, T>(call: C, statement: Statement, use: UseResult<C, T>): Awaitable<T> {
  return call.executor.caches?.beforeStatement(call, statement)
    ? executeAndOutdate(call, statement, use)
    : execute(call, statement, use);
}

/** A write that failed may still have committed, as when its connection is lost. */
function executeAndOutdate<C extends Call, T>(call: C, statement: Statement, use: UseResult<C, T>): Awaitable<T> {
  const { caches } = call.executor;
  return settle(
    () => execute(call, statement, sameResult),
    (result) => andThen(caches?.afterWrite(), () => use(result, call)),
    (error) => andThen(caches?.afterWrite(), () => Promise.reject(error)),
  );
}

function execute<C extends Call, T>(call: C, statement: Statement, use: UseResult<C, T>): Awaitable<T> {
  const { runtime, transaction } = call.executor;
  call.endLog = startLog(runtime, statement);
  let result: Awaitable<StatementResult>;
  try {
    const atOnce = call.mappedStatement.isFlat ? transaction.readAtOnce(statement) : undefined;
    result = atOnce ?? transaction.execute(statement, suitsReplica(call, statement));
  } catch (error) {
    fail(error, call);
  }
  return result instanceof Promise ? succeedLater(result, call, use) : succeed(result, call, use);
}

function succeed<C extends Call, T>(result: StatementResult, call: C, use: UseResult<C, T>): Awaitable<T> {
  call.endLog?.(result.resultSets[0]?.rows.length ?? result.count);
  return use(result, call);
}

function succeedLater<C extends Call, T>(running: Promise<StatementResult>, call: C, use: UseResult<C, T>): Promise<T> {
  return running.then(
    (result) => succeed(result, call, use),
    (error) => fail(error, call),
  );
}

/** Opens a cursor, and gives its rows in chunks. It is logged when it ends. */
export async function stream(call: Call, statement: Statement): Promise<AsyncIterable<ResultSet>> {
  const { runtime, transaction, caches } = call.executor;
  const commits = caches?.beforeStatement(call, statement);
  call.endLog = startLog(runtime, statement);
  const opened = await transaction
    .openCursor(statement, suitsReplica(call, statement))
    .catch((error) => fail(error, call));
  const cursor = commits ? { ...opened, close: () => andThen(opened.close(), () => caches?.afterWrite()) } : opened;
  // Java's MySQL driver streams when given a negative size, so mappers have those too.
  const { fetchSize = 0 } = statement;
  return chunks(cursor, fetchSize > 0 ? fetchSize : DEFAULT_FETCH_SIZE, call);
}

async function* chunks(cursor: RowCursor, size: number, call: Call): AsyncGenerator<ResultSet> {
  let count: number | undefined = 0;
  try {
    for (let chunk = await cursor.read(size); chunk.rows.length > 0; chunk = await cursor.read(size)) {
      count += chunk.rows.length;
      yield chunk;
    }
  } catch (error) {
    count = undefined;
    fail(error, call);
  } finally {
    await cursor.close();
    if (count !== undefined) call.endLog?.(count);
  }
}
