// Kept in the declarations, so that a user's tsconfig needs neither `lib` nor `types` for them.
/// <reference lib="esnext.disposable" preserve="true" />
/// <reference types="node" preserve="true" />

import type { Regions } from '../cache/regions.js';
import type { Configuration } from '../model/configuration.js';
import type { Warn } from '../model/logger.js';
import type { Awaitable } from '../support/awaitable.js';
import { AmbientLane } from './ambient-lane.js';
import type { ExecutorSource } from './executors.js';
import { checkOptions, type SessionOptions, type TransactionOptions } from './options.js';
import { type Mappers, Runner } from './runner.js';
import { SqlSession } from './sql-session.js';

/** What a factory is put together from. */
export interface FactoryParts extends ExecutorSource {
  readonly mappers: Mappers;
  readonly regions: Pick<Regions, 'invalidate' | 'close'>;
  readonly warn: Warn;
}

/** A `SqlSessionFactory`, given its parts. */
export class Factory extends Runner implements AsyncDisposable {
  readonly #lane: AmbientLane;
  readonly #mappers: Mappers;
  readonly #regions: FactoryParts['regions'];
  #closing: Promise<void> | undefined;

  constructor(configuration: Configuration, { mappers, regions, warn, ...source }: FactoryParts) {
    const lane = new AmbientLane(source, warn);
    super(configuration, mappers, lane);
    this.#lane = lane;
    this.#mappers = mappers;
    this.#regions = regions;
  }

  openSession(options: SessionOptions = {}): SqlSession {
    checkOptions(options);
    this.#lane.checkSession(options);
    return new SqlSession(this.configuration, this.#mappers, this.#lane, options);
  }

  /**
   * Commits when `callback` resolves, and rolls back when it rejects. The factory's calls and mappers join it from
   * anywhere inside the callback. Inside another transaction, it is a savepoint. With `{ rollback: true }` it
   * resolves to the callback's value and keeps nothing.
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
    return this.#regions.invalidate(tables);
  }

  /** Closes the data source and the caches. */
  close(): Promise<void> {
    this.#lane.executors.close();
    this.#closing ??= Promise.resolve(this.configuration.environment?.dataSource.close()).finally(() =>
      this.#regions.close(),
    );
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
