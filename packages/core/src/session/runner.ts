import type { MapperBinding } from '../binding/mapper-binding.js';
import { ParameterError } from '../errors/usage-errors.js';
import { compilePath, propertyReader } from '../expression/index.js';
import type { Configuration } from '../model/configuration.js';
import type { MapperClass } from '../model/definitions.js';
import { type BatchResult, type CallOptions, type Executor, NO_OPTIONS } from '../model/handlers.js';
import { inStatement, type MappedStatement } from '../model/mapped-statement.js';
import { onlyResult, optionsForOne } from '../model/only-result.js';
import { ParameterSnapshot } from '../model/parameter-snapshot.js';
import { isJoined, type ResultMap } from '../model/result-map.js';
import type { Cursor, ResultHandler, SqlRunner, StatementRef } from '../model/sql-runner.js';
import { type Awaitable, andFinally, andThen, promised } from '../support/awaitable.js';
import { runInBatch } from './batch-lane.js';
import { createCursor } from './cursor.js';
import type { Lane, Work } from './lane.js';
import { checkCallOptions } from './options.js';

/** Where a runner finds what its callers name. */
export interface Mappers {
  statement(id: string): MappedStatement;
  binding(type: MapperClass): MapperBinding;
}

async function awaitOnlyResult(results: Promise<unknown[]>, statement: MappedStatement): Promise<unknown> {
  return onlyResult(await results, statement);
}

type Method<T> = (
  executor: Executor,
  statement: MappedStatement,
  parameter: unknown,
  options: CallOptions,
) => Awaitable<T>;

const selectList: Method<unknown[]> = (executor, statement, parameter, options) =>
  executor.query(statement, parameter, options);
const selectOne: Method<unknown> = (executor, statement, parameter, options) => {
  const results = executor.query(statement, parameter, optionsForOne(options));
  return results instanceof Promise ? awaitOnlyResult(results, statement) : onlyResult(results, statement);
};
const update: Method<number> = (executor, statement, parameter, options) =>
  executor.update(statement, parameter, options);

/** For a call that may wait its turn, during which the caller may reuse the parameter. */
function runAsItWas<T>(
  lane: Lane,
  method: Method<T>,
  statement: MappedStatement,
  parameter: unknown,
  given: CallOptions,
): Awaitable<T> {
  // An interceptor that passed the group on to a call of its own would wait for itself.
  const { group, ...ungrouped } = given;
  const options = group ? ungrouped : given;
  const select = method === update ? undefined : statement;
  const snapshot = new ParameterSnapshot(parameter, statement);
  const work: Work<T> = (executor) => snapshot.use((asItWas) => method(executor, statement, asItWas, options));
  return andFinally(
    () => lane.run(work, options.signal, select, select && group),
    () => snapshot.discard(),
  );
}

function keyedBy(mapKey: string): (results: unknown[]) => Map<unknown, unknown> {
  const { root, rest = (value: unknown) => value } = compilePath(mapKey);
  const read = propertyReader(root);
  return (results) => {
    const sample = results.find(Boolean);
    if (sample && !(root in Object(sample)) && read(sample) === null) {
      throw new ParameterError(
        `The results have no property '${root}' to key by. They have: ${Object.keys(sample).join(', ')}.`,
      );
    }
    return new Map(results.map((result) => [rest(read(result)), result]));
  };
}

/** Checks a call, and sends it down a lane to its executor. */
export abstract class Runner implements SqlRunner {
  readonly configuration: Configuration;
  readonly #mappers: Mappers;
  readonly #lane: Lane;
  #bound: Map<MapperClass, object> | undefined;

  constructor(configuration: Configuration, mappers: Mappers, lane: Lane) {
    this.configuration = configuration;
    this.#mappers = mappers;
    this.#lane = lane;
  }

  selectOne<T = unknown>(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<T | null> {
    return this.#call(selectOne, statement, parameter, options) as Promise<T | null>;
  }

  selectList<T = unknown>(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<T[]> {
    return this.#call(selectList, statement, parameter, options) as Promise<T[]>;
  }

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
    const keyed = keyedBy(mapKey);
    return this.#call((...call) => andThen(selectList(...call), keyed), statement, parameter, options);
  }

  selectCursor<T = unknown>(
    statement: StatementRef,
    parameter?: unknown,
    options: CallOptions = NO_OPTIONS,
  ): Cursor<T> {
    const lane = this.#lane.pinned();
    let open: (executor: Executor) => Awaitable<AsyncIterable<unknown>>;
    try {
      const mapped = this.#resolve(statement, options);
      const snapshot = new ParameterSnapshot(parameter, mapped, false);
      open = (executor) => snapshot.use((asItWas) => executor.queryCursor(mapped, asItWas, options));
    } catch (error) {
      open = () => Promise.reject(error);
    }
    return createCursor(async function* () {
      const lease = lane.lease();
      try {
        yield* (await lease.run(open)) as AsyncIterable<T>;
      } finally {
        await lease.end();
      }
    });
  }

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
      this.configuration.settings.safeResultHandlerEnabled &&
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

  insert(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<number> {
    return this.update(statement, parameter, options);
  }

  update(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<number> {
    return this.#call(update, statement, parameter, options);
  }

  delete(statement: StatementRef, parameter?: unknown, options?: CallOptions): Promise<number> {
    return this.update(statement, parameter, options);
  }

  flushStatements(): Promise<BatchResult[]> {
    return promised(() => this.#lane.run((executor) => executor.flushStatements()));
  }

  getMapper<T extends object>(type: MapperClass<T>): T {
    this.#bound ??= new Map();
    if (!this.#bound.has(type)) {
      const mapper = this.#mappers
        .binding(type)
        .create(this, this.configuration, (work, signal) => this.#inBatch(work, signal));
      this.#bound.set(type, mapper);
    }
    return this.#bound.get(type) as T;
  }

  #inBatch<T>(work: (runner: SqlRunner) => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    return runInBatch(this.#lane, (lane) => work(new BatchRunner(this.configuration, this.#mappers, lane)), signal);
  }

  #call<T>(method: Method<T>, statement: StatementRef, parameter: unknown, options = NO_OPTIONS): Promise<T> {
    try {
      const mapped = this.#resolve(statement, options);
      const lane = this.#lane.pinned();
      if (options.group || (lane.mayWait && typeof parameter === 'object'))
        return Promise.resolve(runAsItWas(lane, method, mapped, parameter, options));
      const work: Work<T> = (executor) => method(executor, mapped, parameter, options);
      return Promise.resolve(lane.run(work, options.signal, method === update ? undefined : mapped));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #resolve(statement: StatementRef, options: CallOptions): MappedStatement {
    if (options !== NO_OPTIONS) checkCallOptions(options);
    return typeof statement === 'object' && statement ? statement : this.#mappers.statement(statement);
  }
}

class BatchRunner extends Runner {}
