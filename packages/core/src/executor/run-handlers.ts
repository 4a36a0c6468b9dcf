import type { Statement } from '../driver/connection.js';
import type { BoundSql } from '../mapping/bound-sql.js';
import { type Awaitable, thenWith } from '../support/awaitable.js';
import type { Handlers } from './handlers.js';

/** What a write resolves to while it waits in a batch. */
const COUNT_UNKNOWN = -1;

export type LastStep<T> = (ready: unknown, handlers: Handlers) => Awaitable<T>;

function prepare(rewritten: BoundSql | undefined, handlers: Handlers): Awaitable<void> {
  handlers.boundSql = rewritten ?? handlers.boundSql;
  return thenWith(handlers.prepare(), parameterize, handlers);
}

function parameterize(statement: Statement, handlers: Handlers): Awaitable<void> {
  handlers.statement = statement;
  return handlers.parameterize(statement);
}

/** Takes a call through every step before its statement is sent, and then through `last`. */
export function runHandlers<T>(handlers: Handlers, last: LastStep<T>): Awaitable<T> {
  const ready = thenWith(handlers.executor.rewrite(handlers.mappedStatement, handlers.boundSql), prepare, handlers);
  return thenWith(ready, last, handlers);
}

export function query(_ready: unknown, handlers: Handlers): Awaitable<unknown[]> {
  const { caches } = handlers.executor;
  const statement = handlers.statement as Statement;
  return caches ? caches.select(handlers, statement) : handlers.query(statement);
}

export function queryCursor(_ready: unknown, handlers: Handlers): Awaitable<AsyncIterable<unknown>> {
  return handlers.queryCursor(handlers.statement as Statement);
}

export function update(_ready: unknown, handlers: Handlers): Awaitable<number> {
  return handlers.update(handlers.statement as Statement);
}

export function addToBatch(_ready: unknown, handlers: Handlers): Awaitable<number> {
  return thenWith(handlers.batch(handlers.statement as Statement), countUnknown, undefined);
}

function countUnknown(): number {
  return COUNT_UNKNOWN;
}
