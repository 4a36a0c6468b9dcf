import type { BeginOptions } from '../driver/connection.js';
import type { Awaitable } from '../support/awaitable.js';

export interface TransactionMode {
  /** Undefined where each statement commits. */
  readonly begin: BeginOptions | undefined;
  /** The transaction belongs to someone else: it is never begun or ended here. */
  readonly isManaged: boolean;
  /** It serves calls outside any session. */
  readonly isAlone: boolean;
  readonly mayUseReplica: boolean;
  /** Statements that are ready together are sent together. */
  readonly pipelines: boolean;
  /** In seconds, for the statements that are core's own. */
  readonly timeout: number | undefined;
}

export type Ending = 'committed' | 'rolledBack' | 'closed';

/** Hears of each commit, rollback and close, whether or not anything had begun. */
export interface TransactionListener {
  /** Runs something that may commit the writes so far. */
  aroundCommit<T>(commit: () => Awaitable<T>): Awaitable<T>;
  afterTransaction(ending: Ending): Awaitable<void>;
  afterSavepointRollback(): void;
}
