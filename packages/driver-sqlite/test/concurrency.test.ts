import { setTimeout as sleep, setImmediate as tick } from 'node:timers/promises';
import {
  AbortError,
  ClosedError,
  ForeignKeyViolationError,
  TransactionError,
  UniqueViolationError,
} from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { open, statement, temporaryFile } from './support.js';

const INSERT = 'insert into t (v) values (?)';
const ALL = 'select v from t order by id';

describe.each([
  ['in memory', () => ':memory:', {}],
  ['on a file', temporaryFile, {}],
  ['on a file without WAL', temporaryFile, { journalMode: 'delete' }],
])('%s', (_, url, options) => {
  const start = (more = {}) => open(url(), { ...options, ...more });

  it('runs transactions that span awaits whole, in the order of their arrival', async () => {
    const { db, connect } = await start();
    const numbers = [...Array(30).keys()];
    await Promise.all(
      numbers.map(async (n) => {
        const own = connect();
        await own.begin({});
        await own.run(INSERT, [`${n}a`]);
        await tick();
        await own.run(INSERT, [`${n}b`]);
        if (n % 3) await own.commit();
        own.release();
      }),
    );
    expect((await db.rows(ALL)).flat()).toEqual(numbers.filter((n) => n % 3).flatMap((n) => [`${n}a`, `${n}b`]));
  });

  it('never shows uncommitted rows, and lets a transaction that only reads block nobody', async () => {
    const { db, connect } = await start();
    const reader = connect();
    await reader.begin({});
    await reader.rows(ALL);
    await db.begin({});
    await db.run(INSERT, ['dirty']);
    const reading = reader.rows(ALL);
    await tick();
    await db.rollback();
    expect(await reading).toEqual([]);
  });

  it('ends a wait by timeout, signal or close, and leaves the queue working', async () => {
    const { source, db, connect } = await start({ poolTimeToWait: '60' });
    const holder = connect('shop.slow');
    await holder.begin({ expectsWrites: true });
    await expect(db.run(INSERT, ['a'])).rejects.toThrow(/Waited 60 ms.*shop\.slow has held it for \d+ ms.*busyTimeout/);
    await expect(db.run(INSERT, ['b'], { timeout: 0.01 })).rejects.toThrow(/Waited 10 ms.*statement's timeout/);
    await expect(db.run(INSERT, ['c'], { signal: AbortSignal.timeout(1) })).rejects.toThrow(AbortError);
    const leaver = connect();
    const abandoned = expect(leaver.run(INSERT, ['d'])).rejects.toThrow(ClosedError);
    leaver.release();
    const waiting = db.run(INSERT, ['e']);
    holder.release();
    await Promise.all([abandoned, waiting]);
    expect(await db.rows(ALL)).toEqual([['e']]);

    await connect().begin({ isolation: 'SERIALIZABLE' });
    await Promise.all([expect(db.run(INSERT, ['f'])).rejects.toThrow(ClosedError), source.close()]);
    await expect(db.rows(ALL)).rejects.toThrow(ClosedError);
  });

  it("keeps the lock for a caller's own BEGIN", async () => {
    const { db, connect } = await start();
    await db.run('begin');
    const waiting = connect().run(INSERT, ['second']);
    await db.run(INSERT, ['first']);
    await db.run('commit');
    await waiting;
    expect(await db.rows(ALL)).toEqual([['first'], ['second']]);
  });

  it('keeps a savepoint inside its transaction', async () => {
    const { db } = await start();
    await db.begin({});
    for (const sql of ['savepoint s', "insert into t (v) values ('a')", 'release s']) await db.run(sql);
    await db.rollback();
    expect(await db.rows(ALL)).toEqual([]);
  });

  it('does not go on after SQLite has rolled back', async () => {
    const { db } = await start();
    await db.begin({});
    await db.run(INSERT, ['a']);
    await expect(db.run("insert or rollback into t (v) values ('a')")).rejects.toThrow(UniqueViolationError);
    await expect(db.run(INSERT, ['b'])).rejects.toThrow(TransactionError);
    await expect(async () => db.commit()).rejects.toThrow(TransactionError);
    expect(await db.rows(ALL)).toEqual([]);
  });

  it('rolls back when COMMIT fails', async () => {
    const { db, connect } = await start();
    await db.run('create table child (t references t deferrable initially deferred)');
    await db.begin({});
    await db.run('insert into child values (9)');
    await expect(async () => db.commit()).rejects.toThrow(ForeignKeyViolationError);
    expect((await connect().run('delete from child')).count).toBe(0);
  });

  it('refuses writes in a read-only transaction', async () => {
    const { db } = await start();
    await db.begin({ readOnly: true });
    await db.run('savepoint s');
    await expect(db.run(INSERT, ['a'])).rejects.toThrow(TransactionError);
    await db.commit();
    expect((await db.run(INSERT, ['a'])).count).toBe(1);
  });

  it.each([false, true])(
    'lets a cursor outlive writes and its own SQL (in a transaction: %s)',
    async (inTransaction) => {
      const { db } = await start();
      if (inTransaction) await db.begin({});
      await db.run("insert into t (v) values ('a'), ('b'), ('c')");
      const cursor = await db.openCursor(statement(ALL));
      expect(await cursor.read(1)).toEqual({ columns: [{ name: 'v', type: 'text' }], rows: [['a']] });
      expect(await db.rows(ALL)).toHaveLength(3);
      await db.run('delete from t');
      await db.commit();
      expect([(await cursor.read(9)).rows, (await cursor.read(9)).rows]).toEqual([[['b'], ['c']], []]);
    },
  );

  it('streams without reading ahead, from temporary tables too, until it is released', async () => {
    const { db, connect } = await start();
    await db.run('create temp table one as select 1 as n');
    const endless = 'with recursive s(n) as (select n from one union all select n + 1 from s) select n from s';
    const cursor = await db.openCursor(statement(endless));
    expect((await cursor.read(2)).rows).toEqual([[1], [2]]);
    db.release();
    expect(() => cursor.read(1)).toThrow(ClosedError);
    expect((await connect().run(INSERT, ['a'])).count).toBe(1);
  });
});

describe('on a shared file', () => {
  it('gives a read-only transaction a snapshot', async () => {
    const { db, connect } = await open(temporaryFile());
    await db.begin({ readOnly: true });
    expect(await db.rows(ALL)).toEqual([]);
    await connect().run(INSERT, ['a']);
    expect(await db.rows(ALL)).toEqual([]);
    await db.commit();
    expect(await db.rows(ALL)).toEqual([['a']]);
  });

  it('waits for another data source with the event loop running', async () => {
    const file = temporaryFile();
    const [{ db }, other] = [await open(file), await open(file)];
    await other.db.begin({ expectsWrites: true });
    await other.db.run(INSERT, ['first']);
    await expect(db.run(INSERT, ['late'], { timeout: 0.01 })).rejects.toThrow('another process');
    await expect(db.run(INSERT, ['aborted'], { signal: AbortSignal.timeout(1) })).rejects.toThrow(AbortError);
    const waiting = db.run(`${INSERT}; ${INSERT}`, ['second', 'third']);
    await sleep(10);
    await other.db.commit();
    await waiting;
    expect((await db.rows(ALL)).flat()).toEqual(['first', 'second', 'third']);
  });
});
