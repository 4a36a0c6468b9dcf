import type { CallOptions, SqlRunner } from '@tybatis/core';
import { isMissing, type Row } from '../entity/rows.js';
import { updatedFields } from '../sql/writes.js';
import { type Calls, checkId, sendAll, type Write } from './calls.js';
import { chunksOfIds } from './chunks.js';
import { type Given, inserts, updateById } from './plan-writes.js';

/** An id may be given as text and read as a number. */
function keyOf(id: unknown): string {
  if (id instanceof Uint8Array) return Buffer.from(id).toString('hex');
  return typeof id === 'object' ? JSON.stringify(id) : String(id);
}

/** Updates the entities whose id a row has, and inserts the others. Of two callers with one new id, the key refuses one. */
export async function insertOrUpdate(
  calls: Calls,
  given: readonly Given[],
  options: CallOptions | undefined,
): Promise<number> {
  const { table } = calls;
  const { property } = table.requireId();
  const ids = given.flatMap(({ row }) => (isMissing(row[property]) ? [] : [checkId(table, row[property])]));
  const hasNews = ({ row }: Given): boolean =>
    table.version !== undefined ||
    updatedFields(table, row).length > 0 ||
    table.fields.some(({ declared }) => declared.fill?.includes('UPDATE'));
  let unchanged = 0;

  const plan = async (runner: SqlRunner): Promise<Write[]> => {
    const found = new Set<string>();
    for (const coll of chunksOfIds(table, ids)) {
      const rows = await runner.selectList<Row>(calls.statementId('selectExistingIds'), { coll }, options);
      for (const row of rows) found.add(keyOf(row[property]));
    }
    // The database may match an id that is spelt otherwise, in another case or with dashes.
    const exists = ({ row }: Given): boolean =>
      !isMissing(row[property]) && (ids.length === 1 ? found.size > 0 : found.has(keyOf(row[property])));
    const existing = given.filter(exists);
    const changed = existing.filter(hasNews);
    unchanged = existing.length - changed.length;
    const added = given.filter((each) => !exists(each));
    return [...inserts(calls, added), ...changed.map((each) => updateById(calls, each))];
  };
  const count = await sendAll(calls, plan, options);
  return count < 0 ? count : count + unchanged;
}
