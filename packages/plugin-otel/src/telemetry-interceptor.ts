import { type Histogram, type MeterProvider, metrics, trace } from '@opentelemetry/api';
import {
  type BoundSql,
  Executor,
  type Interceptor,
  type Invocation,
  ResultSetHandler,
  Signature,
  StatementHandler,
} from '@tybatis/core';
import { describeSql } from './describe-sql.js';
import { HeldWrites } from './held-writes.js';
import { measureCursor } from './measure-cursor.js';
import { Measurement, type Operation } from './measurement.js';
import { serverOf } from './server-of.js';
import { readOptions, type TelemetryOptions } from './telemetry-options.js';

const SCOPE = '@tybatis/plugin-otel';
const BUCKETS = [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10];
const SYSTEMS: Readonly<Record<string, string>> = {
  PostgreSQL: 'postgresql',
  MySQL: 'mysql',
  MariaDB: 'mariadb',
  SQLite: 'sqlite',
};
/** Next to the database: innermost on the way there, and outermost on the way back. */
const NEAREST = 1000;

type Call =
  | Invocation<StatementHandler, 'query' | 'queryCursor' | 'update' | 'batch'>
  | Invocation<ResultSetHandler, 'handleResultSets' | 'handleCursorResultSets'>
  | Invocation<Executor, 'update' | 'flushStatements' | 'rollback'>;

function isOfExecutor(call: Call): call is Extract<Call, { target: Executor }> {
  return !('boundSql' in call.target);
}

/** Gives each statement a span, a point in a duration histogram and, if it is slow, a warning. */
export class TelemetryInterceptor implements Interceptor {
  static readonly name: string = 'TelemetryInterceptor';
  static readonly signatures: readonly Signature[] = [
    ...(['query', 'queryCursor', 'update', 'batch'] as const).map((method) =>
      Signature({ type: StatementHandler, method, priority: -NEAREST }),
    ),
    ...(['handleResultSets', 'handleCursorResultSets'] as const).map((method) =>
      Signature({ type: ResultSetHandler, method, priority: NEAREST }),
    ),
    ...(['update', 'flushStatements', 'rollback'] as const).map((method) =>
      Signature({ type: Executor, method, priority: -NEAREST }),
    ),
  ];

  #options: TelemetryOptions;
  readonly #running = new WeakMap<BoundSql, Measurement>();
  readonly #held = new WeakMap<Executor, HeldWrites>();
  readonly #histograms = new WeakMap<MeterProvider, Histogram>();

  constructor(options: TelemetryOptions = {}) {
    this.#options = readOptions(options);
  }

  setProperties(properties: Record<string, string>): void {
    this.#options = { ...this.#options, ...readOptions(properties) };
  }

  intercept(invocation: Invocation): Promise<unknown> {
    const call = invocation as Call;
    if (isOfExecutor(call)) return this.#onExecutor(call);
    const { executor, boundSql } = call.target;
    switch (call.method) {
      case 'handleResultSets': {
        // The database has answered: mapping and nested selects are no part of this statement.
        const measurement = this.#running.get(boundSql);
        if (measurement) measurement.rows = call.args[0].resultSets.reduce((sum, { rows }) => sum + rows.length, 0);
        measurement?.end();
        return call.proceed();
      }
      case 'handleCursorResultSets': {
        const measurement = this.#running.get(boundSql);
        if (measurement) call.args = [measureCursor(call.args[0], measurement)];
        return call.proceed();
      }
      case 'batch':
        this.#heldBy(executor).add(this.#describe(call));
        return call.proceed();
      default: {
        this.#takeSent(executor)?.end();
        const measurement = this.#start(executor, this.#describe(call));
        this.#running.set(boundSql, measurement);
        return call.method === 'queryCursor'
          ? call.proceed().catch((error) => measurement.fail(error))
          : ending(measurement, call);
      }
    }
  }

  #onExecutor(call: Extract<Call, { target: Executor }>): Promise<unknown> {
    if (call.method === 'update') {
      const [{ keys, statementType }] = call.args;
      return keys?.selectKey || statementType === 'CALLABLE' ? this.#watchEarlySend(call) : call.proceed();
    }
    const batch = this.#held.get(call.target)?.take();
    return batch && call.method === 'flushStatements' ? ending(this.#start(call.target, batch), call) : call.proceed();
  }

  /** A `<selectKey>` or an OUT parameter sends the batch without a flush. The next statement shows that it has gone. */
  async #watchEarlySend(call: Invocation<Executor, 'update'>): Promise<number> {
    const held = this.#heldBy(call.target);
    held.sendingSince = performance.now();
    try {
      return await call.proceed();
    } catch (error) {
      if ((error as { batchIndex?: number } | undefined)?.batchIndex !== undefined)
        this.#takeSent(call.target)?.fail(error);
      throw error;
    } finally {
      held.sendingSince = undefined;
    }
  }

  #takeSent(executor: Executor): Measurement | undefined {
    const held = this.#held.get(executor);
    const batch = held?.take();
    return batch && this.#start(executor, batch, held?.sendingSince);
  }

  #heldBy(executor: Executor): HeldWrites {
    const held = this.#held.get(executor) ?? new HeldWrites();
    this.#held.set(executor, held);
    return held;
  }

  #describe({ target, args: [statement] }: Extract<Call, { target: StatementHandler }>): Operation {
    const { dialect, environment } = target.executor.configuration;
    const { namespace, serverAddress, serverPort } = { ...serverOf(environment?.dataSource), ...this.#options };
    const { text, attributes } = describeSql(statement.sql, dialect.syntax);
    return {
      name: statement.id,
      text,
      attributes: {
        'db.system.name': SYSTEMS[dialect.name] ?? 'other_sql',
        'db.query.summary': statement.id,
        ...(namespace && { 'db.namespace': namespace }),
        ...(serverAddress && { 'server.address': serverAddress }),
        ...(serverPort && { 'server.port': serverPort }),
        ...attributes,
      },
    };
  }

  #start({ configuration: { logger } }: Executor, operation: Operation, since?: number): Measurement {
    // Looked up each time, since the SDK may be registered after the configuration is built.
    const { tracerProvider = trace, meterProvider = metrics.getMeterProvider(), slowMs } = this.#options;
    let duration = this.#histograms.get(meterProvider);
    if (!duration) {
      duration = meterProvider.getMeter(SCOPE).createHistogram('db.client.operation.duration', {
        description: 'How long database operations take.',
        unit: 's',
        advice: { explicitBucketBoundaries: BUCKETS },
      });
      this.#histograms.set(meterProvider, duration);
    }
    return new Measurement({ tracer: tracerProvider.getTracer(SCOPE), duration, logger, slowMs }, operation, since);
  }
}

async function ending(measurement: Measurement, call: Call): Promise<unknown> {
  try {
    return await call.proceed();
  } catch (error) {
    return measurement.fail(error);
  } finally {
    measurement.end();
  }
}
