import { setTimeout as sleep } from 'node:timers/promises';
import { ClosedError, TransactionError, TybatisError } from '@tybatis/core';
import { expect, it } from 'vitest';
import type { DriverUnderTest } from './driver-under-test.js';
import { failureOf, TestDatabase } from './test-database.js';

const fail = (): never => {
  throw new Error('no');
};

export function transactionTests(subject: DriverUnderTest): void {
  async function open(): Promise<{ db: TestDatabase; add(n: number): Promise<number>; kept(): Promise<unknown[]> }> {
    const db = await TestDatabase.create(subject, ['create table t (n integer primary key)']);
    return {
      db,
      add: (n) => db.run('insert into t values (#{n})', n),
      kept: () => db.another().column('select n from t order by n'),
    };
  }

  it('shows nothing before commit, and takes a connection only while it needs one', async () => {
    const { db, kept } = await open();
    const add = db.define('insert into t values (#{n})');
    const session = db.factory.openSession();
    expect(db.active).toBe(0);
    await session.insert(add, 1);
    expect(await kept()).toEqual([]);
    await session.commit();
    expect(db.active).toBe(0);
    await session.insert(add, 2);
    await session.close();
    expect([await kept(), db.active]).toEqual([[1], 0]);
  });

  it('goes on after a nested transaction fails in the database', async () => {
    const { db, add, kept } = await open();
    await db.factory.transaction(async () => {
      await add(1);
      await failureOf(db.factory.transaction(() => add(2).then(() => add(1))));
      await db.factory.transaction(() => add(3));
    });
    expect(await kept()).toEqual([1, 3]);
  });

  it('never resolves a commit that kept nothing', async () => {
    const { db, add, kept } = await open();
    const outcome = await db.factory
      .transaction(() => add(1).then(() => failureOf(add(1))))
      .then(
        () => [1],
        (error) => (error instanceof TransactionError ? [] : error),
      );
    expect(await kept()).toEqual(outcome);
  });

  it('refuses to commit after a part that joined it failed', async () => {
    const { db, add, kept } = await open();
    const outer = db.factory.transaction(() =>
      failureOf(db.factory.transaction(() => add(1).then(fail), { propagation: 'REQUIRED' })),
    );
    await expect(outer).rejects.toBeInstanceOf(TransactionError);
    expect(await kept()).toEqual([]);
  });

  it('refuses writes when read-only, and only then', async () => {
    const { db, add, kept } = await open();
    await expect(db.factory.transaction(() => add(1), { readOnly: true })).rejects.toBeInstanceOf(TybatisError);
    await add(2);
    expect(await kept()).toEqual([2]);
  });

  it('reads one snapshot under REPEATABLE_READ', async () => {
    const { db } = await open();
    const other = db.another();
    const reads = await db.factory.transaction(
      async () => {
        const before = await db.column('select n from t');
        await other.run('insert into t values (1)');
        return [before, await db.column('select n from t')];
      },
      { isolation: 'REPEATABLE_READ', readOnly: true },
    );
    expect(reads).toEqual([[], []]);
  });

  it('runs afterCommit callbacks after a commit only, outside the transaction', async () => {
    const { db, add, kept } = await open();
    const { factory } = db;
    const seen: unknown[] = [];
    await factory.transaction(async () => {
      await add(1);
      await failureOf(factory.transaction(async () => [factory.afterCommit(() => seen.push('undone')), fail()]));
      await factory.transaction(async () => factory.afterCommit(async () => seen.push(await add(2).then(kept))));
      expect(seen).toEqual([]);
    });
    await failureOf(factory.transaction(async () => [factory.afterCommit(() => seen.push('rolled back')), fail()]));
    expect(seen).toEqual([[1, 2]]);
  });

  it("never lets a late query into someone else's transaction", async () => {
    const { db, add, kept } = await open();
    let late: Promise<unknown> | undefined;
    await db.factory.transaction(async () => {
      await add(1);
      late = sleep(30).then(() => add(2));
    });
    await failureOf(
      db.factory.transaction(() =>
        add(3)
          .then(() => sleep(80))
          .then(fail),
      ),
    );
    await late;
    expect(await kept()).toEqual([1, 2]);
  });

  it('streams in order, and frees the connection when left early', async () => {
    const { db, add } = await open();
    const numbers = db.define(subject.series(200_000), { resultType: 'int', fetchSize: 7 });
    const seen: unknown[] = [];
    for await (const n of db.factory.selectCursor(numbers)) if (seen.push(n) === 20) break;
    expect(seen).toEqual(Array.from({ length: 20 }, (_, i) => i + 1));
    expect([db.active, await add(1)]).toEqual([0, 1]);
  });

  it.each([false, true])('allows writes while it streams (in a transaction: %s)', async (inTransaction) => {
    const { db, add, kept } = await open();
    const copy = async (): Promise<void> => {
      for await (const n of db.factory.selectCursor<number>(
        db.define(subject.series(50), { resultType: 'int', fetchSize: 4 }),
      )) {
        if ((await add(n)) && n === 30) break;
      }
      await add(99);
    };
    await (inTransaction ? db.factory.transaction(copy) : copy());
    expect(await kept()).toHaveLength(31);
  });

  it("keeps an autoCommit session's cursor open across a write that needs a transaction", async () => {
    const { db, kept } = await open();
    const add = db.define('insert into t values (#{n})', { selectKeys: [{ sql: 'select 1', keyProperty: 'key' }] });
    await using session = db.factory.openSession({ autoCommit: true });
    for await (const n of session.selectCursor(db.define(subject.series(9), { resultType: 'int', fetchSize: 2 }))) {
      await session.insert(add, { n });
      expect(await kept()).toHaveLength(n as number);
    }
    expect(await kept()).toHaveLength(9);
  });

  it('closes a cursor with its session', async () => {
    const { db } = await open();
    const session = db.factory.openSession();
    const rows = session.selectCursor(db.define(subject.series(5000), { fetchSize: 1 }))[Symbol.asyncIterator]();
    await rows.next();
    await session.close();
    const drain = async (): Promise<void> => {
      while (!(await rows.next()).done);
    };
    await expect(drain()).rejects.toBeInstanceOf(ClosedError);
    expect(db.active).toBe(0);
  });
}
