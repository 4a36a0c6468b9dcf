// Kept in the declarations, so that a user's tsconfig needs neither `lib` nor `types` for them.
/// <reference lib="esnext.disposable" preserve="true" />
/// <reference types="node" preserve="true" />
import { type Configuration, runtimeOf } from '../config/configuration.js';
import type { Awaitable } from '../support/awaitable.js';
import { AmbientLane } from './ambient-lane.js';
import { checkOptions, type SessionOptions, type TransactionOptions } from './options.js';
import { SqlRunner } from './sql-runner.js';
import { SqlSession } from './sql-session.js';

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
    checkOptions(options);
    return new SqlSession(this.#lane.executors, this.#lane, options);
  }

  /**
   * Commits when `callback` resolves, and rolls back when it rejects. The factory's calls and mappers join it from
   * anywhere inside the callback. Inside another transaction, it is a savepoint.
   */
  transaction<T>(callback: () => Awaitable<T>, options: TransactionOptions = {}): Promise<T> {
    return this.#lane.transaction(callback, options);
  }

  /** Runs `callback` once the current transaction has committed, or now if there is none. If it fails, that is logged. */
  afterCommit(callback: () => unknown): void {
    this.#lane.afterCommit(callback);
  }

  /** Outdates the second-level entries that read these tables, or with none all entries: for writes that Tybatis did not make. */
  invalidateCaches(...tables: string[]): Promise<void> {
    const { regions } = this.#lane.executors.runtime;
    return regions.bump(tables.length > 0 ? tables.map((table) => regions.tableTag(table)) : [regions.allTag]);
  }

  /** Closes the data source and the caches. */
  close(): Promise<void> {
    this.#lane.executors.close();
    this.#closing ??= Promise.resolve(this.configuration.environment?.dataSource.close()).finally(() =>
      this.#lane.executors.runtime.regions.close(),
    );
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
