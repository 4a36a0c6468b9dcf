import { existsSync } from 'node:fs';
import {
  ConnectionError,
  DatabaseError,
  DeadlockError,
  TimeZone,
  TransactionError,
  UniqueViolationError,
} from '@tybatis/core';
import pg from 'pg';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startProxy } from '../../../tests/support/proxy.js';
import { describeIf, describeWith } from '../../../tests/support/servers.js';
import { Catalog } from '../src/catalog.js';
import { PgConnection } from '../src/pg-connection.js';
import { borrow } from '../src/user-pool.js';
import { PGBOUNCER, useBouncer } from './bouncer.js';
import { freshUrl, open, statement } from './support.js';

const SCHEMA = `create table t (id int primary key, n int unique, at timestamptz, price numeric, doc jsonb);
  insert into t (id, n) select i, i from generate_series(1, 150) i`;
const range = (length: number) => Array.from({ length }, (_, i) => i + 1);
const read = (id) => statement('select n from t where id = ?', [id]);
const write = (id, n = -id) => statement('update t set n = ? where id = ?', [n, id]);
const sleep = (seconds) => statement('select 1 from pg_sleep(?)', [seconds]);
const brief = (outcome) => (outcome?.resultSets ? (outcome.resultSets[0]?.rows[0]?.[0] ?? outcome.count) : outcome);
const settled = async (outcomes) => (await Promise.all(await outcomes)).map(brief);

async function ownConnection(url: string) {
  return (await open('', { url })).connection.session;
}

async function borrowedConnection(url: string, options = {}) {
  const schema = new URL(url).searchParams.get('currentSchema');
  const pool = new pg.Pool({ connectionString: url, options: `-c search_path=${schema}`, ...options });
  const connection = new PgConnection(await borrow(pool, 'UTC'), new Catalog(new TimeZone('UTC')), false);
  onTestFinished(() => connection.close().then(() => pool.end()));
  return connection;
}

function groupTests(urlOf: () => Promise<string>, connect = ownConnection): void {
  /** A connection that has seen the usual statements, and a second one. */
  async function setUp(...more) {
    const url = await urlOf();
    const other = await open(SCHEMA, { url });
    const proxy = await startProxy(url);
    const connection = await connect(proxy.url);
    for (const each of [read(0), write(0, 0), sleep(0), ...more]) await connection.execute(each);
    const waits = { count: 0 };
    proxy.intercept((text, line) => {
      if (text.endsWith('S\0\0\0\x04') || text.startsWith('Q\0')) waits.count++;
      line.send();
    });
    return { connection, other, proxy, waits };
  }

  it('waits once for many reads, and once for BEGIN with its writes', async () => {
    const { connection, other, waits } = await setUp();
    expect(await settled(connection.executeAll(range(150).map(read)))).toEqual(range(150));
    expect([waits.count, connection.isBusy]).toEqual([1, false]);
    const writes = [...range(99).map((id) => write(id)), write(999)];
    expect(await settled(connection.beginWith({}, writes))).toEqual([...Array(99).fill(1), 0]);
    expect([waits.count, connection.isInTransaction]).toEqual([2, true]);
    expect(await other.one('select count(*) from t where n < 0')).toBe(0);
    await connection.commit();
    expect(await other.one('select count(*) from t where n < 0')).toBe(99);
  });

  it('begins with the options that it is given', async () => {
    const level = statement("select current_setting('transaction_isolation') from t limit 1");
    const { connection, waits } = await setUp();
    expect(await settled(connection.beginWith({ isolation: 'SERIALIZABLE' }, [level]))).toEqual(['serializable']);
    expect(waits.count).toBe(1);
    await connection.rollback();
    expect(await settled(connection.beginWith({ readOnly: true }, [write(1)]))).toMatchObject([{ code: '25006' }]);
    await connection.rollback();
    expect(connection.isBusy).toBe(false);
  });

  it('keeps dates, fractions and JSON together', async () => {
    const values = (id) => [new Date(id * 1000), id + 0.1, { id }, id];
    const set = (id) => statement('update t set at = ?, price = ?, doc = ? where id = ?', values(id));
    const find = (id) => statement('select id from t where at = ? and price = ? and doc = ? and id = ?', values(id));
    const { connection, waits } = await setUp(set(0), find(0));
    expect(await settled(connection.beginWith({}, range(5).map(set)))).toEqual([1, 1, 1, 1, 1]);
    await connection.commit();
    expect(await settled(connection.executeAll(range(5).map(find)))).toEqual(range(5));
    expect(waits.count).toBe(3);
  });

  it('gives each insert its own keys', async () => {
    const add = (id) => statement('insert into t (id) values (?)', [id], { keyColumns: [] });
    const { connection } = await setUp(add(200));
    const results = await Promise.all(await connection.beginWith({}, [201, 202, 203].map(add)));
    expect(results.map(({ keys }) => keys.rows[0][0])).toEqual([201, 202, 203]);
    await connection.rollback();
  });

  it('stops at a failure, and commits nothing', async () => {
    const { connection, other } = await setUp();
    const outcomes = await connection.beginWith({}, [write(1), write(2, 77), write(3)]);
    const error = await outcomes[1];
    expect(connection.isInTransaction).toBe(true);
    expect(await settled(outcomes)).toEqual([1, expect.any(UniqueViolationError), undefined]);
    expect(error.message).not.toContain('77');
    const refusal = await connection.commit().catch((thrown) => thrown);
    expect(refusal).toBeInstanceOf(TransactionError);
    expect(refusal.cause).toBe(error);
    expect(await other.one('select count(*) from t where n < 0')).toBe(0);
  });

  it('answers early, and a cancel hits the running statement', async () => {
    const { connection, other } = await setUp();
    const outcomes = connection.executeAll([read(1), sleep(30), read(2)]);
    expect(brief(await outcomes[0])).toBe(1);
    const sleepers = `select count(*) from pg_locks join pg_stat_activity using (pid)
      where relation = 't'::regclass and wait_event = 'PgSleep'`;
    await vi.waitFor(async () => expect(await other.one(sleepers)).toBe(1), 5000);
    await connection.cancel();
    expect(await settled(outcomes)).toEqual([1, expect.objectContaining({ code: '57014' }), undefined]);
    expect(await settled(connection.executeAll([read(2), read(3)]))).toEqual([2, 3]);
  });

  it('runs nothing behind a deadlock', async () => {
    const { connection, other } = await setUp();
    await other.connection.begin({});
    await other.run('update t set n = 1002 where id = 2');
    await settled(connection.beginWith({}, [write(1)]));
    const blocked = other.run('update t set n = 1001 where id = 1').catch((error) => error);
    const [mine, theirs] = await Promise.all([settled(connection.executeAll([write(5), write(2), write(3)])), blocked]);
    // The server chooses the victim.
    if (theirs instanceof DeadlockError) expect(mine).toEqual([1, 1, 1]);
    else expect(mine).toEqual([1, expect.any(DeadlockError), undefined]);
    await connection.rollback();
    await other.connection.rollback();
    expect(await other.one('select count(*) from t where n <> id')).toBe(0);
  });

  it('reports a cut connection on the statement that it hit', async () => {
    const { connection, other, proxy } = await setUp();
    await other.connection.begin({});
    await other.run('update t set n = 1002 where id = 2');
    const outcomes = await connection.beginWith({}, [write(1), write(2), write(3)]);
    await outcomes[0];
    proxy.cut();
    const all = await settled(outcomes);
    expect(all).toEqual([1, expect.any(ConnectionError), undefined]);
    expect(all[1].mayHaveCommitted).toBeFalsy();
    await other.connection.rollback();
    expect(await other.one('select count(*) from t where n < 0')).toBe(0);
    await expect(connection.beginWith({}, [write(1)])).rejects.toThrow(ConnectionError);
    expect(await settled(connection.executeAll([read(1), read(2)]))).toEqual([expect.any(ConnectionError)]);
  });

  it('runs nothing behind a BEGIN that fails', async () => {
    const { connection, other, proxy } = await setUp();
    await expect(connection.beginWith({ isolation: 'NONE' }, [write(1), write(2)])).rejects.toThrow(DatabaseError);
    expect(connection.isBusy).toBe(false);
    expect(await other.one('select count(*) from t where n < 0')).toBe(0);
    proxy.at(/begin/, (line) => line.cutBoth());
    await expect(connection.beginWith({}, [write(1)])).rejects.toThrow(ConnectionError);
  });

  it('takes only what can go', async () => {
    const { connection } = await setUp();
    const cold = statement('select ? + 1 from t limit 1', [0.5]);
    const short = statement('select ?, ?', [1]);
    expect(await settled(connection.executeAll([read(1), cold, read(2)]))).toEqual([1]);
    expect(await settled(connection.executeAll([cold, read(2)]))).toEqual([1.5]);
    expect(await settled(connection.executeAll([cold, read(2), short, read(3)]))).toEqual([1.5, 2]);
    expect(await settled(connection.executeAll([short, read(3)]))).toEqual([expect.any(Error)]);
    expect(await connection.beginWith({}, [short])).toEqual([]);
    expect(connection.isInTransaction).toBe(true);
    await connection.rollback();
  });

  it.each([false, true])('follows a table that has changed (in a transaction: %s)', async (inTransaction) => {
    const all = (id) => statement('select * from t where id = ?', [id]);
    const { connection, other } = await setUp(all(1));
    await other.run("create type mood as enum ('calm')");
    await other.run("alter table t add moods mood[] default '{calm}'");
    if (inTransaction) await connection.begin({});
    const waiting = [sleep(0), all(1), all(2), all(3)];
    const last = [];
    while (waiting.length > 0) {
      for (const outcome of await Promise.all(connection.executeAll(waiting))) {
        if (outcome && waiting.shift()) last.push(outcome.resultSets[0].rows[0].at(-1));
      }
    }
    expect(last).toEqual([1, ['calm'], ['calm'], ['calm']]);
    if (inTransaction) await connection.commit();
  });
}

describeWith('pg', 'statements sent together', () => {
  describe('to the server', () => groupTests(freshUrl));
  describe("on a user's pool", () => groupTests(freshUrl, borrowedConnection));
  describeIf(existsSync(PGBOUNCER), 'pgbouncer is not installed', 'through PgBouncer', () => {
    groupTests(useBouncer().url);
  });

  it("go one by one where the user's pool limits the time of each query", async () => {
    const connection = await borrowedConnection(await freshUrl(), { query_timeout: 10_000 });
    await connection.execute(sleep(0));
    expect(await settled(connection.executeAll([sleep(0), sleep(0)]))).toEqual([1]);
  });
});
