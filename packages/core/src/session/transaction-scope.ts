import type { AsyncLocalStorage } from 'node:async_hooks';
import { TransactionError } from '../errors/usage-errors.js';
import type { SessionExecutor } from '../executor/session-executor.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { type Awaitable, andFinally, andThen, promised } from '../support/awaitable.js';
import { waitWithin } from '../support/wait-limit.js';
import { thenUndo } from '../transaction/then-undo.js';
import type { Lane, Lease, Work } from './lane.js';
import { Turns } from './turns.js';

export type AfterCommit = () => unknown;

/**
 * A trial is undone at its end. A stand-in is a savepoint in the place of a transaction that would have escaped a
 * trial, or been the outermost one without it. Both fail where a commit would have been refused.
 */
export type ScopeKind = 'plain' | 'trial' | 'standIn';

/**
 * The calls of one `transaction` callback. A nested transaction has a scope of its own, and holds its parent's
 * queue while it runs, so that a savepoint never undoes a sibling's work.
 */
export class TransactionScope implements Lane {
  readonly executor: SessionExecutor;
  readonly kind: ScopeKind;
  /** It is a trial, or inside one. */
  readonly keepsNothing: boolean;
  /** What to run once the whole transaction has committed. */
  readonly callbacks: AfterCommit[] = [];
  /** Set once a part that joined it has failed. */
  #failure: { readonly cause: unknown } | undefined;
  /** The joined parts that are still running. */
  readonly #parts = new Set<Promise<unknown>>();
  readonly #depth: number;
  readonly #storage: AsyncLocalStorage<TransactionScope | undefined>;
  /** Where calls go once this scope has ended well: the parent, or alone. */
  readonly #outer: Lane;
  readonly #turns: Turns;
  /** A promise from the callback's end until the outcome is known. */
  #state: 'open' | 'kept' | 'undone' | Promise<void> = 'open';

  constructor(
    storage: AsyncLocalStorage<TransactionScope | undefined>,
    executor: SessionExecutor,
    outer: Lane,
    kind: ScopeKind,
    turns = new Turns(executor),
  ) {
    this.#turns = turns;
    this.executor = executor;
    this.kind = kind;
    this.keepsNothing = kind === 'trial' || (outer instanceof TransactionScope && outer.keepsNothing);
    this.#depth = outer instanceof TransactionScope ? outer.#depth + 1 : 0;
    this.#storage = storage;
    this.#outer = outer;
  }

  /** The scope that a call made now would join; undefined if it would run alone. */
  open(): Awaitable<TransactionScope | undefined> {
    return this.#whenSettled((lane) =>
      lane === this ? this : lane instanceof TransactionScope ? lane.open() : undefined,
    );
  }

  get mayWait(): boolean {
    return this.#state !== 'open' || !this.#turns.isIdle;
  }

  run<T>(work: Work<T>, signal?: AbortSignal, select?: MappedStatement): Awaitable<T> {
    return this.#whenSettled((lane) =>
      lane === this ? this.#turns.call(() => this.#enter(work), signal, select) : lane.run(work, signal, select),
    );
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

  /** `runNow` is for a transaction that has already committed. */
  afterCommit(callback: AfterCommit, runNow: () => unknown): void {
    const state = this.#state;
    if (state === 'open' || state instanceof Promise) this.callbacks.push(callback);
    else if (state === 'kept' && this.#outer instanceof TransactionScope) this.#outer.afterCommit(callback, runNow);
    else if (state === 'kept') runNow();
  }

  /** Runs `callback` under a savepoint. */
  nest<T>(callback: () => Awaitable<T>, kind: ScopeKind): Awaitable<T> {
    const scope = new TransactionScope(this.#storage, this.executor, this, kind);
    return this.#turns.afterAll(async () => {
      const result = await scope.perform(callback, (work) => scope.underSavepoint(work));
      if (kind !== 'trial') this.#adopt(scope);
      return result;
    }, this.executor.transaction.waitLimit);
  }

  /** Even an outermost trial has one: going back to it fails if anything was committed or cannot be undone. */
  underSavepoint<T>(work: () => Promise<T>): Promise<T> {
    const { executor, kind } = this;
    const { transaction } = executor;
    const name = `tybatis_${this.#depth}`;
    if (kind === 'plain') return executor.withSavepoint(name, work);
    const asIfCommitting = async (): Promise<T> => {
      const earlier = transaction.refusal;
      const result = await work();
      await executor.batch?.send();
      this.reportFailure();
      if (transaction.refusal !== earlier) throw transaction.refusal;
      return result;
    };
    return executor.withSavepoint(
      name,
      kind === 'trial' ? () => thenUndo(transaction, name, asIfCommitting) : asIfCommitting,
    );
  }

  /** Keeps the transaction from committing, if a part that joined this scope has failed. */
  reportFailure(): void {
    if (this.#failure) this.executor.transaction.forbidCommit('a part that joined it failed', this.#failure.cause);
  }

  /** Runs `callback` as a part of this transaction. If it fails, its half-done work must not commit, whoever catches that. */
  async join<T>(callback: () => Awaitable<T>): Promise<T> {
    const running = promised(callback);
    const part: Promise<unknown> = running
      .catch((cause) => {
        this.#failure ??= { cause };
      })
      .finally(() => this.#parts.delete(part));
    this.#parts.add(part);
    await part;
    return running;
  }

  /** Runs `callback` in this scope, inside `surround`, which keeps or undoes its work once its calls have ended. */
  async perform<T>(callback: () => Awaitable<T>, surround: (work: () => Promise<T>) => Promise<T>): Promise<T> {
    let announce = (): void => {};
    const work = async (): Promise<T> => {
      try {
        const result = await this.#storage.run(this, callback);
        for (const part of this.#parts) await waitWithin(part, this.executor.transaction.waitLimit);
        return result;
      } finally {
        this.#state = new Promise((resolve) => {
          announce = resolve;
        });
        await this.#turns.afterAll(() => undefined, this.executor.transaction.waitLimit);
      }
    };
    try {
      const result = await surround(work);
      this.#state = this.kind === 'trial' ? 'undone' : 'kept';
      return result;
    } catch (error) {
      this.#state = 'undone';
      throw error;
    } finally {
      announce();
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

  /** Takes on what a scope inside this one leaves for the commit. */
  #adopt(inner: TransactionScope): void {
    this.callbacks.push(...inner.callbacks);
    this.#failure ??= inner.#failure;
  }

  /** An interceptor may call the factory. Those calls get a queue of their own, or they would wait for their caller. */
  #enter<T>(work: Work<T>): Awaitable<T> {
    const { executor } = this;
    if (executor.configuration.interceptors.length === 0) return work(executor);
    const inner = new TransactionScope(this.#storage, executor, this, 'plain', new Turns(executor, true));
    return andFinally(
      () => this.#storage.run(inner, work, executor),
      () => {
        inner.#state = 'kept';
        return andThen(
          inner.#turns.afterAll(() => undefined),
          () => this.#adopt(inner),
        );
      },
    );
  }
}
