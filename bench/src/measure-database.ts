import { equal } from 'node:assert';
import type { SqlSessionFactory } from '@tybatis/core';
import type { Arena, Client } from './arena.js';
import { plainReads, tunedReads } from './contenders/by-hand.js';
import { mybatisMapperReads } from './contenders/mybatis-mapper.js';
import { tybatisReads } from './contenders/tybatis.js';
import { checkAnswers, type Method, type Race, race, type Task } from './measure.js';
import { READS, type Reads, ROWS, range } from './work.js';

export const CONTENDERS = ['Tybatis', 'Drizzle', 'Kysely', 'mybatis-mapper'] as const;

export interface ReadResult extends Race {
  readonly work: string;
}

export async function measureReads(
  arena: Arena,
  factory: SqlSessionFactory,
  method: Method,
  reads = READS,
): Promise<ReadResult[]> {
  const byHand = Object.fromEntries(
    Object.entries(arena.clients).flatMap(([name, client]): [string, Reads][] => [
      [name, tunedReads(client)],
      [`${name}, plain`, plainReads(client)],
    ]),
  );
  const contenders: Record<string, Reads> = {
    ...byHand,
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
    results.push({ work: title, ...(await race(tasks, Object.keys(byHand), arena.callers, method)) });
  }
  return results;
}

/** The BATCH executor's share of hand-written code's throughput, for 1,000 inserts and their commit. */
export async function measureBatch({ clients }: Arena, factory: SqlSessionFactory, method: Method): Promise<Race> {
  const events = range(ROWS, (id) => ({ id, kind: 'login', userId: id * 7, note: `event number ${id}` }));
  const byHand =
    (client: Client): Task =>
    () =>
      client.insert(
        'insert into events (id, kind, user_id, note)',
        events.map(({ id, kind, userId, note }) => [id, kind, userId, note]),
      );
  const tasks = {
    ...Object.fromEntries(Object.entries(clients).map(([name, client]) => [name, byHand(client)])),
    async Tybatis() {
      await using session = factory.openSession({ executorType: 'BATCH' });
      for (const event of events) await session.insert('bench.log', event);
      const [result] = await session.flushStatements();
      await session.commit();
      equal(result?.updateCounts.length, ROWS);
    },
  };
  return race(tasks, Object.keys(clients), 1, method);
}
