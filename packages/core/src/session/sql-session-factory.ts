import { type Configuration, runtimeOf } from '../config/configuration.js';
import type { Awaitable } from '../support/awaitable.js';
import { AmbientLane, type TransactionOptions } from './ambient-lane.js';
import { SqlRunner } from './sql-runner.js';
import { type SessionOptions, SqlSession } from './sql-session.js';

/** The way in. Its calls join the current transaction, or else run alone and commit. Keep one, and share it. */
export class SqlSessionFactory extends SqlRunner implements AsyncDisposable {
  readonly #lane: AmbientLane;
  #closing: Promise<void> | undefined;

  /** Compiles the mappers, and opens no connection. */
  constructor(configuration: Configuration) {
    const runtime = runtimeOf(configuration);
    runtime.mappers.link();
    const lane = new AmbientLane(runtime);
    super(configuration, lane);
    this.#lane = lane;
  }

  openSession(options: SessionOptions = {}): SqlSession {
    return new SqlSession(this.#lane.executors, this.#lane, options);
  }

  /**
   * Commits when `callback` resolves, and rolls back when it rejects. The factory's calls and mappers join it from
   * anywhere inside the callback. Inside another transaction, it is a savepoint.
   */
  transaction<T>(callback: () => Awaitable<T>, options: TransactionOptions = {}): Promise<T> {
    return this.#lane.transaction(callback, options);
  }

  /** Closes the data source. */
  close(): Promise<void> {
    this.#lane.executors.isClosed = true;
    this.#closing ??= Promise.resolve(this.configuration.environment?.dataSource.close());
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
