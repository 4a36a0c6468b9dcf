import { equal } from 'node:assert';
import type { SqlSessionFactory } from '@tybatis/core';
import type { Arena } from './arena.js';
import { plainReads, tunedReads } from './contenders/by-hand.js';
import { mybatisMapperReads } from './contenders/mybatis-mapper.js';
import { tybatisReads } from './contenders/tybatis.js';
import { checkAnswers, type Method, shares, type Task } from './measure.js';
import { READS, type Reads, ROWS, range } from './work.js';

export const CONTENDERS = ['Tybatis', 'Drizzle', 'Kysely', 'mybatis-mapper'] as const;

export interface ReadResult {
  readonly work: string;
  readonly shares: Readonly<Record<string, number>>;
}

export async function measureReads(
  arena: Arena,
  factory: SqlSessionFactory,
  method: Method,
  reads = READS,
): Promise<ReadResult[]> {
  const contenders: Record<string, Reads> = {
    tuned: tunedReads(arena.client),
    plain: plainReads(arena.client),
    Tybatis: tybatisReads(factory),
    Drizzle: arena.drizzle,
    Kysely: arena.kysely,
    'mybatis-mapper': mybatisMapperReads(arena.client),
  };
  const results: ReadResult[] = [];
  for (const { title, call } of reads) {
    const tasks = Object.fromEntries(
      Object.entries(contenders).map(([name, each]): [string, Task] => [name, (i) => call(each, i)]),
    );
    await checkAnswers(tasks);
    results.push({ work: title, shares: await shares(tasks, ['tuned', 'plain'], arena.callers, method) });
  }
  return results;
}

/** The BATCH executor's share of hand-written code's throughput, for 1,000 inserts and their commit. */
export async function measureBatch({ client }: Arena, factory: SqlSessionFactory, method: Method): Promise<number> {
  const events = range(ROWS, (id) => ({ id, kind: 'login', userId: id * 7, note: `event number ${id}` }));
  const tasks = {
    byHand: () =>
      client.insert(
        'insert into events (id, kind, user_id, note)',
        events.map(({ id, kind, userId, note }) => [id, kind, userId, note]),
      ),
    async batch() {
      await using session = factory.openSession({ executorType: 'BATCH' });
      for (const event of events) await session.insert('bench.log', event);
      const [result] = await session.flushStatements();
      await session.commit();
      equal(result?.updateCounts.length, ROWS);
    },
  };
  return (await shares(tasks, ['byHand'], 1, method)).batch as number;
}
