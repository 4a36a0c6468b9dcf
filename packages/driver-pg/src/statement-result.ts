import type { Awaitable, Column, ResultSet, StatementResult } from '@tybatis/core';
import type { Shape } from './shape.js';
import { columnName, type SqlText } from './sql-text.js';
import type { Reply } from './transport.js';
import type { Wire } from './wire.js';

const WRITE_TAG = /^(?:INSERT \d+|UPDATE|DELETE|MERGE|COPY) (\d+)$/;
const KEY_COLUMNS = `
  select attnum from pg_catalog.pg_attribute
  left join pg_catalog.pg_index on indrelid = attrelid and indisprimary
  where attrelid = $1::oid and (attnum = any(indkey) or attidentity <> '')
  order by attnum = any(indkey) desc, (attidentity <> '' or atthasdef) desc, attnum`;

function pick({ columns, rows }: ResultSet, order: readonly number[]): ResultSet {
  return { columns: order.map((i) => columns[i] as Column), rows: rows.map((row) => order.map((i) => row[i])) };
}

async function keyOrderOf(wire: Wire, { fields }: Shape): Promise<number[]> {
  const numbers = await wire.lookUp(KEY_COLUMNS, [String(fields[0]?.tableID ?? 0)]);
  const keys = numbers.map(([number]) => fields.findIndex(({ columnID }) => columnID === Number(number)));
  return [...new Set([...keys.filter((i) => i >= 0), ...fields.keys()])];
}

/** The rows, count and keys of a reply. */
export function statementResult(
  wire: Wire,
  { returning }: SqlText,
  keyColumns: readonly string[] | undefined,
  { tag, rows }: Reply,
  shape: Shape | undefined,
): Awaitable<StatementResult> {
  const count = tag.startsWith('SELECT') ? 0 : Number(WRITE_TAG.exec(tag)?.[1] ?? 0);
  if (!shape) return { resultSets: [], count };
  const all = shape.read(rows);
  if (!returning || !keyColumns) return { resultSets: [all], count };
  if (returning === 'own') {
    const order = keyColumns.map((key) => all.columns.findIndex(({ name }) => name === columnName(key)));
    return { resultSets: [all], count, keys: order.length === 0 || order.includes(-1) ? all : pick(all, order) };
  }
  if (keyColumns.length > 0) return { resultSets: [], count, keys: all };
  if (shape.keyOrder) return { resultSets: [], count, keys: pick(all, shape.keyOrder) };
  return keyOrderOf(wire, shape).then((order) => {
    shape.keyOrder = order;
    return { resultSets: [], count, keys: pick(all, order) };
  });
}
