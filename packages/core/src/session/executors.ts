import { AsyncResource } from 'node:async_hooks';
import type { Runtime } from '../config/runtime.js';
import type { BeginOptions } from '../driver/connection.js';
import { ClosedError, ConfigurationError } from '../errors/usage-errors.js';
import { Batch } from '../executor/batch.js';
import { DirectSelect } from '../executor/direct-select.js';
import { SessionExecutor } from '../executor/session-executor.js';
import { Transaction, type TransactionMode } from '../executor/transaction.js';
import { Executor } from '../plugin/targets.js';
import type { SelectRunner } from '../results/nested-selects.js';
import { type Awaitable, andThen, later, promised, thenWith } from '../support/awaitable.js';
import type { Lane, Lease, Work } from './lane.js';

const EXECUTOR_TARGETS = [Executor];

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
  return executor.close === SessionExecutor.prototype.close ? executor.close() : closeIntercepted(executor);
}

function closeIntercepted(executor: SessionExecutor): Promise<void> {
  return promised(() => executor.close()).finally(() => executor.transaction.close());
}

function closeAndGive<T>(result: T, executor: SessionExecutor): Awaitable<T> {
  return thenWith(closeExecutor(executor), second, result);
}

function second<T>(_first: unknown, value: T): T {
  return value;
}

function closeAndThrow(error: unknown, executor: SessionExecutor): Awaitable<never> {
  return andThen(closeExecutor(executor), () => Promise.reject(error));
}

/** Makes a factory's executors. As a lane, it gives each call an executor of its own, whose statements commit. */
export class Executors implements Lane {
  direct: DirectSelect | undefined;
  #isClosed = false;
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
    this.direct = dataSource && !this.#alone.mayUseReplica ? new DirectSelect(runtime, dataSource) : undefined;
  }

  close(): void {
    this.#isClosed = true;
    this.direct = undefined;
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

  run<T, A>(work: Work<T, A>, argument?: A): Awaitable<T> {
    const executor = this.#create(this.#alone, undefined, this.#selectLater);
    let result: Awaitable<T>;
    try {
      result = work(executor, argument as A);
    } catch (error) {
      return closeAndThrow(error, executor);
    }
    return result instanceof Promise
      ? later(result, closeAndGive, executor, closeAndThrow)
      : closeAndGive(result, executor);
  }

  lease(): Lease {
    const executor = this.#create(this.#alone, undefined, this.#selectLater);
    return { run: (work) => work(executor, undefined), end: () => closeExecutor(executor) };
  }

  pinned(): Lane {
    return this;
  }

  #create(mode: TransactionMode, batch: Batch | undefined, selectLater: SelectRunner['later']): SessionExecutor {
    const { runtime } = this;
    const { environment } = runtime.configuration;
    if (this.#isClosed) throw new ClosedError('The factory is closed.');
    if (!environment)
      throw new ConfigurationError('The configuration has no environment, so statements cannot be run.');
    const transaction = new Transaction(environment.dataSource, mode);
    return new (runtime.interceptors.apply(EXECUTOR_TARGETS, SessionExecutor))(
      runtime,
      transaction,
      batch,
      selectLater,
    );
  }
}
