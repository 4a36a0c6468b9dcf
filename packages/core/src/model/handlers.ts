import type { Statement, StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import type { Awaitable } from '../support/awaitable.js';
import type { BoundSql } from './bound-sql.js';
import type { Configuration } from './configuration.js';
import type { MappedStatement } from './mapped-statement.js';

/** What a caller may add to a call. A `RowBounds` is one. */
export interface CallOptions {
  /** Results to skip. */
  readonly offset?: number;
  /** The most results to give. */
  readonly limit?: number;
  readonly signal?: AbortSignal;
  /** In seconds, in place of the statement's own. */
  readonly timeout?: number;
  /** For a cursor, in place of the statement's own. */
  readonly fetchSize?: number;
  /** Reads from the primary even where a replica could serve, to see the latest writes. */
  readonly primary?: boolean;
  /** Outside a session, selects that are started together with the same object here share a connection and a wait. */
  readonly group?: object;
}

export const NO_OPTIONS: CallOptions = Object.freeze({});

/** Writes that were sent together, because they follow each other and have the same SQL. */
export interface BatchResult {
  readonly mappedStatement: MappedStatement;
  readonly sql: string;
  readonly parameterObjects: unknown[];
  /** The matched rows of each write. */
  readonly updateCounts: number[];
}

/** Runs a session's statements: nested selects and `<selectKey>`s too. */
export interface Executor {
  readonly configuration: Configuration;
  query(mappedStatement: MappedStatement, parameter: unknown, options?: CallOptions): Awaitable<unknown[]>;
  queryCursor(
    mappedStatement: MappedStatement,
    parameter: unknown,
    options?: CallOptions,
  ): Awaitable<AsyncIterable<unknown>>;
  update(mappedStatement: MappedStatement, parameter: unknown, options?: CallOptions): Awaitable<number>;
  /** Gets the SQL of every statement before any cache key is made of it. Edit `boundSql`, then proceed. */
  rewrite(mappedStatement: MappedStatement, boundSql: BoundSql): Awaitable<BoundSql>;
  flushStatements(): Awaitable<BatchResult[]>;
  commit(): Awaitable<void>;
  rollback(): Awaitable<void>;
  close(): Awaitable<void>;
}

/** What the three handlers know of the call they serve. */
export interface StatementCall {
  readonly executor: Executor;
  readonly mappedStatement: MappedStatement;
  readonly boundSql: BoundSql;
}

/** Sends one statement to the database. */
export interface StatementHandler extends StatementCall {
  readonly parameterHandler: ParameterHandler;
  prepare(): Awaitable<Statement>;
  parameterize(statement: Statement): Awaitable<void>;
  query(statement: Statement): Awaitable<unknown[]>;
  queryCursor(statement: Statement): Awaitable<AsyncIterable<unknown>>;
  update(statement: Statement): Awaitable<number>;
  batch(statement: Statement): Awaitable<void>;
}

/** Passes `boundSql.values` through their type handlers, into `statement.values`. */
export interface ParameterHandler extends StatementCall {
  readonly parameterObject: unknown;
  setParameters(statement: Statement): Awaitable<void>;
}

/** Turns rows into objects. */
export interface ResultSetHandler extends StatementCall {
  handleResultSets(result: StatementResult): Awaitable<unknown[]>;
  handleCursorResultSets(chunks: AsyncIterable<ResultSet>): Awaitable<AsyncIterable<unknown>>;
  handleOutputParameters(result: StatementResult): Awaitable<void>;
}

/** The methods of `T` that can be intercepted. */
export type MethodName<T> = {
  [Name in keyof T]: T[Name] extends (...args: never[]) => unknown ? Name : never;
}[keyof T] &
  string;

/** The value that stands for the interface `T` in a signature. */
export interface InterceptorTarget<T = unknown> {
  readonly name: string;
  readonly methods: readonly string[];
  /** Never set: it only carries the type. */
  readonly target?: T;
}

function target<T>(name: string, methods: readonly MethodName<T>[]): InterceptorTarget<T> {
  return Object.freeze({ name, methods });
}

export const Executor: InterceptorTarget<Executor> = target<Executor>('Executor', [
  'query',
  'queryCursor',
  'update',
  'rewrite',
  'flushStatements',
  'commit',
  'rollback',
  'close',
]);
export const StatementHandler: InterceptorTarget<StatementHandler> = target<StatementHandler>('StatementHandler', [
  'prepare',
  'parameterize',
  'query',
  'queryCursor',
  'update',
  'batch',
]);
export const ParameterHandler: InterceptorTarget<ParameterHandler> = target<ParameterHandler>('ParameterHandler', [
  'setParameters',
]);
export const ResultSetHandler: InterceptorTarget<ResultSetHandler> = target<ResultSetHandler>('ResultSetHandler', [
  'handleResultSets',
  'handleCursorResultSets',
  'handleOutputParameters',
]);
