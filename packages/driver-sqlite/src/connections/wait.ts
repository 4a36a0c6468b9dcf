import { setTimeout as sleep } from 'node:timers/promises';
import { AbortError, type Awaitable, TimeoutError } from '@tybatis/core';
import { isBusy } from '../translate-error.js';

const LONGEST_PAUSE_MS = 25;

export function abortError(signal: AbortSignal): AbortError {
  return new AbortError('The call was aborted.', { cause: signal.reason });
}

/** The time that one call may spend waiting for locks, counted from its first wait. */
export class Wait {
  readonly limit: number;
  readonly signal: AbortSignal | undefined;
  /** The option that set the limit. */
  readonly setting: string;
  #deadline: number | undefined;

  constructor(busyTimeout: number, signal?: AbortSignal, timeoutSeconds?: number) {
    this.limit = timeoutSeconds ? Math.min(busyTimeout, timeoutSeconds * 1000) : busyTimeout;
    this.setting = this.limit < busyTimeout ? "the statement's timeout" : "the data source's busyTimeout";
    this.signal = signal;
  }

  remaining(): number {
    this.#deadline ??= performance.now() + this.limit;
    return Math.max(0, this.#deadline - performance.now());
  }

  /** Runs `attempt` at once, and again on timers for as long as another process or data source locks the file. */
  whileBusy<T>(attempt: () => T): Awaitable<T> {
    try {
      return attempt();
    } catch (error) {
      if (!isBusy(error)) throw error;
      return this.#retry(attempt, error);
    }
  }

  async #retry<T>(attempt: () => T, busy: TimeoutError): Promise<T> {
    for (let pause = 1; this.remaining() > 0; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      await sleep(Math.min(pause, this.remaining()));
      if (this.signal?.aborted) throw abortError(this.signal);
      try {
        return attempt();
      } catch (error) {
        if (!isBusy(error)) throw error;
      }
    }
    throw new TimeoutError(
      `Waited ${this.limit} ms for the SQLite file, which another process or connection has locked. ` +
        `Shorten its transaction, or raise ${this.setting}.`,
      { code: busy.code, cause: busy.cause },
    );
  }
}
