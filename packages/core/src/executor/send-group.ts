import { type SingleRowInsert, singleRowInsert } from '@tybatis/sql';
import type { Statement, StatementResult } from '../driver/connection.js';
import {
  AbortError,
  ConnectionError,
  DeadlockError,
  SerializationError,
  TimeoutError,
} from '../errors/database-errors.js';
import type { BatchResult } from '../model/handlers.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { toJson } from '../support/to-json.js';
import { type BatchOutlet, blame, type Write, type WriteWindow } from './write-window.js';

const MAX_ROWS = 1000;
/** Well under the smallest packet limit that servers come with. */
const MAX_CHARACTERS = 1_000_000;
/** Failures that no one row is to blame for. */
const OF_THE_WHOLE = [AbortError, ConnectionError, DeadlockError, SerializationError, TimeoutError];

class NotOneRowEach extends Error {}

/** What JSON cannot hold may suit the driver, as an array of bigints does. If not, the driver says so. */
function jsonSize(value: object): number {
  if (Array.isArray(value)) return value.reduce((sum, item) => sum + 3 + jsonSize(item), 0);
  try {
    return toJson(value).length;
  } catch {
    return String(value).length;
  }
}

function sizeOf({ statement }: Write): number {
  let size = statement.sql.length;
  for (const value of statement.values) {
    if (typeof value === 'string' || value instanceof Uint8Array) size += value.length;
    else if (typeof value === 'object' && value !== null && !(value instanceof Date)) size += jsonSize(value);
  }
  return size;
}

/** Sends writes that have one SQL. Those of a plain INSERT go as multi-row ones. The result is whole once the window has finished. */
export async function sendGroup(writes: readonly Write[], window: WriteWindow): Promise<BatchResult> {
  const {
    total,
    outlet: { dialect, send },
  } = window;
  const { call, statement } = writes[0] as Write;
  const { transaction } = call.executor;
  const mayCombine = writes.length > 1 && statement.type === 'PREPARED' && !transaction.isAutoCommit;
  const insert = mayCombine ? singleRowInsert(statement.sql, dialect.syntax) : undefined;
  const maxRows = Math.min(MAX_ROWS, Math.floor(dialect.maxParameters / Math.max(1, statement.values.length)));

  const updateCounts: number[] = [];
  for (const chunk of insert ? chunksOf(writes, maxRows) : [writes]) {
    if (insert && chunk.length > 1) {
      await window.finish();
      if (await sendTogether(chunk, insert, total, send)) {
        for (const _ of chunk) updateCounts.push(1);
        continue;
      }
    }
    for (const write of chunk) {
      const waiting = window.add(write, updateCounts);
      if (waiting) await waiting;
    }
  }
  return {
    mappedStatement: call.mappedStatement,
    sql: statement.sql,
    parameterObjects: writes.map(({ call }) => call.parameterObject),
    updateCounts,
  };
}

function chunksOf(writes: readonly Write[], maxRows: number): Write[][] {
  const chunks: Write[][] = [];
  let chunk: Write[] = [];
  let size = 0;
  for (const write of writes) {
    const added = sizeOf(write);
    if (chunk.length > 0 && (chunk.length >= maxRows || size + added > MAX_CHARACTERS)) {
      chunks.push(chunk);
      [chunk, size] = [[], 0];
    }
    chunk.push(write);
    size += added;
  }
  return [...chunks, chunk];
}

/** The text that each statement was last sent as. Drivers find a string that they know without hashing it again. */
const lastTexts = new WeakMap<MappedStatement, SingleRowInsert & { readonly count: number; readonly sql: string }>();

function multiRowSql(statement: MappedStatement, { head, row }: SingleRowInsert, count: number): string {
  const last = lastTexts.get(statement);
  if (last?.count === count && last.head === head && last.row === row) return last.sql;
  const sql = head + row + `,${row}`.repeat(count - 1);
  lastTexts.set(statement, { head, row, count, sql });
  return sql;
}

/** Gives false, with nothing written, if the rows must go one at a time: to find the one that fails, say. */
async function sendTogether(
  writes: readonly Write[],
  insert: SingleRowInsert,
  total: number,
  send: BatchOutlet['send'],
): Promise<boolean> {
  const { call, statement, index } = writes[0] as Write;
  const { transaction } = call.executor;
  const width = statement.values.length;
  const values = new Array<unknown>(writes.length * width);
  const parameters = new Array<Statement['parameters'][number]>(values.length);
  for (let at = 0; at < values.length; at += width) {
    const own = (writes[at / width] as Write).statement;
    for (let i = 0; i < width; i++) {
      values[at + i] = own.values[i];
      parameters[at + i] = own.parameters[i] ?? {};
    }
  }
  const sql = multiRowSql(call.mappedStatement, insert, writes.length);

  let keys: StatementResult['keys'];
  try {
    await transaction.undoably('tybatis_batch', async () => {
      const result = await send(call, { ...statement, sql, values, parameters });
      keys = result.keys?.rows.length ? result.keys : undefined;
      if (result.count !== writes.length || (keys && keys.rows.length !== writes.length)) throw new NotOneRowEach();
    });
  } catch (error) {
    if (transaction.mayCommit && !OF_THE_WHOLE.some((type) => error instanceof type)) return false;
    throw blame(error, index, `It was among writes ${index + 1} to ${index + writes.length} of ${total} in the batch.`);
  }
  if (keys) {
    const { columns, rows } = keys;
    for (const [i, { call }] of writes.entries()) call.generatedKeys?.assign({ columns, rows: rows.slice(i, i + 1) });
  }
  return true;
}
