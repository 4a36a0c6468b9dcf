import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Configuration, SqlSessionFactory } from '@tybatis/core';
import { loadMappers } from '@tybatis/xml';
import { XMLParser } from 'fast-xml-parser';
import { writeMappers } from './generated-mappers.js';
import { type Method, type Task, timesAsLong } from './measure.js';
import { range } from './work.js';

/** The bytes in use once garbage has been collected. */
function heapUsed(): number {
  if (!globalThis.gc) throw new Error('Run node with --expose-gc.');
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function load(files: readonly string[]): Promise<SqlSessionFactory> {
  const configuration = new Configuration();
  await loadMappers(configuration, files);
  return new SqlSessionFactory(configuration);
}

async function heapOf(files: readonly string[]): Promise<number> {
  const before = heapUsed();
  await using _factory = await load(files);
  return heapUsed() - before;
}

export async function measureLoading(
  method: Method,
): Promise<{ overParser: number; tenfoldTime: number; tenfoldHeap: number }> {
  const folder = mkdtempSync(join(tmpdir(), 'tybatis-bench-'));
  try {
    const many = writeMappers(folder, 1000);
    const some = many.slice(0, 100);
    // The least that reading mixed content and attributes takes.
    const parser = new XMLParser({
      preserveOrder: true,
      ignoreAttributes: false,
      trimValues: false,
      parseTagValue: false,
      cdataPropName: '#cdata',
    });
    const parse: Task = () => some.map((file) => parser.parse(readFileSync(file, 'utf8')));
    return {
      overParser: await timesAsLong(parse, () => load(some), method),
      tenfoldTime: await timesAsLong(
        () => load(some),
        () => load(many),
        { rounds: 5, roundMs: 300 },
      ),
      tenfoldHeap: (await heapOf(many)) / (await heapOf(some)),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** How many times as long ten times the work takes. */
export async function measureTenfold(
  factory: SqlSessionFactory,
  method: Method,
): Promise<{ rows: number; items: number }> {
  const rows =
    (count: number): Task =>
    () =>
      factory.selectList('bench.series', { count });
  const items = (count: number): Task => {
    const filter = { city: null, minAge: null, status: null, ids: range(count, (i) => i) };
    return () => factory.configuration.getMappedStatement('bench.search').getBoundSql(filter);
  };
  return {
    rows: await timesAsLong(rows(1000), rows(10_000), method),
    items: await timesAsLong(items(1000), items(10_000), method),
  };
}

/** The heap after `calls` calls, each with new SQL and new labels, over the heap after the first tenth of them. */
export async function measureHeapGrowth(factory: SqlSessionFactory, calls: number): Promise<number> {
  let early = 0;
  for (let n = 0; n < calls; n++) {
    await factory.selectOne('bench.changing', { n });
    // Native statements are freed between turns of the event loop.
    if (n % 1000 === 0) await new Promise(setImmediate);
    if (n === Math.floor(calls / 10)) early = heapUsed();
  }
  return heapUsed() / early;
}
