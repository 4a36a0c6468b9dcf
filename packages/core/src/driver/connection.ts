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

/**
 * What became of statements that were sent together: a promise for each that was taken, from the first on. They settle
 * in order, each as soon as it is known, and never reject. Undefined means that it was not run or does not count, and
 * is what every statement behind a failure gives. The last settles when the connection is free again.
 */
export type Outcomes = readonly Promise<StatementResult | Error | undefined>[];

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
  /**
   * Sends statements without waiting between them. Each is one PREPARED statement. All are reads that lock nothing, or
   * all are writes of a transaction, and then nothing behind a failure may commit by itself. It takes as many as it
   * can, at least one, and the first has an answer. The caller sends the others again if it still wants them.
   */
  executeAll?(statements: readonly Statement[]): Outcomes;
  /** `begin`, with such statements behind it that run only if it succeeds. It may take none, and settles with BEGIN. */
  beginWith?(options: BeginOptions, statements: readonly Statement[]): Promise<Outcomes>;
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
