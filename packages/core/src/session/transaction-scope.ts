import type { AsyncLocalStorage } from 'node:async_hooks';
import { TransactionError } from '../errors/usage-errors.js';
import type { SessionExecutor } from '../executor/session-executor.js';
import { type Awaitable, settle } from '../support/awaitable.js';
import { CallQueue } from '../support/call-queue.js';
import type { Lane, Lease, Work } from './lane.js';

/**
 * The calls of one `transaction` callback. A nested transaction has a scope of its own, and holds its parent's
 * queue while it runs, so that a savepoint never undoes a sibling's work.
 */
export class TransactionScope implements Lane {
  readonly executor: SessionExecutor;
  readonly depth: number;
  readonly #storage: AsyncLocalStorage<TransactionScope>;
  /** Where calls go once this scope has ended well: the parent, or alone. */
  readonly #outer: Lane;
  readonly #queue = new CallQueue();
  #state: 'open' | 'kept' | 'undone' | Promise<void> = 'open';

  constructor(storage: AsyncLocalStorage<TransactionScope>, executor: SessionExecutor, outer: Lane) {
    this.executor = executor;
    this.depth = outer instanceof TransactionScope ? outer.depth + 1 : 0;
    this.#storage = storage;
    this.#outer = outer;
  }

  /** The scope that a call made now would join, if any. */
  get active(): TransactionScope | undefined {
    if (this.#state === 'open') return this;
    return this.#state !== 'undone' && this.#outer instanceof TransactionScope ? this.#outer.active : undefined;
  }

  run<T>(work: Work<T>): Awaitable<T> {
    return this.#whenSettled((lane) => (lane === this ? this.#queue.run(() => this.#enter(work)) : lane.run(work)));
  }

  /** Takes a turn in the queue, for as long as `work` lasts. */
  exclusively<T>(work: () => Promise<T>): Promise<T> {
    return Promise.resolve(this.#queue.run(work));
  }

  lease(): Lease {
    let lease: Lease | undefined;
    return {
      run: (work) =>
        this.#whenSettled((lane) => {
          if (lane === this) return this.run(work);
          lease ??= lane.lease();
          return lease.run(work);
        }),
      end: () => lease?.end(),
    };
  }

  pinned(): Lane {
    return this;
  }

  /** Runs `callback` in this scope, and waits for the calls that it left under way. Later ones wait for `settle`. */
  async perform<T>(callback: () => Awaitable<T>, outcome: Promise<boolean>): Promise<T> {
    try {
      return await this.#storage.run(this, callback);
    } finally {
      this.#state = outcome.then((isKept) => {
        this.#state = isKept ? 'kept' : 'undone';
      });
      await this.#queue.run(() => undefined);
    }
  }

  /**
   * A call can outlive the callback: in a timer, or beside a sibling that failed. After a commit it runs as it would
   * outside. After a rollback it is refused, since it would keep one half of the work.
   */
  #whenSettled<T>(use: (lane: Lane) => Awaitable<T>): Awaitable<T> {
    const state = this.#state;
    if (state === 'open') return use(this);
    if (state === 'kept') return use(this.#outer);
    if (state !== 'undone') return state.then(() => this.#whenSettled(use));
    throw new TransactionError(
      'This call was made for a transaction that has been rolled back. Await it inside the callback.',
    );
  }

  /** An interceptor may call the factory. Those calls get a queue of their own, or they would wait for their caller. */
  #enter<T>(work: Work<T>): Awaitable<T> {
    const { executor } = this;
    if (executor.runtime.interceptors.isEmpty) return work(executor);
    const inner = new TransactionScope(this.#storage, executor, this);
    const leave = <R>(outcome: () => R): Awaitable<R> => {
      inner.#state = 'kept';
      return inner.#queue.run(outcome);
    };
    return settle(
      () => this.#storage.run(inner, work, executor),
      (result) => leave(() => result),
      (error) =>
        leave(() => {
          throw error;
        }),
    );
  }
}
