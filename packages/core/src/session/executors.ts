import { AsyncResource } from 'node:async_hooks';
import type { BeginOptions } from '../driver/connection.js';
import { ClosedError, ConfigurationError } from '../errors/usage-errors.js';
import type { MakeExecutor } from '../executor/executor-maker.js';
import { SessionExecutor } from '../executor/session-executor.js';
import type { Environment } from '../model/configuration.js';
import type { Settings } from '../model/settings.js';
import type { SelectRunner } from '../results/nested-selects.js';
import { type Awaitable, promised } from '../support/awaitable.js';
import type { TransactionMode } from '../transaction/transaction.js';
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
  return executor.close === SessionExecutor.prototype.close ? executor.close() : closeIntercepted(executor);
}

async function closeIntercepted(executor: SessionExecutor): Promise<void> {
  try {
    await executor.close();
  } finally {
    await executor.release();
  }
}

async function closeAfter<T>(outcome: Promise<T>, executor: SessionExecutor): Promise<T> {
  try {
    return await outcome;
  } catch (error) {
    throw executor.isAsNew ? error : executor.transaction.admit(error, 0);
  } finally {
    const closing = closeExecutor(executor);
    if (closing) await closing;
  }
}

async function giveAfter<T>(closing: Promise<void>, result: T): Promise<T> {
  await closing;
  return result;
}

/** What decides how a factory's executors are made. */
export interface ExecutorSource {
  /** Undefined with no environment. */
  readonly makeExecutor: MakeExecutor | undefined;
  readonly environment: Environment | undefined;
  readonly interceptors: readonly unknown[];
  readonly settings: Pick<Settings, 'defaultExecutorType' | 'defaultStatementTimeout'>;
}

/** Makes a factory's executors. As a lane, it gives each call an executor of its own, whose statements commit. */
export class Executors implements Lane {
  readonly mayWait = false;
  readonly #source: ExecutorSource;
  readonly #alone: TransactionMode;
  readonly #selectLater: SelectRunner['later'];
  /** An executor whose read was answered at once, and which no interceptor saw, serves the next call too. */
  #spare: SessionExecutor | undefined;
  #isClosed = false;

  constructor(source: ExecutorSource, ambient: () => Lane) {
    const { environment } = source;
    this.#source = source;
    this.#selectLater = selectLaterIn(ambient);
    this.#alone = {
      begin: undefined,
      isManaged: environment?.transactionManager === 'MANAGED',
      isAlone: true,
      timeout: source.settings.defaultStatementTimeout || undefined,
      mayUseReplica: environment?.dataSource.acquireReplica !== undefined,
    };
  }

  get isManaged(): boolean {
    return this.#alone.isManaged;
  }

  close(): void {
    this.#isClosed = true;
    this.#spare = undefined;
  }

  /** For a session or a transaction. Without `begin`, each statement commits. */
  create(
    begin: BeginOptions | undefined,
    type = this.#source.settings.defaultExecutorType,
    selectLater = this.#selectLater,
  ): SessionExecutor {
    const { isManaged } = this;
    const mode = { ...this.#alone, begin: isManaged ? undefined : begin, isAlone: false, mayUseReplica: false };
    // Every executor keeps prepared statements, so REUSE is SIMPLE.
    return this.#make(mode, type === 'BATCH', selectLater);
  }

  run<T>(work: Work<T>): Awaitable<T> {
    const isUnseen = this.#source.interceptors.length === 0;
    const executor = (isUnseen && this.#spare) || this.#make();
    this.#spare = undefined;
    let outcome: Awaitable<T>;
    try {
      outcome = work(executor);
    } catch (error) {
      outcome = Promise.reject(error);
    }
    if (outcome instanceof Promise) return closeAfter(outcome, executor);
    if (isUnseen && executor.isAsNew) {
      this.#spare = executor;
      return outcome;
    }
    const closing = closeExecutor(executor);
    return closing ? giveAfter(closing, outcome) : outcome;
  }

  lease(): Lease {
    const executor = this.#make();
    return { run: (work) => work(executor), end: () => closeExecutor(executor) };
  }

  pinned(): Lane {
    return this;
  }

  #make(mode = this.#alone, isBatch = false, selectLater = this.#selectLater): SessionExecutor {
    if (this.#isClosed) throw new ClosedError('The factory is closed.');
    if (this.#source.makeExecutor) return this.#source.makeExecutor(mode, isBatch, selectLater);
    throw new ConfigurationError('The configuration has no environment, so statements cannot be run.');
  }
}
