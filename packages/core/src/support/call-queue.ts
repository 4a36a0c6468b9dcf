import type { Awaitable } from './awaitable.js';

/** Runs work in order, one piece at a time, and at once when nothing is under way. */
export class CallQueue {
  #last: Promise<void> | undefined;

  get isIdle(): boolean {
    return this.#last === undefined;
  }

  run<T>(work: () => Awaitable<T>): Awaitable<T> {
    const result = this.#last ? this.#last.then(work) : work();
    if (!(result instanceof Promise)) return result;
    const leave = (): void => {
      if (this.#last === last) this.#last = undefined;
    };
    const last: Promise<void> = result.then(leave, leave);
    this.#last = last;
    // A promise of its own, so that a failure nobody awaits is still reported as unhandled.
    return result.then();
  }
}
