import type { SqlSessionFactory } from '@tybatis/core';
import type { Arena } from './arena.js';
import { crudReads } from './contenders/crud.js';
import { tybatisReads } from './contenders/tybatis.js';
import { checkAnswers, type Method, type Race, race, type Task } from './measure.js';
import { FILTERS, type Filter, type Reads, ROWS } from './work.js';

/** Each contender's throughput, as a share of that of the same select in XML. */
export interface CrudResult {
  readonly byKey: Race['shares'];
  readonly search: Race['shares'];
}

export async function measureCrud(arena: Arena, factory: SqlSessionFactory, method: Method): Promise<CrudResult> {
  const [xml, crud] = [tybatisReads(factory), crudReads(factory)];
  const search =
    (reads: Pick<Reads, 'search'>): Task =>
    (i) =>
      reads.search(FILTERS[i % FILTERS.length] as Filter);

  async function sharesOf(tasks: Record<string, Task>): Promise<Race['shares']> {
    await checkAnswers(tasks);
    return (await race(tasks, ['xml'], arena.callers, method)).shares;
  }

  return {
    byKey: await sharesOf({ xml: (i) => xml.byKey(i % ROWS), crud: (i) => crud.byKey(i % ROWS) }),
    search: await sharesOf({
      xml: search(xml),
      crud: search(crud),
      Drizzle: search(arena.drizzle),
      Kysely: search(arena.kysely),
    }),
  };
}
