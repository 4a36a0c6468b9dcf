import type { Row } from '../entity/rows.js';
import type { Table } from '../entity/table.js';
import { insertedValue } from '../sql/writes.js';

const MAX_ROWS = 1000;
/** Well under the smallest packet limit that servers come with. */
const MAX_SIZE = 1_000_000;
/** Interceptors add values of their own, as the tenant filter does to each row and each statement. */
const SPARE_PER_ROW = 4;
const SPARE = 100;
/** Up to so many statements, rows keep their order even where that takes more of them. */
const FEW = 50;

function sizeOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length;
  if (typeof value !== 'object' || value === null) return 8;
  const isPlain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  return isPlain ? Object.entries(value).reduce((sum, [name, each]) => sum + name.length + sizeOf(each), 8) : 100;
}

function split<Item>(items: readonly Item[], most: number): Item[][] {
  const chunks: Item[][] = [];
  let size = 0;
  for (const item of items) {
    const chunk = chunks.at(-1);
    const added = sizeOf(item);
    const fits = chunk && chunk.length < most && size + added <= MAX_SIZE;
    if (fits) chunk.push(item);
    else chunks.push([item]);
    size = fits ? size + added : added;
  }
  return chunks;
}

export function chunksOfIds({ dialect }: Table, ids: readonly unknown[]): unknown[][] {
  return split(ids, dialect.maxParameters - SPARE);
}

/** The rows that can share an INSERT: those that all have an id or all lack one, and without DEFAULT the same columns. */
export function chunksOfRows(table: Table, rows: readonly Row[]): Row[][] {
  const { dialect, fields, id } = table;
  const telling = dialect.lacksDefaultValues ? fields : fields.filter((field) => field === id);
  const runs: Row[][] = [];
  const kinds = new Map<string, Row[]>();
  let previous: string | undefined;
  for (const row of rows) {
    const kind = telling.map((field) => (insertedValue(table, field, row) === undefined ? '0' : '1')).join('');
    if (kind !== previous) runs.push([]);
    runs.at(-1)?.push(row);
    if (!kinds.get(kind)?.push(row)) kinds.set(kind, [row]);
    previous = kind;
  }
  const most = Math.min(MAX_ROWS, Math.floor((dialect.maxParameters - SPARE) / (fields.length + SPARE_PER_ROW)));
  return (runs.length <= FEW ? runs : [...kinds.values()]).flatMap((group) => split(group, most));
}
