import { type Attributes, type Histogram, type Span, SpanKind, SpanStatusCode, type Tracer } from '@opentelemetry/api';
import { DatabaseError, type Logger } from '@tybatis/core';

export interface Instruments {
  readonly tracer: Tracer;
  readonly duration: Histogram;
  readonly logger: Logger;
  readonly slowMs: number | undefined;
}

/** What is sent: one statement, or a batch. */
export interface Operation {
  readonly name: string;
  readonly text: string;
  /** For both the span and the histogram. */
  readonly attributes: Attributes;
  readonly batchSize?: number;
}

/** The conventions ask for MySQL's error number, which its client's error has. A socket's `errno` is negative. */
function statusOf({ cause, code }: DatabaseError, system: unknown): string | undefined {
  const errno =
    system === 'mysql' || system === 'mariadb' ? (cause as { errno?: unknown } | undefined)?.errno : undefined;
  return typeof errno === 'number' && errno > 0 ? String(errno) : code;
}

/** An error's message may quote the statement, and its cause may quote values, so neither is recorded. */
function attributesOf(error: unknown, system: unknown): Attributes {
  const code = error instanceof DatabaseError ? statusOf(error, system) : undefined;
  return {
    'error.type': error instanceof Error ? error.constructor.name : '_OTHER',
    ...(code !== undefined && { 'db.response.status_code': code }),
  };
}

/** One operation under way. Only its first `end` or `fail` counts. */
export class Measurement {
  rows: number | undefined;
  /** The time that a cursor spent with its reader, which does not make the statement slow. */
  idleMs = 0;
  readonly #instruments: Instruments;
  readonly #operation: Operation;
  readonly #start: number;
  #span: Span | undefined;

  constructor(instruments: Instruments, operation: Operation, since?: number) {
    this.#instruments = instruments;
    this.#operation = operation;
    this.#start = since ?? performance.now();
    const { name, text, attributes, batchSize = 1 } = operation;
    this.#span = instruments.tracer.startSpan(name, {
      kind: SpanKind.CLIENT,
      startTime: since,
      attributes: {
        ...attributes,
        'db.query.text': text,
        ...(batchSize > 1 && { 'db.operation.batch.size': batchSize }),
      },
    });
  }

  end(): void {
    this.#finish(undefined);
  }

  /** Records the error, and throws it on. */
  fail(error: unknown): never {
    this.#finish(attributesOf(error, this.#operation.attributes['db.system.name']));
    throw error;
  }

  #finish(failure: Attributes | undefined): void {
    const span = this.#span;
    if (!span) return;
    this.#span = undefined;
    const { duration, logger, slowMs } = this.#instruments;
    const { name, text, attributes } = this.#operation;
    const elapsed = performance.now() - this.#start;
    if (this.rows !== undefined) span.setAttribute('db.response.returned_rows', this.rows);
    if (failure) span.setAttributes(failure).setStatus({ code: SpanStatusCode.ERROR });
    span.end();
    duration.record(elapsed / 1000, { ...attributes, ...failure });

    if (slowMs === undefined || elapsed - this.idleMs < slowMs) return;
    const ms = Math.round(elapsed - this.idleMs);
    logger.warn({ statement: name, sql: text, ms, rows: this.rows }, `${name} took ${ms} ms: ${text}`);
  }
}
