import { Executor, type Interceptor, ResultSetHandler, type Signature, StatementHandler } from '@tybatis/core';
import { PaginationInterceptor } from '@tybatis/plugin-pagination';
import { TenantInterceptor, WriteGuardInterceptor, withTenant } from '@tybatis/plugin-sql-rewrite';
import type { Arena } from './arena.js';
import { openFactory } from './contenders/tybatis.js';
import { checkAnswers, type Method, type Task, timesAsLong } from './measure.js';
import { ROWS } from './work.js';

function passThrough(type: Signature['type'], method: string): Interceptor {
  return { signatures: [{ type, method }], intercept: (invocation) => invocation.proceed() };
}

/** The time that some plugins add to a read by key, as a share of it. */
async function costOf(plugins: Interceptor[], arena: Arena, method: Method): Promise<number> {
  await using bare = await openFactory(await arena.createDataSource());
  await using plugged = await openFactory(await arena.createDataSource(), plugins);
  const base: Task = (i) => bare.selectOne('bench.byKey', i % ROWS);
  const other: Task = (i) => plugged.selectOne('bench.byKey', i % ROWS);
  await checkAnswers({ base, other });
  return (await timesAsLong(base, other, method)) - 1;
}

export function measureInterceptors(arena: Arena, method: Method): Promise<number> {
  const plugins = [
    passThrough(Executor, 'query'),
    passThrough(StatementHandler, 'prepare'),
    passThrough(ResultSetHandler, 'handleResultSets'),
  ];
  return costOf(plugins, arena, method);
}

/** The speed of a read by key with the plugins that most applications have, as a share of that without. */
export async function measureUsualPlugins(arena: Arena, method: Method): Promise<number> {
  return 1 / (1 + (await costOf([new PaginationInterceptor(), new WriteGuardInterceptor()], arena, method)));
}

/** It turns AsyncLocalStorage on for the rest of the process. */
export function measureTenantFilter(arena: Arena, method: Method): Promise<number> {
  return withTenant(1, () => costOf([new TenantInterceptor()], arena, method));
}
