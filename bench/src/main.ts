import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import type { SqlSessionFactory } from '@tybatis/core';
import type { Arena } from './arena.js';
import { mysqlArena } from './arenas/mysql.js';
import { pgArena } from './arenas/pg.js';
import { sqliteArena } from './arenas/sqlite.js';
import { chartOf } from './chart.js';
import { openFactory } from './contenders/tybatis.js';
import { type CrudResult, measureCrud } from './measure-crud.js';
import { measureBatch, measureReads, type ReadResult } from './measure-database.js';
import { measureHeapGrowth, measureLoading, measureTenfold } from './measure-growth.js';
import { measureInterceptors, measureTenantFilter, measureUsualPlugins } from './measure-overheads.js';
import { type Figures, measureDelayed, measureTurns, seedBlog } from './network/measure-network.js';
import { crudTable, ratiosTable, sharesTable, timesTable, turnsTable } from './tables.js';
import { READS } from './work.js';

const ARENAS: Readonly<Record<string, readonly [title: string, open: () => Promise<Arena>]>> = {
  sqlite: ['SQLite', () => sqliteArena(false)],
  'sqlite-file': ['SQLite file', () => sqliteArena(true)],
  pg: ['PostgreSQL', pgArena],
  mysql: ['MariaDB', mysqlArena],
};
const PARTS = ['reads', 'batch', 'crud', 'interceptors', 'loading', 'growth', 'heap', 'context', 'turns', 'delay'];

const { values: options } = parseArgs({
  options: {
    databases: { type: 'string', default: Object.keys(ARENAS).join() },
    parts: { type: 'string', default: PARTS.join() },
    rounds: { type: 'string', default: '21' },
    statements: { type: 'string', default: '1000000' },
    chart: { type: 'string' },
  },
});

function chosen(list: string, known: readonly string[]): string[] {
  const names = list.split(',');
  if (names.every((name) => known.includes(name))) return names;
  throw new Error(`Choose among ${known.join(', ')}.`);
}

const databases = chosen(options.databases, Object.keys(ARENAS));
const parts = chosen(options.parts, PARTS);
const method = { rounds: Number(options.rounds), roundMs: 40 };

async function withDatabase(
  name: string,
  use: (arena: Arena, factory: SqlSessionFactory, title: string) => Promise<void>,
): Promise<void> {
  const [title, open] = ARENAS[name] as (typeof ARENAS)[string];
  console.error(`${title}, at ${Math.round(process.uptime())} s`);
  const arena = await open();
  try {
    await using factory = await openFactory(await arena.createDataSource());
    await use(arena, factory, title);
  } finally {
    await arena.close();
  }
}

const reads = new Map<string, ReadResult[]>();
const shares: [database: string, result: ReadResult][] = [];
const crud = new Map<string, CrudResult>();
const ratios = new Map<string, number>();
const note = (what: string, ratio: number): unknown => ratios.set(what, ratio);
const [turns, times] = [new Map<string, Figures>(), new Map<string, Figures>()];

for (const name of databases) {
  await withDatabase(name, async (arena, factory, title) => {
    if (parts.includes('reads')) reads.set(title, await measureReads(arena, factory, method));
    for (const result of reads.get(title) ?? []) shares.push([title, result]);
    if (parts.includes('batch'))
      shares.push([title, { work: '1,000 inserts in a batch', ...(await measureBatch(arena, factory, method)) }]);
    if (parts.includes('crud')) crud.set(title, await measureCrud(arena, factory, method));
  });
}

if (parts.includes('interceptors')) {
  await withDatabase('sqlite-file', async (arena) => {
    const share = await measureUsualPlugins(arena, method);
    note('Pagination and the write guard: share of the speed without, by key on SQLite file', share);
  });
}

await withDatabase('sqlite', async (arena, factory) => {
  if (parts.includes('interceptors'))
    note('Three pass-through interceptors: added to a read by key', await measureInterceptors(arena, method));
  if (parts.includes('loading')) {
    const { overParser, tenfoldTime, tenfoldHeap } = await measureLoading(method);
    note('Loading 100 mappers: times fast-xml-parser alone', overParser);
    note('Ten times the mappers: times as long', tenfoldTime);
    note('Ten times the mappers: times the heap', tenfoldHeap);
  }
  if (parts.includes('growth')) {
    const { rows, items } = await measureTenfold(factory, method);
    note('Ten times the joined rows, scattered: times as long', rows);
    note('Ten times the `<foreach>` items: times as long', items);
  }
  if (parts.includes('heap')) {
    const calls = Number(options.statements);
    const what = `Heap after ${calls.toLocaleString('en')} different statements: times that after a tenth of them`;
    note(what, await measureHeapGrowth(factory, calls));
  }
  if (!parts.includes('context')) return;
  // From here on AsyncLocalStorage stays on, and slows every contender's promises.
  await factory.transaction(async () => {});
  for (const result of await measureReads(arena, factory, method, READS.slice(0, 2)))
    shares.push(['SQLite, after a transaction', result]);
  note('The tenant filter: added to a read by key', await measureTenantFilter(arena, method));
});

// These come last, since their transactions turn AsyncLocalStorage on too.
for (const name of parts.includes('turns') || parts.includes('delay') ? databases : []) {
  await withDatabase(name, async (arena, _factory, title) => {
    const { server } = arena;
    if (!server) return;
    await seedBlog(arena, server);
    if (parts.includes('turns')) turns.set(title, await measureTurns(arena, server));
    if (parts.includes('delay')) times.set(title, await measureDelayed(arena, server, method));
  });
}

process.stdout.write(
  sharesTable(shares) + crudTable(crud) + turnsTable(turns) + timesTable(times) + ratiosTable(ratios),
);
if (options.chart) writeFileSync(options.chart, chartOf(reads));
