import type { CallOptions, SqlRunner, StatementRef } from '@tybatis/core';
import { Call } from './call.js';
import type { PageOptions, PaginationProperties } from './page.js';
import { PaginationInterceptor } from './pagination-interceptor.js';

export function countingNumber(call: Call, name: string, given: unknown): number {
  const value = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 1) return value;
  return call.refuse(`${name} must be a whole number, 1 or more.`);
}

/** What both kinds of paging start from. */
export function readRequest(
  runner: SqlRunner,
  statement: StatementRef,
  parameter: unknown,
  options: PageOptions | undefined,
  shared?: Pick<CallOptions, 'group'>,
): { call: Call; size: number; defaults: PaginationProperties } {
  const { configuration } = runner;
  const { signal, timeout, primary } = options ?? {};
  const mapped = typeof statement === 'string' ? configuration.getMappedStatement(statement) : statement;
  const call = new Call(configuration, mapped, parameter, (each, value, bounds) =>
    runner.selectList(each, value, { signal, timeout, primary, ...shared, ...bounds }),
  );
  if (mapped.sqlCommandType !== 'SELECT' || mapped.resultMaps.length > 1)
    call.refuse('Only a select with one result map can be paged.');
  const defaults = configuration.interceptors.findLast((each) => each instanceof PaginationInterceptor)?.defaults ?? {};
  const maxSize = countingNumber(call, 'maxSize', options?.maxSize ?? defaults.maxSize ?? Number.MAX_SAFE_INTEGER);
  return { call, size: Math.min(countingNumber(call, 'size', options?.size), maxSize), defaults };
}
