import { AsyncLocalStorage } from 'node:async_hooks';
import type { Runtime } from '../config/runtime.js';
import type { IsolationLevel } from '../driver/connection.js';
import { TransactionError } from '../errors/usage-errors.js';
import type { Awaitable } from '../support/awaitable.js';
import { closeExecutor, Executors } from './executors.js';
import type { Lane, Lease, Work } from './lane.js';
import { TransactionScope } from './transaction-scope.js';

export interface TransactionOptions {
  readonly isolation?: IsolationLevel;
  readonly readOnly?: boolean;
}

/** Runs `work`, telling it through a promise whether it succeeded in the end. */
async function withOutcome<T>(work: (outcome: Promise<boolean>) => Promise<T>): Promise<T> {
  let announce: (isKept: boolean) => void = () => {};
  const outcome = new Promise<boolean>((resolve) => {
    announce = resolve;
  });
  const result = work(outcome);
  result.then(
    () => announce(true),
    () => announce(false),
  );
  return result;
}

/** A factory's lane: the current transaction if there is one, else each call alone. */
export class AmbientLane implements Lane {
  readonly executors: Executors;
  // It slows every promise of the process on Node 20, but only from its first `run`.
  readonly #storage = new AsyncLocalStorage<TransactionScope>();

  constructor(runtime: Runtime) {
    this.executors = new Executors(runtime, () => this);
  }

  run<T>(work: Work<T>): Awaitable<T> {
    return this.pinned().run(work);
  }

  lease(): Lease {
    return this.pinned().lease();
  }

  pinned(): Lane {
    return this.#storage.getStore() ?? this.executors;
  }

  async transaction<T>(callback: () => Awaitable<T>, options: TransactionOptions): Promise<T> {
    if (this.executors.runtime.configuration.environment?.transactionManager === 'MANAGED') {
      throw new TransactionError(
        'The transaction manager is MANAGED, so Tybatis cannot begin a transaction. Use JDBC.',
      );
    }
    const parent = this.#storage.getStore()?.active;
    return parent ? this.#nested(parent, callback) : this.#outermost(callback, options);
  }

  #outermost<T>(callback: () => Awaitable<T>, { isolation, readOnly }: TransactionOptions): Promise<T> {
    const executor = this.executors.create({ isolation, readOnly, expectsWrites: !readOnly });
    const scope = new TransactionScope(this.#storage, executor, this.executors);
    return withOutcome(async (outcome) => {
      try {
        const result = await scope.perform(callback, outcome);
        await executor.commit();
        return result;
      } catch (error) {
        await executor.rollback();
        throw error;
      } finally {
        await closeExecutor(executor);
      }
    });
  }

  #nested<T>(parent: TransactionScope, callback: () => Awaitable<T>): Promise<T> {
    const { executor } = parent;
    const scope = new TransactionScope(this.#storage, executor, parent);
    return parent.exclusively(() =>
      withOutcome((outcome) =>
        executor.withSavepoint(`tybatis_${scope.depth}`, () => scope.perform(callback, outcome)),
      ),
    );
  }
}
