import type { SqlEffects } from '@tybatis/sql';
import type { RowCursor, Statement, StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import { DatabaseError } from '../errors/database-errors.js';
import type { EndLog, StartLog } from '../logging/statement-log.js';
import { NotSentError } from '../model/company.js';
import { inStatement } from '../model/mapped-statement.js';
import type { EffectsOf } from '../model/sql-effects.js';
import { loadOf } from '../results/loads.js';
import { emptyCollectionsOf } from '../scripting/script-sql-source.js';
import type { Awaitable } from '../support/awaitable.js';
import { promised } from '../support/awaitable.js';
import type { Call } from './call.js';

const DEFAULT_FETCH_SIZE = 256;

/** Throws a driver's error, with what core knows of the call. */
function fail(error: unknown, { mappedStatement, boundSql }: Call, endLog: EndLog | undefined): never {
  if (error instanceof NotSentError) throw error;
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
      result = atOnce ?? this.#execute(call, statement);
    } catch (error) {
      fail(error, call, endLog);
    }
    return result instanceof Promise ? awaitResult(result, call, endLog) : succeed(result, endLog);
  };

  /** `send`, where caches must hear of a write. */
  readonly sendAndOutdate = (call: Call, statement: Statement): Awaitable<StatementResult> => {
    const { caches } = call.executor;
    const commits = caches.beforeStatement(call, statement);
    return commits ? caches.aroundCommit(() => this.send(call, statement)) : this.send(call, statement);
  };

  /** Whether a write may be sent before the one ahead of it has been answered. */
  readonly mayGather = ({ executor: { transaction } }: Call, statement: Statement): boolean => {
    if (!transaction.mode.pipelines) return false;
    const effects = this.#effectsOf(statement.sql);
    return !effects.isRead && transaction.mayGather(statement, effects);
  };

  /** Whether a select is a write too, which a transaction around it could undo. */
  writesUndoably({ sql, type, affectData }: Statement): boolean {
    if (type === 'CALLABLE') return false;
    const { writes, fitsTransaction } = this.#effectsOf(sql);
    return fitsTransaction && (affectData === true || writes.length > 0);
  }

  /** Opens a cursor, and gives its rows in chunks. It is logged when it ends. */
  readonly stream = async (call: Call, statement: Statement): Promise<AsyncIterable<ResultSet>> => {
    const { transaction, caches } = call.executor;
    const effects = this.#effectsOf(statement.sql);
    // What a cursor writes may commit as it opens, or as it closes.
    const outdating = <T>(work: () => Awaitable<T>): Promise<T> =>
      promised(() => (caches.beforeStatement(call, statement) ? caches.aroundCommit(work) : work()));
    const endLog = this.#startLog(statement);
    const opened = await outdating(() =>
      transaction.openCursor(statement, effects, suitsReplica(call, statement, effects)),
    ).catch((error) => fail(error, call, endLog));
    const cursor = transaction.isAutoCommit ? { ...opened, close: () => outdating(opened.close) } : opened;
    // Java's MySQL driver streams when given a negative size, so mappers have those too.
    const { fetchSize = 0 } = statement;
    return chunks(cursor, fetchSize > 0 ? fetchSize : DEFAULT_FETCH_SIZE, call, endLog);
  };

  #execute(call: Call, statement: Statement): Awaitable<StatementResult> {
    const effects = this.#effectsOf(statement.sql);
    const { executor } = call;
    const { transaction } = executor;
    const mayUseReplica = suitsReplica(call, statement, effects);
    if (!transaction.mayGather(statement, effects)) return transaction.execute(statement, effects, mayUseReplica);
    const company = effects.isRead ? loadOf(call.options)?.level : call.company;
    if (!company && !(effects.isRead && executor.expectsOthers))
      return transaction.execute(statement, effects, mayUseReplica);
    const result = transaction.gather(statement, effects, mayUseReplica, company);
    executor.queued(call);
    return result;
  }
}

function suitsReplica(
  { executor, options, capture }: Call,
  { type, affectData }: Statement,
  effects: SqlEffects,
): boolean {
  if (!executor.transaction.mode.mayUseReplica || affectData || options.primary || type === 'CALLABLE') return false;
  return !capture?.isShared && effects.isRead && !effects.needsConnection;
}
