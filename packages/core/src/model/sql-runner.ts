import type { Configuration } from './configuration.js';
import type { MapperClass } from './definitions.js';
import type { BatchResult, CallOptions } from './handlers.js';
import type { MappedStatement } from './mapped-statement.js';
/** A statement's full id, its short id if no other has it, or the statement itself. */
export type StatementRef = string | MappedStatement;

export interface ResultContext {
  /** How many results the handler has been given, this one included. */
  readonly resultCount: number;
  /** Reads no more rows. */
  stop(): void;
}

/** Gets each result of `select`. If it gives a promise, the next result waits for it. */
export type ResultHandler<T> = (result: T, context: ResultContext) => unknown;

/** Results that are fetched as they are read. Leaving its loop closes it. */
export interface Cursor<T> extends AsyncIterable<T>, AsyncDisposable {
  close(): Promise<void>;
}

/** The calls that a factory and a session share. */
export interface SqlRunner {
  readonly configuration: Configuration;
  /** The one result, or null. Rejects with `TooManyResultsError` if there are more. */
  selectOne<T = unknown>(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<T | null>;
  selectList<T = unknown>(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<T[]>;
  /** The results by the value of their `mapKey` property. Of two with one key, the later stays. */
  selectMap<K = unknown, T = unknown>(statement: StatementRef, mapKey: string): Promise<Map<K, T>>;
  selectMap<K = unknown, T = unknown>(
    statement: StatementRef,
    parameter: unknown,
    mapKey: string,
    options?: CallOptions,
  ): Promise<Map<K, T>>;
  /** Streams the results. Nothing runs until the first is read. */
  selectCursor<T = unknown>(statement: StatementRef, parameter?: unknown, options?: CallOptions): Cursor<T>;
  /** Streams the results into a callback. */
  select<T = unknown>(statement: StatementRef, handler: ResultHandler<T>): Promise<void>;
  select<T = unknown>(statement: StatementRef, parameter: unknown, handler: ResultHandler<T>): Promise<void>;
  select<T = unknown>(
    statement: StatementRef,
    parameter: unknown,
    options: CallOptions | undefined,
    handler: ResultHandler<T>,
  ): Promise<void>;
  /** Resolves to the count of rows. */
  insert(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<number>;
  /** Resolves to the count of matched rows. */
  update(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<number>;
  /** Resolves to the count of rows. */
  delete(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<number>;
  /** Sends the writes that a BATCH session or transaction holds. */
  flushStatements(): Promise<BatchResult[]>;
  /** The mapper, bound to this factory or session. */
  getMapper<T extends object>(type: MapperClass<T>): T;
}
