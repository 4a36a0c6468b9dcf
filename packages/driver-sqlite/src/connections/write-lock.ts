import { TimeoutError } from '@tybatis/core';
import { abortError, type Wait } from './wait.js';

export interface LockOwner {
  readonly firstStatementId: string;
  readonly lastStatementId: string;
}

interface Waiter {
  readonly owner: LockOwner;
  /** Ends the wait: with the lock, or else with `error`. */
  settle(error?: Error): void;
}

/** The right to the main connection, granted first come, first served. */
export class WriteLock {
  holder: LockOwner | undefined;
  #heldSince = 0;
  readonly #waiters = new Set<Waiter>();

  /** Gives a promise only if it has to wait. */
  acquire(owner: LockOwner, wait: Wait): Promise<void> | undefined {
    if (this.holder === undefined) this.#grant(owner);
    if (this.holder === owner) return undefined;

    return new Promise((resolve, reject) => {
      const { signal } = wait;
      const abort = () => waiter.settle(abortError(signal as AbortSignal));
      const timer = setTimeout(() => waiter.settle(this.#timeoutError(wait)), wait.remaining());
      const waiter: Waiter = {
        owner,
        settle: (error) => {
          this.#waiters.delete(waiter);
          clearTimeout(timer);
          signal?.removeEventListener('abort', abort);
          if (error) reject(error);
          else resolve();
        },
      };
      this.#waiters.add(waiter);
      signal?.addEventListener('abort', abort);
      if (signal?.aborted) abort();
    });
  }

  /** Does nothing unless `owner` has the lock. */
  release(owner: LockOwner): void {
    if (this.holder !== owner) return;
    this.holder = undefined;
    if (this.#waiters.size === 0) return;
    const next = this.#waiters.values().next().value as Waiter;
    this.#grant(next.owner);
    next.settle();
  }

  rejectWaiters(error: () => Error): void {
    for (const waiter of this.#waiters) waiter.settle(error());
  }

  #grant(owner: LockOwner): void {
    this.holder = owner;
    this.#heldSince = Date.now();
  }

  #timeoutError({ limit, setting }: Wait): TimeoutError {
    const { firstStatementId: first, lastStatementId: last } = this.holder as LockOwner;
    return new TimeoutError(
      `Waited ${limit} ms for SQLite's one write lock. The transaction of ${first}` +
        `${last === first ? '' : ` (latest statement: ${last})`} has held it for ${Date.now() - this.#heldSince} ms. ` +
        'Commit or close that session sooner; if it is waiting for this call, make the call through that session. ' +
        `For long transactions, raise ${setting}.`,
      { code: 'SQLITE_BUSY' },
    );
  }
}
