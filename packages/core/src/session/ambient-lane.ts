import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { DeadlockError, SerializationError } from '../errors/database-errors.js';
import { ParameterError, TransactionError } from '../errors/usage-errors.js';
import type { Warn } from '../model/logger.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import type { Awaitable } from '../support/awaitable.js';
import type { ExecutorSource } from './executors.js';
import { closeExecutor, Executors } from './executors.js';
import type { Lane, Lease, Work } from './lane.js';
import { checkOptions, type SessionOptions, type TransactionOptions } from './options.js';
import { type AfterCommit, TransactionScope } from './transaction-scope.js';

const LONGEST_PAUSE_MS = 500;

/** A callback that swallows a deadlock meets it again as the cause of a failed commit. */
function isWorthRetrying(error: unknown): boolean {
  const cause = error instanceof TransactionError ? error.cause : error;
  return cause instanceof DeadlockError || cause instanceof SerializationError;
}

function runInside<T>(
  parent: TransactionScope,
  callback: () => Awaitable<T>,
  options: TransactionOptions,
): Awaitable<T> {
  const { propagation = 'NESTED', isolation, rollback } = options;
  if (rollback && propagation === 'REQUIRED') {
    throw new TransactionError("A part that joins a transaction cannot roll back alone. Use propagation: 'NESTED'.");
  }
  // But for the trial around it, this one would have begun a transaction.
  if (parent.kind === 'trial' || propagation === 'REQUIRES_NEW')
    return parent.nest(callback, rollback ? 'trial' : 'standIn');
  if (isolation && isolation !== parent.executor.transaction.mode.begin?.isolation && !parent.keepsNothing) {
    throw new TransactionError(
      `A transaction cannot change to ${isolation} once it has begun. Use propagation: 'REQUIRES_NEW'.`,
    );
  }
  return propagation === 'NESTED' ? parent.nest(callback, rollback ? 'trial' : 'plain') : parent.join(callback);
}

/** A factory's lane: the current transaction if there is one, else each call alone. */
export class AmbientLane implements Lane {
  readonly executors: Executors;
  // It slows every promise of the process on Node 20, but only from its first `run`.
  readonly #storage = new AsyncLocalStorage<TransactionScope | undefined>();
  readonly #warn: Warn;

  constructor(source: ExecutorSource, warn: Warn) {
    this.executors = new Executors(source, () => this);
    this.#warn = warn;
  }

  get mayWait(): boolean {
    return this.pinned().mayWait;
  }

  run<T>(work: Work<T>, signal?: AbortSignal, select?: MappedStatement, group?: object): Awaitable<T> {
    return this.pinned().run(work, signal, select, group);
  }

  lease(): Lease {
    return this.pinned().lease();
  }

  pinned(): Lane {
    return this.#storage.getStore() ?? this.executors;
  }

  async transaction<T>(callback: () => Awaitable<T>, options: TransactionOptions): Promise<T> {
    checkOptions(options);
    if (this.executors.isManaged) {
      throw new TransactionError(
        'The transaction manager is MANAGED, so Tybatis cannot begin a transaction. Use JDBC.',
      );
    }
    const { propagation, retries = 0 } = options;
    const current = this.#storage.getStore();
    const opening = propagation === 'REQUIRES_NEW' && !current?.keepsNothing ? undefined : current?.open();
    // With no pause, a nested transaction takes its turn in the order in which it was called.
    const parent = opening instanceof Promise ? await opening : opening;
    if (parent) return runInside(parent, callback, options);
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.#outermost(callback, options);
      } catch (error) {
        if (attempt >= retries || !isWorthRetrying(error)) throw error;
        await sleep(Math.random() * Math.min(LONGEST_PAUSE_MS, 10 * 2 ** attempt));
      }
    }
  }

  /** A session commits by itself, so it must not be taken for part of a transaction that keeps nothing. */
  checkSession(options: SessionOptions): void {
    if ('rollback' in options) throw new ParameterError('The option rollback is for factory.transaction().');
    if (!this.#storage.getStore()?.keepsNothing) return;
    throw new TransactionError(
      'A session cannot be opened inside a transaction with rollback: true, which could not undo its writes. ' +
        'Use factory.transaction() in its place.',
    );
  }

  afterCommit(callback: AfterCommit): void {
    const scope = this.#storage.getStore();
    if (scope) scope.afterCommit(callback, () => this.#runAfterCommit([callback]));
    else void this.#runAfterCommit([callback]);
  }

  async #outermost<T>(callback: () => Awaitable<T>, options: TransactionOptions): Promise<T> {
    const { isolation, readOnly, executorType, rollback } = options;
    const executor = this.executors.create({ isolation, readOnly, expectsWrites: !readOnly }, executorType);
    const scope = new TransactionScope(this.#storage, executor, this.executors, rollback ? 'trial' : 'plain');
    const result = await scope.perform(callback, async (work) => {
      try {
        const value = await (rollback ? scope.underSavepoint(work) : work());
        scope.reportFailure();
        await (rollback ? executor.rollback() : executor.commit());
        return value;
      } catch (error) {
        await executor.rollback();
        throw executor.transaction.admit(error, 0);
      } finally {
        await closeExecutor(executor);
      }
    });
    if (!rollback) await this.#runAfterCommit(scope.callbacks);
    return result;
  }

  /** The work has been committed, so a callback's failure must not look like the transaction's. */
  async #runAfterCommit(callbacks: readonly AfterCommit[]): Promise<void> {
    for (const callback of callbacks) {
      try {
        await (this.#storage.getStore() ? this.#storage.run(undefined, callback) : callback());
      } catch (err) {
        this.#warn({ err }, `An afterCommit callback failed: ${String(err)}`);
      }
    }
  }
}
