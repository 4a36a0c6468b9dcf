import type { Capture } from '../cache/capture.js';
import type { Region } from '../cache/region.js';
import type { SessionCaches } from '../cache/session-caches.js';
import type { Runtime } from '../config/runtime.js';
import type { Statement } from '../driver/connection.js';
import type { GeneratedKeys } from '../keys/generated-keys.js';
import type { EndLog } from '../logging/statement-log.js';
import type { BoundSql } from '../mapping/bound-sql.js';
import type { MappedStatement } from '../mapping/mapped-statement.js';
import type { CallOptions, Executor } from '../plugin/targets.js';
import type { NestedSelects } from '../results/nested-selects.js';
import type { Awaitable } from '../support/awaitable.js';
import type { Transaction } from './transaction.js';

/** What a call needs of the executor that made it. */
export interface CallExecutor extends Executor {
  readonly runtime: Runtime;
  readonly transaction: Transaction;
  /** Undefined for a call that runs alone, in a configuration with no `<cache>`. */
  readonly caches: SessionCaches | undefined;
  /** Set in a BATCH executor. */
  readonly batch: { add(call: Call, statement: Statement): void } | undefined;
  /** Runs `work` with the nested selects of the outermost call under way. */
  withNestedSelects<T>(call: Call, work: (selects: NestedSelects) => Awaitable<T>): Promise<T>;
}

/** One statement on its way to the database and back. */
export interface Call {
  readonly executor: CallExecutor;
  readonly mappedStatement: MappedStatement;
  readonly boundSql: BoundSql;
  readonly parameterObject: unknown;
  readonly options: CallOptions;
  readonly generatedKeys: GeneratedKeys | undefined;
  /** The caches set these: the one that serves the call, and what waits for its rows. */
  region: Region | undefined;
  capture: Capture | undefined;
  /** Set while its statement runs, if statements are logged. */
  endLog: EndLog | undefined;
}
