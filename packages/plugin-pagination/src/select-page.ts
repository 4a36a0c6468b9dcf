import type { SqlRunner, StatementRef } from '@tybatis/core';
import type { Call } from './call.js';
import type { Page, PageOptions } from './page.js';
import { pagerOf } from './pager.js';
import { countingNumber, readRequest } from './request.js';
import { runFor, wholeNumber } from './serve.js';
import { readSort, sorted } from './sort.js';

/** What the statement's `_COUNT` statement gives, if it has one. */
async function declaredTotal(call: Call): Promise<number | undefined> {
  const id = `${call.statement.id}_COUNT`;
  if (!call.configuration.hasStatement(id)) return undefined;
  const statement = call.configuration.getMappedStatement(id);
  const results = await runFor(call, 'count', statement, (answer) => wholeNumber(answer) !== undefined);
  return wholeNumber(results) ?? call.refuse(`${id} must give one whole number.`);
}

/** One page of a statement's results, and their total. Over a joined result map, both are of parents. */
export function selectPage<T = unknown>(
  runner: SqlRunner,
  statement: StatementRef,
  parameter: unknown,
  options: PageOptions & { readonly count?: true },
): Promise<Page<T>>;
export function selectPage<T = unknown>(
  runner: SqlRunner,
  statement: StatementRef,
  parameter: unknown,
  options: PageOptions,
): Promise<Page<T, number | null>>;
export async function selectPage(
  runner: SqlRunner,
  statement: StatementRef,
  parameter: unknown,
  options: PageOptions,
): Promise<Page<unknown, number | null>> {
  const { call, size, defaults } = readRequest(runner, statement, parameter, options);
  let page = countingNumber(call, 'page', options.page ?? 1);
  const offset = (): number => (page - 1) * size;
  if (!Number.isSafeInteger(offset())) call.refuse('page is too large for this size.');
  const pager = await pagerOf(sorted(call, readSort(call, options), true));
  const count = async (): Promise<number> => (await declaredTotal(call)) ?? pager.total();

  let { items, length } = await pager.items({ offset: offset(), limit: size });
  const isPastEnd = length === 0 && page > 1;
  let total = length < size && !isPastEnd ? offset() + length : undefined;
  if (isPastEnd && (options.clamp ?? defaults.clamp)) {
    total = await count();
    page = Math.min(page, Math.max(1, Math.ceil(total / size)));
    if (total > 0) ({ items } = await pager.items({ offset: offset(), limit: size }));
  }
  if (options.count === false) return { items, total: null, page, size, pages: null };
  total ??= await count();
  return { items, total, page, size, pages: Math.ceil(total / size) };
}
