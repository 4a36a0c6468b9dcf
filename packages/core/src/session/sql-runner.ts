import type { MapperClass } from '../binding/mapper-decorators.js';
import { type Configuration, runtimeOf } from '../config/configuration.js';
import type { Runtime } from '../config/runtime.js';
import { ParameterError, TooManyResultsError } from '../errors/usage-errors.js';
import type { Finish } from '../executor/direct-select.js';
import { NO_OPTIONS } from '../executor/session-executor.js';
import { compilePath, propertyReader } from '../expression/index.js';
import { inStatement, type MappedStatement } from '../mapping/mapped-statement.js';
import { isJoined, type ResultMap } from '../mapping/result-map.js';
import type { BatchResult, CallOptions } from '../plugin/targets.js';
import { promised, thenWith } from '../support/awaitable.js';
import { type Cursor, createCursor } from './cursor.js';
import type { Lane, Work } from './lane.js';
import { checkCallOptions } from './options.js';

/** A statement's full id, its short id if no other has it, or the statement itself. */
export type StatementRef = string | MappedStatement;

export interface ResultContext {
  /** How many results the handler has been given, this one included. */
  readonly resultCount: number;
  /** Reads no more rows. */
  stop(): void;
}

/** Gets each result of `select`. If it gives a promise, the next result waits for it. */
export type ResultHandler<T> = (result: T, context: ResultContext) => unknown;

interface Request {
  readonly statement: MappedStatement;
  readonly parameter: unknown;
  readonly options: CallOptions;
  readonly finish: Finish<unknown>;
}

const query: Work<unknown, Request> = (executor, { statement, parameter, options, finish }) =>
  thenWith(executor.query(statement, parameter, options), finish, statement);
const write: Work<number, Request> = (executor, { statement, parameter, options }) =>
  executor.update(statement, parameter, options);

function allResults(results: unknown[]): unknown[] {
  return results;
}

function onlyResult(results: unknown[], statement: MappedStatement): unknown {
  if (results.length <= 1) return results[0] ?? null;
  throw inStatement(
    new TooManyResultsError(`One result or none was expected, but there were ${results.length}.`),
    statement,
  );
}

/** The calls that a factory and a session share. */
export abstract class SqlRunner {
  readonly configuration: Configuration;
  readonly #runtime: Runtime;
  readonly #lane: Lane;
  #mappers: Map<MapperClass, object> | undefined;

  /** @internal */
  constructor(configuration: Configuration, lane: Lane) {
    this.configuration = configuration;
    this.#runtime = runtimeOf(configuration);
    this.#lane = lane;
  }

  /** The one result, or null. Rejects with `TooManyResultsError` if there are more. */
  selectOne<T = unknown>(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<T | null> {
    return this.#call(query, statement, parameter, options, onlyResult) as Promise<T | null>;
  }

  selectList<T = unknown>(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<T[]> {
    return this.#call(query, statement, parameter, options) as Promise<T[]>;
  }

  /** The results by the value of their `mapKey` property. Of two with one key, the later stays. */
  selectMap<K = unknown, T = unknown>(statement: StatementRef, mapKey: string): Promise<Map<K, T>>;
  selectMap<K = unknown, T = unknown>(
    statement: StatementRef,
    parameter: unknown,
    mapKey: string,
    options?: CallOptions,
  ): Promise<Map<K, T>>;
  async selectMap(
    statement: StatementRef,
    second: unknown,
    third?: string,
    options?: CallOptions,
  ): Promise<Map<unknown, unknown>> {
    const [parameter, mapKey] = third === undefined ? [undefined, second] : [second, third];
    if (typeof mapKey !== 'string') throw new ParameterError('selectMap needs the name of the property to key by.');
    const { root, rest = (value: unknown) => value } = compilePath(mapKey);
    const read = propertyReader(root);
    const results = await this.selectList(statement, parameter, options);
    const sample = results.find(Boolean);
    if (sample && !(root in Object(sample)) && read(sample) === null) {
      throw new ParameterError(
        `The results have no property '${root}' to key by. They have: ${Object.keys(sample).join(', ')}.`,
      );
    }
    return new Map(results.map((result) => [rest(read(result)), result]));
  }

  /** Streams the results. Nothing runs until the first is read. */
  selectCursor<T = unknown>(
    statement: StatementRef,
    parameter?: unknown,
    options: CallOptions = NO_OPTIONS,
  ): Cursor<T> {
    const lane = this.#lane.pinned();
    const resolve = (): MappedStatement => this.#resolve(statement, options);
    return createCursor(async function* () {
      const mapped = resolve();
      const lease = lane.lease();
      try {
        yield* (await lease.run((executor) => executor.queryCursor(mapped, parameter, options))) as AsyncIterable<T>;
      } finally {
        await lease.end();
      }
    });
  }

  /** Streams the results into a callback. */
  select<T = unknown>(statement: StatementRef, handler: ResultHandler<T>): Promise<void>;
  select<T = unknown>(statement: StatementRef, parameter: unknown, handler: ResultHandler<T>): Promise<void>;
  select<T = unknown>(
    statement: StatementRef,
    parameter: unknown,
    options: CallOptions | undefined,
    handler: ResultHandler<T>,
  ): Promise<void>;
  async select(statement: StatementRef, ...rest: unknown[]): Promise<void> {
    const handler = rest.pop() as ResultHandler<unknown>;
    const [parameter, options] = rest as [unknown, CallOptions?];
    const mapped = this.#resolve(statement, options ?? NO_OPTIONS);
    if (typeof handler !== 'function')
      throw inStatement(new ParameterError('The last argument of select must be a callback.'), mapped);
    if (
      this.#runtime.settings.safeResultHandlerEnabled &&
      !mapped.resultOrdered &&
      isJoined(mapped.resultMaps[0] as ResultMap)
    ) {
      const message =
        'A joined result map can be streamed only with resultOrdered="true". Set safeResultHandlerEnabled=false to read all rows first.';
      throw inStatement(new ParameterError(message), mapped);
    }
    let isStopped = false;
    const context = {
      resultCount: 0,
      stop() {
        isStopped = true;
      },
    };
    for await (const result of this.selectCursor(mapped, parameter, options)) {
      context.resultCount++;
      await handler(result, context);
      if (isStopped) break;
    }
  }

  /** Resolves to the count of rows. */
  insert(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<number> {
    return this.update(statement, parameter, options);
  }

  /** Resolves to the count of matched rows. */
  update(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<number> {
    return this.#call(write, statement, parameter, options);
  }

  /** Resolves to the count of rows. */
  delete(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<number> {
    return this.update(statement, parameter, options);
  }

  /** Sends the writes that a BATCH session or transaction holds. */
  flushStatements(): Promise<BatchResult[]> {
    return promised(() => this.#lane.run((executor) => executor.flushStatements()));
  }

  /** The mapper, bound to this factory or session. */
  getMapper<T extends object>(type: MapperClass<T>): T {
    this.#mappers ??= new Map();
    if (!this.#mappers.has(type)) this.#mappers.set(type, this.#runtime.mappers.binding(type).create(this));
    return this.#mappers.get(type) as T;
  }

  #call<T>(
    work: Work<T, Request>,
    statement: StatementRef,
    parameter: unknown,
    options = NO_OPTIONS,
    finish: Finish<unknown> = allResults,
  ): Promise<T> {
    try {
      const mapped = this.#resolve(statement, options);
      const lane = this.#lane.pinned();
      const { direct } = lane;
      if (work === query && options === NO_OPTIONS && direct?.serves(mapped))
        return Promise.resolve(direct.run(mapped, parameter, finish) as T);
      return Promise.resolve(lane.run(work, { statement: mapped, parameter, options, finish }));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #resolve(statement: StatementRef, options: CallOptions): MappedStatement {
    if (options !== NO_OPTIONS) checkCallOptions(options);
    return typeof statement === 'object' && statement ? statement : this.#runtime.mappers.catalog.statement(statement);
  }
}
