import type { Awaitable } from './awaitable.js';

/** Runs work in order, one piece at a time, and at once when nothing is under way. */
export class CallQueue {
  #last: Promise<unknown> | undefined;

  get isIdle(): boolean {
    return this.#last === undefined;
  }

  run<T>(work: () => Awaitable<T>): Awaitable<T> {
    const result = this.#last ? this.#last.then(work, work) : work();
    return result instanceof Promise ? this.#hold(result) : result;
  }

  #hold<T>(running: Promise<T>): Promise<T> {
    const last: Promise<T> = running.then(
      (value) => {
        if (this.#last === last) this.#last = undefined;
        return value;
      },
      (error) => {
        if (this.#last === last) this.#last = undefined;
        throw error;
      },
    );
    this.#last = last;
    return last;
  }
}
