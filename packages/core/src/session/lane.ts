import type { SessionExecutor } from '../executor/session-executor.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import type { Awaitable } from '../support/awaitable.js';

/** What a call does with its executor. */
export type Work<T> = (executor: SessionExecutor) => Awaitable<T>;

/** The use of an executor for longer than a call, as by a cursor. */
export interface Lease {
  run<T>(work: Work<T>): Awaitable<T>;
  end(): Awaitable<void>;
}

/** Where calls go: alone, into a session, or into a transaction. */
export interface Lane {
  /** Whether a call made now might have to wait for others. */
  readonly mayWait: boolean;
  /** The signal ends a wait for the calls ahead. A call that is only a `select` may be sent along with others. */
  run<T>(work: Work<T>, signal?: AbortSignal, select?: MappedStatement, group?: object): Awaitable<T>;
  lease(): Lease;
  /** The lane that a call made now would take, to be used later. */
  pinned(): Lane;
}
