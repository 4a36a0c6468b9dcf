import { ParameterError } from '@tybatis/core';
import { type Page, type PageOptions, selectPage } from '@tybatis/plugin-pagination';
import { type Call, list } from './java-method.js';

/** What stands for MyBatis-Plus's Page. `size` is 10 by default, and a negative one asks for all rows. */
export interface PageArgument extends Partial<PageOptions> {
  /** Another name for `page`. */
  readonly current?: number | string;
  /** Another name for `count`. */
  readonly searchCount?: boolean;
}

const DEFAULT_SIZE = 10;

/** Undefined if all rows are wanted. */
export function pageOptionsOf(given: PageArgument | null | undefined): PageOptions | undefined {
  if (given === null || given === undefined) return undefined;
  if (typeof given !== 'object') throw new ParameterError('A page is an object such as { current: 1, size: 10 }.');
  if ('orders' in given && Object(given.orders).length > 0)
    throw new ParameterError("A page's `orders` are not read. Give it `sort` and `sortable`.");
  const { current, size, sort, sortable, maxSize, clamp, eagerCount, signal, timeout, primary } = given;
  if (Number(size) < 0) return undefined;
  const page = given.page ?? (Number(current) < 1 ? 1 : current);
  const count = given.count ?? given.searchCount;
  const options = { page, count, sort, sortable, maxSize, clamp, eagerCount, signal, timeout, primary };
  const entries = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...Object.fromEntries(entries), size: size ?? DEFAULT_SIZE };
}

export function pageOfAll<T>(items: T[]): Page<T> {
  return { items, total: items.length, page: 1, size: items.length, pages: Math.min(items.length, 1) };
}

/** As in Java, a page that was not counted has a total of 0. */
export function withTotal<T>(page: Page<T, number | null>): Page<T> {
  return { ...page, total: page.total ?? 0, pages: page.pages ?? 0 };
}

/** PageHelper reads a RowBounds as a page. */
function pageOfBounds({ options, statementId }: Call): PageOptions | undefined {
  const { offset = 0, limit = Number.POSITIVE_INFINITY } = options ?? {};
  if (offset % limit !== 0)
    throw new ParameterError("A page's offset must be a multiple of its limit.", { statementId });
  return Number.isFinite(limit) ? { page: offset / limit + 1, size: limit } : undefined;
}

async function read(call: Call, given: unknown, changes?: Partial<PageOptions>): Promise<Page<unknown>> {
  const options = pageOptionsOf(given as PageArgument | undefined) ?? pageOfBounds(call);
  if (!options) return pageOfAll(await list(call));
  const all = { signal: call.options?.signal, ...options, ...changes };
  const page = await selectPage(call.runner, call.statementId, call.parameter, all);
  return withTotal({ ...page, items: page.items.map(call.convert) });
}

/** The method gives the page that its argument at this position asks for. */
export const pageAt = (position: number) => (call: Call) => read(call, call.args[position]);

/** The method gives that page's items. */
export const pageItemsAt = (position: number) => async (call: Call) =>
  (await read(call, call.args[position], { count: false })).items;

const isPage = (value: unknown): value is PageArgument =>
  typeof value === 'object' && value !== null && 'size' in value && ('current' in value || 'page' in value);

/** As in MyBatis-Plus, a page among the values of the method's one Map cuts the list, and is told the total. */
export async function pageItemsOfMap(call: Call): Promise<unknown[]> {
  const [map] = call.args;
  const given = (map instanceof Map ? [...map.values()] : Object.values(map ?? {})).find(isPage);
  if (!given) return list(call);
  const { items, total } = await read(call, given);
  Reflect.set(given, 'total', total);
  return items;
}
