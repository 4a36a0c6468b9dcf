import type { Awaitable } from './awaitable.js';
import type { WaitLimit } from './wait-limit.js';
/** Runs work in order, one piece at a time, and at once when nothing is under way. A failure is left to its caller. */
export class CallQueue {
  #waiting: Set<() => void> | undefined;
  /** Finding a set's first item anew takes longer for each one that was deleted. */
  #line: Iterator<() => void> | undefined;
  #running = 0;

  get isIdle(): boolean {
    return this.#running === 0;
  }

  run<T>(work: () => Awaitable<T>, limit?: WaitLimit): Awaitable<T> {
    return this.#running > 0 ? this.#runInTurn(work, limit) : this.hold(work());
  }

  /** Makes later work wait for something that was started while the queue was idle. */
  hold<T>(outcome: Awaitable<T>): Awaitable<T> {
    return outcome instanceof Promise ? this.#hold(outcome) : outcome;
  }

  async #hold<T>(running: Promise<T>): Promise<T> {
    this.#running++;
    try {
      return await running;
    } finally {
      this.#leave();
    }
  }

  async #runInTurn<T>(work: () => Awaitable<T>, limit: WaitLimit | undefined): Promise<T> {
    await new Promise<void>((resolve, reject) => {
      const start = (): void => {
        callOff?.();
        resolve();
      };
      this.#waiting ??= new Set();
      this.#waiting.add(start);
      const callOff = limit?.((reason) => this.#waiting?.delete(start) && reject(reason));
    });
    try {
      return await work();
    } finally {
      this.#leave();
    }
  }

  /** Hands the turn straight to the next in line, so that no newcomer slips in between. */
  #leave(): void {
    if (this.#running > 1 || !this.#waiting?.size) {
      this.#running--;
      return;
    }
    this.#line ??= this.#waiting.values();
    const start: () => void = this.#line.next().value;
    this.#waiting.delete(start);
    start();
  }
}
