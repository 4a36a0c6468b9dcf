import type { NativeStatement } from '../clients/client.js';
import type { DateFormat } from './bind-value.js';

/** What statements need of the physical connection that they run on. */
export interface StatementHost {
  readonly dates: DateFormat;
  /** No other connection can change the schema. */
  readonly isInMemory: boolean;
  /** Changes when the schema may have. */
  readonly schemaGeneration: number;
  /** The id that the latest insert generated. */
  insertedRowid: number | bigint;
  prepare(sql: string): NativeStatement;
  /** Looks for schema changes by other connections. */
  checkSchema(): void;
  /** Runs `work` all or nothing, inside a transaction or outside one. */
  atomically<T>(work: () => T): T;
  /** Reads `insertedRowid` from the database. */
  noteInsert(): void;
}
