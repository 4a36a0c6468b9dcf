import { ClosedError, ParameterError } from '../errors/usage-errors.js';
import type { SessionExecutor } from '../executor/session-executor.js';
import type { Configuration } from '../model/configuration.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { type Awaitable, promised } from '../support/awaitable.js';
import type { AmbientLane } from './ambient-lane.js';
import { closeExecutor, selectLaterIn } from './executors.js';
import type { Lane, Lease, Work } from './lane.js';
import type { SessionOptions } from './options.js';
import { type Mappers, Runner } from './runner.js';
import { Turns } from './turns.js';

class SessionLane implements Lane {
  readonly #executor: SessionExecutor;
  readonly #turns: Turns;
  #closing: Promise<void> | undefined;

  constructor(ambient: AmbientLane, { autoCommit, isolation, readOnly, executorType }: SessionOptions) {
    if (autoCommit && (isolation || readOnly)) {
      throw new ParameterError('isolation and readOnly describe a transaction, so they cannot go with autoCommit.');
    }
    const selectLater = selectLaterIn(() => (this.#closing ? ambient : this));
    this.#executor = ambient.executors.create(
      autoCommit ? undefined : { isolation, readOnly },
      executorType,
      selectLater,
    );
    this.#turns = new Turns(this.#executor);
  }

  get mayWait(): boolean {
    return !this.#turns.isIdle;
  }

  run<T>(work: Work<T>, signal?: AbortSignal, select?: MappedStatement): Awaitable<T> {
    if (this.#closing) throw new ClosedError('The session is closed.');
    return this.#turns.call(work, signal, select);
  }

  lease(): Lease {
    return { run: (work) => this.run(work), end() {} };
  }

  pinned(): Lane {
    return this;
  }

  close(): Promise<void> {
    this.#closing ??= promised(() => this.#turns.afterAll(() => closeExecutor(this.#executor)));
    return this.#closing;
  }
}

/** A unit of work on one connection, which it takes with its first statement. Concurrent calls queue, in order. */
export class SqlSession extends Runner implements AsyncDisposable {
  readonly #lane: SessionLane;

  /** @internal */
  constructor(configuration: Configuration, mappers: Mappers, ambient: AmbientLane, options: SessionOptions) {
    const lane = new SessionLane(ambient, options);
    super(configuration, mappers, lane);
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
    return promised(() => this.#lane.run((executor) => executor.caches.clearLocal()));
  }

  /** Waits for the calls under way, and rolls back what is not committed. */
  close(): Promise<void> {
    return this.#lane.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
