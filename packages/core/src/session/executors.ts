import { AsyncResource } from 'node:async_hooks';
import type { BeginOptions } from '../driver/connection.js';
import { ClosedError, ConfigurationError } from '../errors/usage-errors.js';
import type { MakeExecutor } from '../executor/executor-maker.js';
import { SessionExecutor } from '../executor/session-executor.js';
import type { Environment } from '../model/configuration.js';
import { type MappedStatement, selectsMore } from '../model/mapped-statement.js';
import type { Settings } from '../model/settings.js';
import type { SelectRunner } from '../results/nested-selects.js';
import { type Awaitable, promised } from '../support/awaitable.js';
import type { TransactionMode } from '../transaction/transaction-mode.js';
import type { Lane, Lease, Work } from './lane.js';
import { Turns } from './turns.js';

/** Lazy properties load in the lane of the moment when they are awaited, but in the context of the call that made them. */
export function selectLaterIn(lane: () => Lane): SelectRunner['later'] {
  return (statement, parameter, siblings) => {
    // One with selects of its own would keep the others waiting, where the pool could serve them.
    const group = selectsMore(statement) ? undefined : siblings;
    const context = new AsyncResource('TybatisLazyLoad');
    return () => {
      const pinned = lane().pinned();
      return context.runInAsyncScope(() =>
        promised(() => pinned.run((executor) => executor.query(statement, parameter), undefined, statement, group)),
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
  readonly settings: Pick<Settings, 'defaultExecutorType' | 'defaultStatementTimeout' | 'pipelining'>;
}

/** Makes a factory's executors. As a lane, it gives each call an executor of its own, whose statements commit. */
export class Executors implements Lane {
  readonly mayWait = false;
  readonly #source: ExecutorSource;
  readonly #alone: TransactionMode;
  readonly #selectLater: SelectRunner['later'];
  /** An executor whose read was answered at once, and which no interceptor saw, serves the next call too. */
  #spare: SessionExecutor | undefined;
  /** The executors of the groups that have calls under way. */
  readonly #groups = new Map<object, { readonly executor: SessionExecutor; readonly turns: Turns; calls: number }>();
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
      pipelines: source.settings.pipelining && environment?.dataSource.dialect?.pipelines === true,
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

  run<T>(work: Work<T>, signal?: AbortSignal, select?: MappedStatement, group?: object): Awaitable<T> {
    if (group && this.#alone.pipelines) return this.#runInGroup(group, (turns) => turns.call(work, signal, select));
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

  async #runInGroup<T>(group: object, call: (turns: Turns) => Awaitable<T>): Promise<T> {
    let shared = this.#groups.get(group);
    if (!shared) {
      const executor = this.#make();
      shared = { executor, turns: new Turns(executor), calls: 0 };
      this.#groups.set(group, shared);
    }
    shared.calls++;
    try {
      return await call(shared.turns);
    } finally {
      if (--shared.calls === 0 && this.#groups.delete(group)) await closeExecutor(shared.executor);
    }
  }

  #make(mode = this.#alone, isBatch = false, selectLater = this.#selectLater): SessionExecutor {
    if (this.#isClosed) throw new ClosedError('The factory is closed.');
    if (this.#source.makeExecutor) return this.#source.makeExecutor(mode, isBatch, selectLater);
    throw new ConfigurationError('The configuration has no environment, so statements cannot be run.');
  }
}
