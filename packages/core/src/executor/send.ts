import type { RowCursor, Statement, StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import { DatabaseError } from '../errors/database-errors.js';
import { type EndLog, startLog } from '../logging/statement-log.js';
import { inStatement } from '../mapping/mapped-statement.js';
import { emptyCollectionsOf } from '../scripting/script-sql-source.js';
import { type Awaitable, andThen, settle } from '../support/awaitable.js';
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

function suitsReplica({ services, mappedStatement, options, capture }: Call, { sql, type }: Statement): boolean {
  if (!services.transaction.mode.mayUseReplica || mappedStatement.affectData || options.primary) return false;
  return !capture?.isShared && type !== 'CALLABLE' && services.runtime.isPlainRead(sql);
}

/** Runs a statement on the database, and logs it. */
export function send(call: Call, statement: Statement): Awaitable<StatementResult> {
  const { caches } = call.services;
  if (!caches.beforeStatement(call, statement)) return execute(call, statement);
  // A write that failed may still have committed, as when its connection is lost.
  return settle(
    () => execute(call, statement),
    (result) => andThen(caches.afterWrite(), () => result),
    (error) => andThen(caches.afterWrite(), () => Promise.reject(error)),
  );
}

function execute(call: Call, statement: Statement): Awaitable<StatementResult> {
  const { runtime, transaction } = call.services;
  const endLog = startLog(runtime, statement);
  return settle(
    () => transaction.execute(statement, suitsReplica(call, statement)),
    (result) => {
      endLog?.(result.resultSets[0]?.rows.length ?? result.count);
      return result;
    },
    (error) => fail(error, call, endLog),
  );
}

/** Opens a cursor, and gives its rows in chunks. It is logged when it ends. */
export async function stream(call: Call, statement: Statement): Promise<AsyncIterable<ResultSet>> {
  const { runtime, transaction, caches } = call.services;
  const commits = caches.beforeStatement(call, statement);
  const endLog = startLog(runtime, statement);
  const opened = await transaction
    .openCursor(statement, suitsReplica(call, statement))
    .catch((error) => fail(error, call, endLog));
  const cursor = commits ? { ...opened, close: () => andThen(opened.close(), () => caches.afterWrite()) } : opened;
  // Java's MySQL driver streams when given a negative size, so mappers have those too.
  const { fetchSize = 0 } = statement;
  return chunks(cursor, fetchSize > 0 ? fetchSize : DEFAULT_FETCH_SIZE, call, endLog);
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
    fail(error, call, undefined);
  } finally {
    await cursor.close();
    endLog?.(count);
  }
}
