import type { SqlEffects } from '@tybatis/sql';
import type { Connection, Statement } from '../driver/connection.js';
import { DatabaseError } from '../errors/database-errors.js';
import { TransactionError } from '../errors/usage-errors.js';
import { type Awaitable, settle } from '../support/awaitable.js';
import type { ChangedSessions } from './changed-sessions.js';

/** What a transaction's statements have left behind. */
export class Traces {
  /** Rises whenever a write commits, or may have, other than by `commit` at a transaction's end. */
  earlyCommits = 0;
  /** Rises with each statement that neither reads nor writes rows, and so may be meant for the one after it. */
  settings = 0;
  /** Its connection may have a lock, a write or a setting of its own. */
  holds = false;
  readonly #sessions: ChangedSessions;
  /** Its transactions last for more than a call. */
  readonly #isLasting: boolean;
  #refusesCommits = false;

  constructor(sessions: ChangedSessions, isLasting: boolean) {
    this.#sessions = sessions;
    this.#isLasting = isLasting;
  }

  /** Whether nothing sets what the connection sees of these tables apart from what others do. */
  leaveAsAnyone(connection: Connection | undefined, tables: readonly string[]): boolean {
    const { temporaryTables } = this.#sessions;
    return (
      !this.holds &&
      this.#sessions.isDefault(connection) &&
      !tables.some((table) => temporaryTables.has(table.toLowerCase()))
    );
  }

  async withoutCommits<T>(work: () => Promise<T>): Promise<T> {
    const before = this.#refusesCommits;
    this.#refusesCommits = true;
    try {
      return await work();
    } finally {
      this.#refusesCommits = before;
    }
  }

  /** Few procedures commit, so they may run. One that did is found out at the rollback. */
  checkCommit({ sql, type }: Statement, effects: SqlEffects): void {
    if (!this.#refusesCommits || !effects.mayCommit || type === 'CALLABLE' || /^\s*call\s[^;]*;?\s*$/i.test(sql))
      return;
    throw new TransactionError(
      'This statement may commit, so it cannot run in a transaction with rollback: true. Run it before the transaction.',
    );
  }

  /** Runs a statement that is more than a read. */
  follow<T>(connection: Connection, effects: SqlEffects, isAutoCommit: boolean, run: () => Awaitable<T>): Awaitable<T> {
    if (effects.writes.length === 0) this.settings++;
    // A write that commits by itself takes its row locks with it.
    const isOver = !this.#isLasting && effects.writes.length > 0 && !effects.writesOthers && !effects.mayBegin;
    this.holds ||= (effects.holds || effects.isRead) && !isOver;
    if (effects.setsConnection) this.#sessions.add(connection);
    for (const table of effects.temporary) this.#sessions.temporaryTables.add(table);
    return settle(
      run,
      (result) => {
        if (isAutoCommit || effects.mayCommit) this.earlyCommits++;
        return result;
      },
      (error) => {
        if (error instanceof DatabaseError && (isAutoCommit ? !effects.isAtomic : effects.mayCommit))
          this.earlyCommits++;
        throw error;
      },
    );
  }
}
