import { ClosedError, ParameterError } from '../errors/usage-errors.js';
import type { SessionExecutor } from '../executor/session-executor.js';
import { type Awaitable, promised } from '../support/awaitable.js';
import { CallQueue } from '../support/call-queue.js';
import { closeExecutor, type Executors, selectLaterIn } from './executors.js';
import type { Lane, Lease, Work } from './lane.js';
import type { SessionOptions } from './options.js';
import { SqlRunner } from './sql-runner.js';

class SessionLane implements Lane {
  readonly #executor: SessionExecutor;
  readonly #queue = new CallQueue();
  #closing: Promise<void> | undefined;

  constructor(executors: Executors, ambient: Lane, { autoCommit, isolation, readOnly, executorType }: SessionOptions) {
    if (autoCommit && (isolation || readOnly)) {
      throw new ParameterError('isolation and readOnly describe a transaction, so they cannot go with autoCommit.');
    }
    const selectLater = selectLaterIn(() => (this.#closing ? ambient : this));
    this.#executor = executors.create(autoCommit ? undefined : { isolation, readOnly }, executorType, selectLater);
  }

  run<T, A>(work: Work<T, A>, argument?: A): Awaitable<T> {
    if (this.#closing) throw new ClosedError('The session is closed.');
    return this.#queue.run(() => work(this.#executor, argument as A));
  }

  lease(): Lease {
    return { run: (work) => this.run(work), end() {} };
  }

  pinned(): Lane {
    return this;
  }

  close(): Promise<void> {
    this.#closing ??= promised(() => this.run(closeExecutor));
    return this.#closing;
  }
}

/** A unit of work on one connection, which it takes with its first statement. Concurrent calls queue, in order. */
export class SqlSession extends SqlRunner implements AsyncDisposable {
  readonly #lane: SessionLane;

  /** @internal */
  constructor(executors: Executors, ambient: Lane, options: SessionOptions) {
    const lane = new SessionLane(executors, ambient, options);
    super(executors.runtime.configuration, lane);
    this.#lane = lane;
  }

  /** Rejects unless everything since the last commit was kept. */
  commit(): Promise<void> {
    return promised(() => this.#lane.run((executor) => executor.commit()));
  }

  rollback(): Promise<void> {
    return promised(() => this.#lane.run((executor) => executor.rollback()));
  }

  /** Forgets the selects that the session has cached. */
  clearCache(): Promise<void> {
    return promised(() => this.#lane.run((executor) => executor.caches?.clearLocal()));
  }

  /** Waits for the calls under way, and rolls back what is not committed. */
  close(): Promise<void> {
    return this.#lane.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
