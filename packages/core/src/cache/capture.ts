import type { Statement } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import { valueKey } from '../support/value-key.js';

/** The SQL and values as the driver gets them: after every rewrite and type handler, and with their types. */
export function statementKey({ id, sql, values }: Statement): string {
  return valueKey(id) + valueKey(sql) + valueKey(values);
}

function copyValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyValue);
  return value instanceof Uint8Array ? Buffer.from(value) : structuredClone(value);
}

/** Buffers and arrays reach callers as they are, and interceptors may edit rows, so a cache never shares its own. */
export function copyRows(resultSets: readonly ResultSet[]): ResultSet[] {
  return resultSets.map(({ columns, rows }) => ({ columns, rows: rows.map((row) => row.map(copyValue)) }));
}

export function cellsIn(resultSets: readonly ResultSet[]): number {
  return resultSets.reduce((sum, { columns, rows }) => sum + columns.length * (rows.length + 1), 1);
}

/** Watches a select that missed, to learn the rows that a cache may keep. */
export class Capture {
  /** What was built from the rows. If an interceptor gives the caller something else, a hit could not give the same. */
  built: unknown[] | undefined;
  resultSets: readonly ResultSet[] | undefined;
  onRows: ((resultSets: readonly ResultSet[] | undefined) => void) | undefined;
  /** The rows may be kept for others, so they must not come from a replica that lags. */
  readonly isShared: boolean;
  readonly #key: string;
  readonly #maxCells: number;

  constructor(key: string, isShared: boolean, maxCells: number) {
    this.#key = key;
    this.isShared = isShared;
    this.#maxCells = maxCells;
  }

  take(sent: Statement, resultSets: readonly ResultSet[]): void {
    const isKept = (this.isShared || cellsIn(resultSets) <= this.#maxCells) && statementKey(sent) === this.#key;
    this.resultSets = isKept ? copyRows(resultSets) : undefined;
    this.onRows?.(this.resultSets);
  }
}
