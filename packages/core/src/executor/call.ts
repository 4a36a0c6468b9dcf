import type { Capture } from '../cache/capture.js';
import type { Region } from '../cache/region.js';
import type { SessionCaches } from '../cache/session-caches.js';
import type { Runtime } from '../config/runtime.js';
import type { Statement } from '../driver/connection.js';
import type { GeneratedKeys } from '../keys/generated-keys.js';
import type { BoundSql } from '../mapping/bound-sql.js';
import type { MappedStatement } from '../mapping/mapped-statement.js';
import type { CallOptions, Executor, StatementCall } from '../plugin/targets.js';
import type { NestedSelects } from '../results/nested-selects.js';
import type { Awaitable } from '../support/awaitable.js';
import type { Transaction } from './transaction.js';

/** What the handlers need of the executor that made them. */
export interface ExecutorServices {
  readonly executor: Executor;
  readonly runtime: Runtime;
  readonly transaction: Transaction;
  readonly caches: SessionCaches;
  /** Set in a BATCH executor. */
  readonly batch: { add(call: Call, statement: Statement): void } | undefined;
  /** Runs `work` with the nested selects of the outermost call under way. */
  withNestedSelects<T>(call: Call, work: (selects: NestedSelects) => Awaitable<T>): Promise<T>;
}

/** One statement on its way through the handlers. */
export interface Call {
  readonly services: ExecutorServices;
  readonly mappedStatement: MappedStatement;
  readonly boundSql: BoundSql;
  readonly parameter: unknown;
  readonly options: CallOptions;
  readonly generatedKeys: GeneratedKeys | undefined;
  /** The caches set these: the one that serves the call, and what waits for its rows. */
  region: Region | undefined;
  capture: Capture | undefined;
}

/** Shows interceptors the public part of a call. */
export abstract class CallHandler implements StatementCall {
  protected readonly call: Call;

  constructor(call: Call) {
    this.call = call;
  }

  get executor(): Executor {
    return this.call.services.executor;
  }

  get mappedStatement(): MappedStatement {
    return this.call.mappedStatement;
  }

  get boundSql(): BoundSql {
    return this.call.boundSql;
  }
}
