import { AsyncResource } from 'node:async_hooks';
import type { Runtime } from '../config/runtime.js';
import type { BeginOptions } from '../driver/connection.js';
import { ClosedError, ConfigurationError } from '../errors/usage-errors.js';
import { Batch } from '../executor/batch.js';
import { SessionExecutor } from '../executor/session-executor.js';
import { Transaction, type TransactionMode } from '../executor/transaction.js';
import { Executor } from '../plugin/targets.js';
import type { SelectRunner } from '../results/nested-selects.js';
import { type Awaitable, andThen, promised, settle } from '../support/awaitable.js';
import type { Lane, Lease, Work } from './lane.js';

/** Lazy properties load in the lane of the moment when they are awaited, but in the context of the call that made them. */
export function selectLaterIn(lane: () => Lane): SelectRunner['later'] {
  return (statement, parameter) => {
    const context = new AsyncResource('TybatisLazyLoad');
    return () => {
      const pinned = lane().pinned();
      return context.runInAsyncScope(() =>
        promised(() => pinned.run((executor) => executor.query(statement, parameter))),
      );
    };
  };
}

/** Closes an executor, and frees its connection even if an interceptor of `close` fails or does not proceed. */
export function closeExecutor(executor: SessionExecutor): Awaitable<void> {
  if (executor.close === SessionExecutor.prototype.close) return executor.close();
  return promised(() => executor.close()).finally(() => executor.transaction.close());
}

/** Makes a factory's executors. As a lane, it gives each call an executor of its own, whose statements commit. */
export class Executors implements Lane {
  isClosed = false;
  readonly runtime: Runtime;
  readonly #alone: TransactionMode;
  readonly #selectLater: SelectRunner['later'];

  constructor(runtime: Runtime, ambient: () => Lane) {
    this.runtime = runtime;
    this.#selectLater = selectLaterIn(ambient);
    const { transactionManager, dataSource } = runtime.configuration.environment ?? {};
    this.#alone = {
      begin: undefined,
      isManaged: transactionManager === 'MANAGED',
      isAlone: true,
      mayUseReplica: dataSource?.acquireReplica !== undefined,
    };
  }

  /** For a session or a transaction. Without `begin`, each statement commits. */
  create(
    begin: BeginOptions | undefined,
    type = this.runtime.settings.defaultExecutorType,
    selectLater = this.#selectLater,
  ): SessionExecutor {
    const { isManaged } = this.#alone;
    const mode = { begin: isManaged ? undefined : begin, isManaged, isAlone: false, mayUseReplica: false };
    // Every executor keeps prepared statements, so REUSE is SIMPLE.
    return this.#create(mode, type === 'BATCH' ? new Batch() : undefined, selectLater);
  }

  run<T>(work: Work<T>): Awaitable<T> {
    const executor = this.#create(this.#alone, undefined, this.#selectLater);
    return settle(
      () => work(executor),
      (result) => andThen(closeExecutor(executor), () => result),
      (error) => andThen(closeExecutor(executor), () => Promise.reject(error)),
    );
  }

  lease(): Lease {
    const executor = this.#create(this.#alone, undefined, this.#selectLater);
    return { run: (work) => work(executor), end: () => closeExecutor(executor) };
  }

  pinned(): Lane {
    return this;
  }

  #create(mode: TransactionMode, batch: Batch | undefined, selectLater: SelectRunner['later']): SessionExecutor {
    const { runtime } = this;
    const { environment } = runtime.configuration;
    if (this.isClosed) throw new ClosedError('The factory is closed.');
    if (!environment)
      throw new ConfigurationError('The configuration has no environment, so statements cannot be run.');
    const transaction = new Transaction(environment.dataSource, mode);
    return new (runtime.interceptors.apply(Executor, SessionExecutor))(runtime, transaction, batch, selectLater);
  }
}
