import { setTimeout as sleep } from 'node:timers/promises';
import {
  ClosedError,
  ParameterError,
  RowBounds,
  TimeoutError,
  TooManyResultsError,
  TransactionError,
  UniqueViolationError,
} from '@tybatis/core';
import sqlite from '@tybatis/driver-sqlite';
import { describe, expect, it } from 'vitest';
import { collect, failureOf, openApp, recordingLogger, sqliteFile } from './support/app.js';

const schema = 'create table t (id integer primary key, name text unique)';
const xml = `
  <insert id="add">insert into t values (#{id}, #{name})</insert>
  <select id="ids" resultType="int">select id from t order by id</select>
  <select id="all" resultType="map">select * from t order by id</select>
  <select id="next" resultType="int">select count(*) + 1 from t</select>
  <update id="touch">update t set name = name</update>
  <update id="plain" statementType="STATEMENT">update t set name = #{name}</update>`;

describe.each([
  ['in memory', (options = {}) => sqlite.createDataSource({ url: ':memory:', ...options })],
  ['on a file', sqliteFile],
])('SQLite %s', (_name, dataSource) => {
  const open = (options = {}) => openApp({ xml, schema, dataSource: dataSource(options) });

  it('keeps what a session commits, and nothing else', async () => {
    const factory = await open();
    {
      await using session = factory.openSession();
      await session.insert('add', { id: 1 });
      await session.commit();
      await session.insert('add', { id: 2 });
      await session.rollback();
      await session.insert('add', { id: 3 });
      expect(await session.selectList('ids')).toEqual([1, 3]);
    }
    expect(await factory.selectList('ids')).toEqual([1]);
  });

  it('commits each statement under autoCommit', async () => {
    const factory = await open();
    const session = factory.openSession({ autoCommit: true });
    await session.insert('add', { id: 1 });
    await session.rollback();
    await session.close();
    expect(await factory.selectList('ids')).toEqual([1]);
    await expect(session.selectList('ids')).rejects.toBeInstanceOf(ClosedError);
  });

  it("runs a session's concurrent calls in order", async () => {
    await using session = (await open()).openSession();
    const results = await Promise.all([
      session.insert('add', { id: 1 }),
      session.commit(),
      session.insert('add', { id: 2 }),
      session.rollback(),
      session.selectList('ids'),
    ]);
    expect(results.at(-1)).toEqual([1]);
  });

  it('makes nested transactions savepoints, even side by side', async () => {
    const factory = await open();
    const nested = (id: number, fails: boolean) =>
      factory.transaction(async () => {
        await factory.insert('add', { id });
        await sleep(2);
        if (fails) throw new Error('no');
      });
    const result = await factory.transaction(async () => {
      await factory.insert('add', { id: 1 });
      await Promise.allSettled([nested(2, true), nested(3, false), factory.insert('add', { id: 4 }), nested(5, true)]);
      return 'done';
    });
    expect([result, await factory.selectList('ids')]).toEqual(['done', [1, 3, 4]]);
  });

  it('keeps transactions that span awaits apart', async () => {
    const factory = await open();
    const request = (n: number) =>
      factory.transaction(async () => {
        const id = await factory.selectOne('next');
        await sleep(1);
        await factory.insert('add', { id, name: `n${n}` });
        if (n % 2) throw new Error('no');
      });
    await Promise.allSettled(Array.from({ length: 20 }, (_, n) => request(n)));
    expect(await factory.selectList('all')).toEqual(
      Array.from({ length: 10 }, (_, i) => ({ id: i + 1, name: `n${i * 2}` })),
    );
  });

  it("keeps nobody else's write inside a transaction", async () => {
    const factory = await open();
    const failing = failureOf(
      factory.transaction(async () => {
        await factory.insert('add', { id: 1 });
        await sleep(20);
        throw new Error('no');
      }),
    );
    await sleep(5);
    await Promise.all([factory.insert('add', { id: 2 }), failing]);
    expect(await factory.selectList('ids')).toEqual([2]);
  });

  it('explains a wait that times out', async () => {
    const factory = await open({ busyTimeout: 30 });
    await using session = factory.openSession();
    await session.insert('add', { id: 1 });
    const error = await failureOf(factory.update('touch'));
    expect(error).toBeInstanceOf(TimeoutError);
    expect(error.message).toMatch(/t\.add/);
  });

  it('refuses a call that outlives a rollback, and runs alone one that outlives a commit', async () => {
    const factory = await open();
    const late = [];
    const leave = (id) =>
      late.push(
        sleep(10)
          .then(() => factory.insert('add', { id }))
          .catch((error) => error),
      );
    await factory.transaction(async () => void leave(1));
    await failureOf(
      factory.transaction(async () => {
        leave(2);
        throw new Error('no');
      }),
    );
    expect(await Promise.all(late)).toEqual([1, expect.any(TransactionError)]);
    expect(await factory.selectList('ids')).toEqual([1]);
  });
});

describe('calls', () => {
  const seeded = `${schema}; insert into t values (1, 'a'), (2, 'b'), (3, 'c')`;

  it('give one, a list, a map, a cursor or a callback', async () => {
    const factory = await openApp({ xml, schema: seeded });
    await expect(factory.selectOne('ids')).rejects.toBeInstanceOf(TooManyResultsError);
    expect(await factory.selectOne('ids', null, new RowBounds(3))).toBeNull();
    expect(await factory.selectList('ids', null, new RowBounds(1, 1))).toEqual([2]);
    expect([...(await factory.selectMap('all', 'name')).keys()]).toEqual(['a', 'b', 'c']);
    await expect(factory.selectMap('all', {}, 'nmae')).rejects.toThrow(/no property 'nmae'/);
    expect(await collect(factory.selectCursor('ids', null, { offset: 1 }))).toEqual([2, 3]);
    const seen = [];
    await factory.select('ids', (id, context) => seen.push(id) === 2 && context.stop());
    expect(seen).toEqual([1, 2]);
    expect(await factory.update('touch')).toBe(3);
  });

  it('refuse bad bounds, and values in a plain statement', async () => {
    const factory = await openApp({ xml, schema });
    await expect(factory.selectList('ids', null, { limit: -1 })).rejects.toBeInstanceOf(ParameterError);
    await expect(factory.selectList('ids', null, { limt: 1 })).rejects.toThrow(/no option 'limt'/);
    await expect(factory.selectList('ids', 1, 2)).rejects.toThrow(/one parameter object/);
    await expect(factory.update('plain', { name: 'x' })).rejects.toThrow(/binds no values/);
  });

  it('fail with the statement and its place, and without values', async () => {
    const factory = await openApp({ xml, schema });
    await factory.insert('add', { id: 1, name: 'hunter2' });
    const error = await failureOf(factory.insert('add', { id: 2, name: 'hunter2' }));
    expect(error).toBeInstanceOf(UniqueViolationError);
    expect(error).toMatchObject({
      name: 'UniqueViolationError',
      statementId: 't.add',
      line: 2,
      cause: expect.any(Error),
    });
    expect(error.stack).not.toContain('hunter2');
  });

  it('are refused after the factory closes', async () => {
    const factory = await openApp({ xml, schema });
    await factory.close();
    await expect(factory.selectList('ids')).rejects.toBeInstanceOf(ClosedError);
  });

  it('neither commit nor roll back under MANAGED', async () => {
    const environment = { dataSource: sqliteFile(), transactionManager: 'MANAGED' };
    const factory = await openApp({ xml, schema, environment });
    await using session = factory.openSession();
    await session.insert('add', { id: 1 });
    await session.rollback();
    expect(await factory.selectList('ids')).toEqual([1]);
    await expect(factory.transaction(async () => {})).rejects.toThrow(/MANAGED/);
  });

  it.each([false, true])('are logged, with logParameters=%s', async (logParameters) => {
    const logger = recordingLogger();
    const factory = await openApp({ xml, schema, logger, settings: { logParameters, logPrefix: 'db.' } });
    await factory.insert('add', { id: 1, name: 'hunter2' });
    await factory.selectList('ids');
    expect(logger.statements).toMatchObject([
      { statement: 'db.t.add', sql: 'insert into t values (?, ?)', rows: 1, ms: expect.any(Number) },
      { statement: 'db.t.ids', rows: 1 },
    ]);
    expect(JSON.stringify(logger).includes('hunter2')).toBe(logParameters);
  });
});
