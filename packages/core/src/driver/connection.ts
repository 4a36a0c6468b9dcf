import type { Awaitable } from '../support/awaitable.js';
import type { Description } from './description.js';
import type { ResultSet } from './result-set.js';

export type IsolationLevel = 'READ_UNCOMMITTED' | 'READ_COMMITTED' | 'REPEATABLE_READ' | 'SERIALIZABLE';

export interface BeginOptions {
  readonly isolation?: IsolationLevel;
  readonly readOnly?: boolean;
  /** The transaction is short and will probably write, so a database with one writer should lock at once. */
  readonly expectsWrites?: boolean;
  /** In seconds, for each of BEGIN, COMMIT and ROLLBACK. */
  readonly timeout?: number;
}

/** A statement on its way to the driver. */
export interface Statement {
  /** The id of the mapped statement, for messages. */
  readonly id: string;
  /** SQL with `?` placeholders, where `??` is a literal `?`. Plain statements are sent as they are. */
  sql: string;
  /** After type handlers: null, strings, numbers, bigints, booleans, Dates, bytes, arrays, and objects to store as JSON. */
  values: unknown[];
  /** What the mapper says of each value, as far as it says anything. An OUT parameter's value is null. */
  parameters: readonly {
    readonly mode?: 'IN' | 'OUT' | 'INOUT';
    readonly jdbcType?: string;
    /** The JDBC type that a built-in `javaType` stands for. */
    readonly impliedJdbcType?: string;
  }[];
  readonly type: 'STATEMENT' | 'PREPARED' | 'CALLABLE';
  /** In seconds. */
  timeout: number | undefined;
  fetchSize: number | undefined;
  readonly signal: AbortSignal | undefined;
  /** Asks for generated keys: these columns or, when empty, whatever the database generated. */
  readonly keyColumns: readonly string[] | undefined;
  /** The mapper says that it writes, whatever its SQL shows. */
  readonly affectData?: boolean;
}

export interface StatementResult {
  readonly resultSets: readonly ResultSet[];
  /** The rows that a write matched. */
  readonly count: number;
  /** A row for each row written, in order. Without `keyColumns`, the database's own key comes first if it is known. */
  readonly keys?: ResultSet;
  /** For each OUT and INOUT parameter, in order: a cursor's rows, or else one row of one column. */
  readonly outValues?: readonly ResultSet[];
}

export interface RowCursor {
  /** The next rows, about `count` of them, and none at the end. */
  read(count: number): Awaitable<ResultSet>;
  /** Safe to call twice, and before the end. */
  close(): Awaitable<void>;
}

/**
 * A lent connection. It gets one call at a time, though other statements may run between a cursor's reads.
 * Outside `begin`, each statement commits. Every failure is a `TybatisError`, with `mayHaveCommitted` set if
 * something that commits was sent and not answered.
 */
export interface Connection {
  /** What keeps settings from one loan to the next. Without it, a setting is taken to reach every connection, for good. */
  readonly session?: { readonly isAlive: boolean };
  execute(statement: Statement): Awaitable<StatementResult>;
  /** Has the database prepare the SQL, without running it, and throws what the database finds wrong. Only tools use it. */
  describe?(sql: string): Awaitable<Description>;
  openCursor(statement: Statement): Awaitable<RowCursor>;
  begin(options: BeginOptions): Awaitable<void>;
  /** Fails unless the transaction was committed. Either way it is over. */
  commit(): Awaitable<void>;
  rollback(): Awaitable<void>;
  /** Gives the connection back, undoing what is not committed. Never throws. */
  release(): void;
}
