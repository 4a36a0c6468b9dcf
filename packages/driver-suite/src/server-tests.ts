import { setTimeout as sleep } from 'node:timers/promises';
import { AbortError, ConnectionError, DeadlockError, SerializationError, TimeoutError } from '@tybatis/core';
import { expect, it } from 'vitest';
import type { DriverUnderTest } from './driver-under-test.js';
import { failureOf, TestDatabase } from './test-database.js';

const accounts = ['create table a (id integer primary key, n integer)', 'insert into a values (1, 0), (2, 0)'];

/** A place that two transactions both reach before either goes on. */
function meeting(): () => Promise<void> {
  let arrived = 0;
  return async () => {
    arrived++;
    while (arrived < 2) await sleep(2);
  };
}

export function serverTests(subject: DriverUnderTest, server: NonNullable<DriverUnderTest['server']>): void {
  const balances = (db: TestDatabase): Promise<unknown[]> => db.another().column('select n from a order by id');

  it('says what holds the pool when a wait times out', async () => {
    const db = await TestDatabase.create(subject, accounts, { poolMaximumActiveConnections: 1, poolTimeToWait: 1000 });
    const holder = db.define('select n from a');
    await using session = db.factory.openSession();
    await session.selectList(holder);
    const error = await failureOf(db.rows('select 1'));
    expect(error).toBeInstanceOf(TimeoutError);
    expect(error.message).toContain(`${holder} (in a transaction`);
  });

  it.each([
    ['a timeout', TimeoutError, () => ({ timeout: 0.2 })],
    ['a signal', AbortError, () => ({ signal: AbortSignal.timeout(200) })],
  ])('stops a write and a read on the server at %s', async (_name, type, options) => {
    const db = await TestDatabase.create(subject, accounts, { poolMaximumActiveConnections: 1 });
    const [before] = await db.column(server.connectionId);
    const slow = db.define(`update a set n = 1 where length(${server.sleep(20)}) < 9`, { kind: 'update' });
    await expect(db.factory.update(slow, null, options())).rejects.toBeInstanceOf(type);
    await expect(
      db.factory.selectList(db.define(`select ${server.sleep(20)}`), null, options()),
    ).rejects.toBeInstanceOf(type);
    // The same connection answers, so its statements have ended.
    expect([await db.column(server.connectionId), await balances(db)]).toEqual([[before], [0, 0]]);
  });

  it('commits a REQUIRES_NEW transaction by itself, and sees it under READ_COMMITTED', async () => {
    const db = await TestDatabase.create(subject, accounts);
    const outer = async (): Promise<void> => {
      await db.run('update a set n = 1 where id = 1');
      await db.rows('select n from a');
      await db.factory.transaction(() => db.run('update a set n = 2 where id = 2'), { propagation: 'REQUIRES_NEW' });
      throw new Error((await db.column('select n from a order by id')).join());
    };
    await expect(db.factory.transaction(outer, { isolation: 'READ_COMMITTED' })).rejects.toThrow('1,2');
    expect(await balances(db)).toEqual([0, 2]);
  });

  it.each([0, 3])('reports a deadlock, or with retries: %i gets past it', async (retries) => {
    const db = await TestDatabase.create(subject, accounts);
    const meet = meeting();
    const add = (id: number): Promise<number> => db.run('update a set n = n + 1 where id = #{id}', id);
    const cross = (from: number, to: number): Promise<unknown> =>
      db.factory
        .transaction(
          () =>
            add(from)
              .then(meet)
              .then(() => add(to)),
          { retries },
        )
        .catch((error) => error);
    const outcomes = await Promise.all([cross(1, 2), cross(2, 1)]);
    expect(outcomes.filter((outcome) => outcome !== 1)).toEqual(retries ? [] : [expect.any(DeadlockError)]);
    expect(await balances(db)).toEqual(retries ? [2, 2] : [1, 1]);
  });

  it('loses no update under SERIALIZABLE', async () => {
    const db = await TestDatabase.create(subject, accounts);
    const meet = meeting();
    const increment = async (): Promise<void> => {
      const [n] = await db.column('select n from a where id = 1');
      await meet();
      await db.run('update a set n = #{n} where id = 1', Number(n) + 1);
    };
    const errors = await Promise.all(
      [1, 2].map(() => db.factory.transaction(increment, { isolation: 'SERIALIZABLE' }).catch((error) => error)),
    );
    expect(
      errors.filter((error) => error instanceof SerializationError || error instanceof DeadlockError),
    ).toHaveLength(1);
    expect(await balances(db)).toEqual([1, 0]);
  });

  async function killable(options = {}): Promise<{ db: TestDatabase; killer(): Promise<() => Promise<unknown>> }> {
    const db = await TestDatabase.create(subject, accounts, options);
    const other = db.another();
    const killer = async (): Promise<() => Promise<unknown>> => {
      const [id] = await db.column(server.connectionId);
      return () => other.run(server.kill(id));
    };
    return { db, killer };
  }

  it('replaces a connection that is killed while idle', async () => {
    const { db, killer } = await killable();
    await (await killer())();
    await db.factory.transaction(() => db.run('update a set n = n + 1'));
    await (await killer())();
    await sleep(200);
    expect([await db.column('select n from a'), db.active]).toEqual([[1, 1], 0]);
  });

  it('keeps nothing of a transaction whose connection is killed, even if the callback goes on', async () => {
    const { db, killer } = await killable();
    const transaction = db.factory.transaction(async () => {
      await db.run('update a set n = 1 where id = 1');
      await (await killer())();
      await sleep(100);
      expect(await failureOf(db.run('update a set n = 1 where id = 2'))).toBeInstanceOf(ConnectionError);
    });
    await expect(transaction).rejects.toBeInstanceOf(ConnectionError);
    expect([await balances(db), db.active]).toEqual([[0, 0], 0]);
  });

  it('fails a cursor whose connection is killed mid-stream', async () => {
    const { db, killer } = await killable({ poolMaximumActiveConnections: 1 });
    const kill = await killer();
    const read = async (): Promise<void> => {
      for await (const n of db.factory.selectCursor(db.define(subject.series(3_000_000), { resultType: 'int' }))) {
        if (n === 10) await kill();
      }
    };
    await expect(read()).rejects.toBeInstanceOf(ConnectionError);
    expect([await db.column('select n from a'), db.active]).toEqual([[0, 0], 0]);
  });

  it.skipIf(server.killLeavesLocks)(
    'keeps the total through 200 workers, a pool of 5, and connections killed at random',
    async () => {
      const rows = Array.from({ length: 20 }, (_, id) => `(${id}, 100)`);
      const schema = [accounts[0] as string, `insert into a values ${rows.join()}`, 'create table done (id integer)'];
      const db = await TestDatabase.create(subject, schema, {
        poolMaximumActiveConnections: 5,
        poolTimeToWait: 50_000,
      });
      const other = db.another();
      const add = db.define('update a set n = n + #{n} where id = #{id}', { kind: 'update' });
      const [record, whoAmI] = [
        db.define('insert into done values (#{id})'),
        db.define(server.connectionId, { resultType: 'object' }),
      ];
      let seed = 7;
      const random = (below: number): number => {
        seed = (seed * 48271) % 2147483647;
        return seed % below;
      };

      const kills: Promise<unknown>[] = [];
      const transfer = async (id: number): Promise<void> => {
        const [low, n] = [random(10), random(50) - 25];
        const connection = await db.factory.selectOne(whoAmI);
        // The kill lands anywhere: in this transaction, on its commit, or in a later one.
        if (random(12) === 0)
          kills.push(
            sleep(random(4))
              .then(() => other.run(server.kill(connection)))
              .catch(() => {}),
          );
        await db.factory.update(add, { id: low, n });
        await db.factory.insert(record, id);
        await db.factory.update(add, { id: 10 + random(10), n: -n });
      };
      const committed: number[] = [];
      const errors: unknown[] = [];
      const work = async (_: unknown, worker: number): Promise<void> => {
        for (let id = worker * 4; id < worker * 4 + 4; id++) {
          await db.factory
            .transaction(() => transfer(id))
            .then(
              () => committed.push(id),
              (error) => errors.push(error),
            );
        }
      };
      await Promise.all(Array.from({ length: 200 }, work));
      await Promise.all(kills);

      const recorded = await other.column('select id from done');
      expect((await balances(db)).reduce((sum: number, n) => sum + Number(n), 0)).toBe(2000);
      expect(new Set(recorded).size).toBe(recorded.length);
      expect(committed.filter((id) => !recorded.includes(id))).toEqual([]);
      expect(errors.length).toBeGreaterThan(0);
      expect(errors.filter((error) => !(error instanceof ConnectionError))).toEqual([]);
      expect(db.dataSource.poolStatus?.()).toMatchObject({ active: 0, waiting: 0 });
    },
  );
}
