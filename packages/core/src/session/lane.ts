import type { DirectSelect } from '../executor/direct-select.js';
import type { SessionExecutor } from '../executor/session-executor.js';
import type { Awaitable } from '../support/awaitable.js';

/** What a call does with its executor. It takes what it needs as an argument, so that the usual calls make no closure. */
export type Work<T, A = undefined> = (executor: SessionExecutor, argument: A) => Awaitable<T>;

/** The use of an executor for longer than a call, as by a cursor. */
export interface Lease {
  run<T>(work: Work<T>): Awaitable<T>;
  end(): Awaitable<void>;
}

/** Where calls go: alone, into a session, or into a transaction. */
export interface Lane {
  run<T, A = undefined>(work: Work<T, A>, argument?: A): Awaitable<T>;
  /** Only where calls run alone. */
  readonly direct?: DirectSelect;
  lease(): Lease;
  /** The lane that a call made now would take, to be used later. */
  pinned(): Lane;
}
