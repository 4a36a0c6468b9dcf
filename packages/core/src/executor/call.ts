import type { Capture } from '../cache/capture.js';
import type { Region } from '../cache/region.js';
import type { CachedSelect, SessionCaches } from '../cache/session-caches.js';
import type { Statement, StatementResult } from '../driver/connection.js';
import type { BoundSql } from '../model/bound-sql.js';
import type { Company } from '../model/company.js';
import type { CallOptions, Executor, ParameterHandler, ResultSetHandler, StatementHandler } from '../model/handlers.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { Level, loadOf } from '../results/loads.js';
import type { NestedSelects } from '../results/nested-selects.js';
import type { Awaitable } from '../support/awaitable.js';
import type { Transaction } from '../transaction/transaction.js';
import type { GeneratedKeys } from './keys/generated-keys.js';
export type AllHandlers = StatementHandler & ParameterHandler & ResultSetHandler;

/** What a call needs of the executor that made it. */
export interface CallExecutor extends Executor {
  readonly transaction: Transaction;
  readonly caches: SessionCaches;
  /** Runs `work` with the nested selects of the outermost call under way, and a level for those of `call`. */
  withNestedSelects<T>(call: Call, work: (selects: NestedSelects, level: Level) => Awaitable<T>): Promise<T>;
  /** Whether the call whose turn it is may have others beside it. */
  readonly expectsOthers: boolean;
  /** The call's statement is waiting to be sent. */
  queued(call: Call): void;
  forCursor<T>(work: Promise<T>): Promise<T>;
  /** For a read that nothing follows: an embedded database may answer it without lending a connection. */
  readAtOnce(statement: Statement): StatementResult | undefined;
  /** Set in a BATCH executor. */
  readonly batch: HeldWrites | undefined;
}

export interface HeldWrites {
  readonly isEmpty: boolean;
  add(call: Call, statement: Statement): void;
  send(): Promise<void>;
  /** Runs a read of core's own, which sends the batch as any read does, but must not use up its results. */
  keepingResults<T>(read: () => Awaitable<T>): Promise<T>;
}

const regionsOfLevels = new WeakMap<Level, Region>();

/**
 * One statement on its way to the database and back. Its steps keep what they learn here, and nothing elsewhere, so
 * any number of calls can be under way.
 */
export class Call implements CachedSelect {
  readonly executor: CallExecutor;
  readonly mappedStatement: MappedStatement;
  readonly options: CallOptions;
  /** Rendering sets these three. */
  parameterObject: unknown;
  boundSql!: BoundSql;
  renderedSql = '';
  /** Its SQL is JDBC's `{call …}`, whatever its `statementType` says. */
  isEscapedCall = false;
  generatedKeys: GeneratedKeys | undefined;
  region: Region | undefined;
  capture: Capture | undefined;
  /** The writes that this one is sent with. */
  company: Company | undefined;
  /** Made when an interceptor first has to see them. */
  handlers: AllHandlers | undefined;

  constructor(executor: CallExecutor, mappedStatement: MappedStatement, options: CallOptions) {
    this.executor = executor;
    this.mappedStatement = mappedStatement;
    this.options = options;
  }

  get inherited(): Region | undefined {
    const load = loadOf(this.options);
    return load && regionsOfLevels.get(load.level);
  }

  /** A level for its nested selects. Those with no cache of their own use this call's. */
  levelBelow(isOutermost: boolean): Level {
    const level = new Level(isOutermost ? undefined : loadOf(this.options), isOutermost);
    if (this.region) regionsOfLevels.set(level, this.region);
    return level;
  }
}
