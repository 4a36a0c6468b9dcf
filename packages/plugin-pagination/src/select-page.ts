import type { SqlRunner, StatementRef } from '@tybatis/core';
import type { Call } from './call.js';
import { type ArgumentsWith, type ItemOf, type ListMethod, pagedCall } from './method-call.js';
import type { Page, PageOptions } from './page.js';
import { type Pager, pagerOf, type Slice } from './pager.js';
import { countingNumber, readRequest } from './request.js';
import { runFor, wholeNumber } from './serve.js';
import { readSort, sorted } from './sort.js';
import { sendsTogether, together } from './together.js';

/** What the statement's `_COUNT` statement gives, or else the database's count. */
async function countInDatabase(call: Call, pager: Pager): Promise<number | undefined> {
  const id = `${call.statement.id}_COUNT`;
  if (!call.configuration.hasStatement(id)) return pager.total();
  const statement = call.configuration.getMappedStatement(id);
  const results = await runFor(call, 'count', statement, (answer) => wholeNumber(answer) !== undefined);
  return wholeNumber(results) ?? call.refuse(`${id} must give one whole number.`);
}

/** Starts both. A select that may run nested selects lets no other pass until it ends, so it goes last. */
async function withCount(call: Call, items: () => Promise<Slice>, count: () => Promise<unknown>): Promise<Slice> {
  const counting = call.statement.isFlat ? undefined : count();
  const [slice] = await together([items(), counting ?? count()]);
  return slice;
}

/** One page of what a mapper's method gives. Its own arguments come first, and then the options. */
export function selectPage<Method extends ListMethod>(
  method: Method,
  ...args: ArgumentsWith<Method, PageOptions & { readonly count?: true }>
): Promise<Page<ItemOf<Method>>>;
export function selectPage<Method extends ListMethod>(
  method: Method,
  ...args: ArgumentsWith<Method, PageOptions>
): Promise<Page<ItemOf<Method>, number | null>>;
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
export async function selectPage(...args: unknown[]): Promise<Page<unknown, number | null>> {
  const [runner, statement, parameter, options] = pagedCall<PageOptions>(args);
  const shared = sendsTogether(runner.configuration) ? { group: {} } : undefined;
  const { call, size, defaults } = readRequest(runner, statement, parameter, options, shared);
  let page = countingNumber(call, 'page', options.page ?? 1);
  const offset = (): number => (page - 1) * size;
  if (!Number.isSafeInteger(offset())) call.refuse('page is too large for this size.');
  const pager = pagerOf(sorted(call, readSort(call, options), true));
  const read = (): Promise<Slice> => pager.items({ offset: offset(), limit: size });
  let counting: Promise<number | undefined> | undefined;
  const startCount = (): Promise<number | undefined> => {
    counting ??= countInDatabase(call, pager);
    return counting;
  };
  const count = async (): Promise<number> => (await startCount()) ?? pager.totalInMemory();

  const expectsCount = options.count !== false && (page > 1 || (options.eagerCount ?? defaults.eagerCount));
  // A select that locks is sent by itself, and its count must see what it waited for.
  const savesWait = shared && !pager.runsAlone && !call.rendered?.query.locking;
  let { items, length } = await (expectsCount && savesWait ? withCount(call, read, startCount) : read());
  const isPastEnd = length === 0 && page > 1;
  let total = length < size && !isPastEnd ? offset() + length : undefined;
  if (isPastEnd && (options.clamp ?? defaults.clamp)) {
    total = await count();
    page = Math.min(page, Math.max(1, Math.ceil(total / size)));
    if (total > 0) ({ items } = await read());
  }
  if (options.count === false) return { items, total: null, page, size, pages: null };
  total ??= await count();
  return { items, total, page, size, pages: Math.ceil(total / size) };
}
