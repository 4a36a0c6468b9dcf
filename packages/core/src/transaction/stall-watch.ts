import { TimeoutError } from '../errors/database-errors.js';
import { LONGEST_TIMER } from '../support/timers.js';
import type { WaitLimit } from '../support/wait-limit.js';

const LOOKS = 4;
const DEFAULT_TIME_TO_WAIT = 20_000;

/**
 * Ends the waits of a session's calls for each other once nothing moves. A statement has a timeout of its own, so a
 * wait is in vain only while none runs: the call ahead is then waiting for something else, perhaps for the one behind.
 */
export class StallWatch {
  readonly #ms: number;
  /** Undefined while a statement runs; otherwise a number that each statement changes. */
  readonly #progress: () => number | undefined;
  readonly #waiters = new Map<(reason: unknown) => void, number>();
  #timer: NodeJS.Timeout | undefined;
  #seen: number | undefined;
  #looks = 0;
  #movedAt = 0;

  /** A wait may last for the statements' `timeout` in seconds, or the data source's `timeToWait` in milliseconds. */
  constructor(timeout: number | undefined, timeToWait: number | undefined, progress: () => number | undefined) {
    this.#ms = Math.min((timeout ?? Number.POSITIVE_INFINITY) * 1000, timeToWait ?? DEFAULT_TIME_TO_WAIT);
    this.#progress = progress;
  }

  readonly limit: WaitLimit = (giveUp) => {
    this.#waiters.set(giveUp, this.#looks);
    this.#timer ??= setInterval(() => this.#look(), Math.min(this.#ms / LOOKS, LONGEST_TIMER));
    return () => this.#remove(giveUp);
  };

  #remove(giveUp: (reason: unknown) => void): void {
    this.#waiters.delete(giveUp);
    if (this.#waiters.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #look(): void {
    const progress = this.#progress();
    this.#looks++;
    if (progress === undefined || progress !== this.#seen) this.#movedAt = this.#looks;
    this.#seen = progress;
    for (const [giveUp, since] of this.#waiters) {
      if (this.#looks - Math.max(since + 1, this.#movedAt) < LOOKS) return;
      this.#remove(giveUp);
      giveUp(
        new TimeoutError(
          `Waited ${this.#ms} ms for another part of the same transaction or session, which ran no statement meanwhile. ` +
            'A nested transaction must not await a call that the outer one made after it began.',
        ),
      );
    }
  }
}
