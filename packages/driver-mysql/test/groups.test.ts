import { setTimeout as sleep } from 'node:timers/promises';
import { ConnectionError, DeadlockError, TimeZone, TransactionError, UniqueViolationError } from '@tybatis/core';
import { createPool } from 'mysql2';
import { expect, it, onTestFinished } from 'vitest';
import { startProxy } from '../../../tests/support/proxy.js';
import { describeWith } from '../../../tests/support/servers.js';
import { borrowSocket } from '../src/borrow-socket.js';
import { startConnection } from '../src/start-connection.js';
import { connect, databaseWith, statement } from './support.js';

const range = (length: number) => Array.from({ length }, (_, i) => i + 1);
const SCHEMA = `create table t (id int primary key, n int not null default 0);
  create table k (id bigint unsigned auto_increment primary key, u int unique);
  insert into t (id) values ${range(150).map((id) => `(${id})`)}`;

const select = (id: number) => statement('select id, n from t where id = ?', [id]);
const bump = (id: number) => statement('update t set n = n + 1 where id = ?', [id]);
const insert = (u: number, keyColumns?: string[]) => statement('insert into k (u) values (?)', [u], { keyColumns });
/** Fails for more than one row. */
const single = (most: number) => statement('select (select id from t where id <= ?)', [most]);
const rowsOf = (outcome) => outcome.resultSets[0].rows;

/** The driver's own connection, on a user's pool behind a proxy, and another connection that watches. */
async function setUp({ schema = SCHEMA, zone = 'UTC', options = {} } = {}) {
  const url = await databaseWith(schema);
  const proxy = await startProxy(url);
  const pool = createPool({ uri: proxy.url, connectionLimit: 1, ...options });
  onTestFinished(() => new Promise<void>((resolve) => pool.end(() => resolve())));
  const socket = await borrowSocket(pool);
  const settings = { timeZone: new TimeZone(zone), zeroDates: 'EXCEPTION', maxPrepared: 16 } as const;
  const connection = await startConnection(socket, settings);
  onTestFinished(() => connection.close());
  const other = await connect({ url });
  const all = (statements) => Promise.all(connection.executeAll(statements));
  const changed = async () => (await other.rows('select id from t where n > 0 order by id')).flat();
  async function messagesOf(work: () => Promise<unknown>): Promise<number> {
    let count = 0;
    proxy.intercept((_text, line) => {
      count++;
      line.send();
    });
    await work();
    return count;
  }
  async function untilRunning(pattern: string): Promise<void> {
    const sql = 'select 1 from information_schema.processlist where id = ? and info like ?';
    while ((await other.rows(sql, [socket.identity.id, pattern])).length === 0) await sleep(10);
  }
  for (const each of schema === SCHEMA ? [select(0), bump(0), single(1)] : []) await connection.execute(each);
  return { connection, socket, pool, proxy, other, all, changed, messagesOf, untilRunning };
}

describeWith('mysql', 'MySQL statements sent together', () => {
  it.each([false, true])('sends 150 selects in one message (in a transaction: %s)', async (isInTransaction) => {
    const { connection, all, messagesOf } = await setUp();
    if (isInTransaction) await connection.begin({});
    const messages = await messagesOf(async () => {
      expect((await all(range(150).map(select))).map(rowsOf)).toEqual(range(150).map((id) => [[id, 0]]));
    });
    expect(messages).toBe(1);
  });

  it('commits 100 updates in six waits, and gives the pool its connection back with autocommit on', async () => {
    const { connection, pool, all, changed, messagesOf } = await setUp();
    const messages = await messagesOf(async () => {
      await connection.begin({});
      const outcomes = await all([...range(99), 999].map(bump));
      expect(outcomes.map(({ count }) => count)).toEqual([...Array(99).fill(1), 0]);
      await connection.commit();
    });
    expect(messages).toBeLessThanOrEqual(6);
    expect(await changed()).toEqual(range(99));
    await connection.close();
    expect((await pool.promise().query('select @@autocommit a'))[0]).toEqual([{ a: 1 }]);
  });

  it('takes only what needs nothing first', async () => {
    const { connection, all } = await setUp();
    const cold = statement('select 7');
    expect(await all([select(1), select(2), cold, select(3)])).toHaveLength(2);
    expect((await all([cold, select(3)])).map(rowsOf)).toEqual([[[7]]]);
    expect(await all([select(1), select(2), select(Number.NaN)])).toHaveLength(2);
    expect(await all([select(Number.NaN), select(1)])).toMatchObject([{ name: 'ParameterError' }]);
    expect(await all(range(9).map(bump))).toHaveLength(1);
    const cursor = await connection.openCursor(statement('select id from t'));
    expect(await all([select(1), select(2)])).toHaveLength(1);
    expect((await cursor.read(999)).rows).toHaveLength(150);
  });

  it.each([
    ['compresses', { compress: true }, 1],
    ['pipelines by itself', { pipelining: 2 }, 9],
  ])('works on a pool that %s', async (_what, options, taken) => {
    const { all } = await setUp({ options });
    expect((await all(range(9).map(select))).map(rowsOf)).toEqual(range(taken).map((id) => [[id, 0]]));
  });

  it('takes one statement from a mysql2 that is built otherwise', async () => {
    const { socket, all } = await setUp();
    socket.client._canPipeline = undefined;
    expect((await all([select(1), select(2)])).map(rowsOf)).toEqual([[[1, 0]]]);
  });

  it.each([false, true])('goes on after a read that fails (after writes: %s)', async (hasWritten) => {
    const { connection, all, changed } = await setUp();
    await connection.begin({});
    if (hasWritten) await all(range(5).map(bump));
    const outcomes = await all([select(9), single(2), select(2), single(2)]);
    expect(outcomes).toMatchObject([{ count: 0 }, { code: 'ER_SUBQUERY_NO_1_ROW' }, undefined, undefined]);
    await connection.commit();
    expect(await changed()).toEqual(range(hasWritten ? 5 : 0));
  });

  it.each([0, 2, 4])('keeps the writes before a failure at %i, and none behind it', async (at) => {
    const { connection, other, all } = await setUp();
    await connection.begin({});
    await connection.execute(insert(0));
    const outcomes = await all(range(5).map((u, i) => insert(i === at ? 0 : u)));
    expect(outcomes[at]).toBeInstanceOf(UniqueViolationError);
    expect(outcomes.slice(at + 1)).toEqual(Array(4 - at).fill(undefined));
    await connection.commit();
    expect((await other.rows('select u from k order by u')).flat()).toEqual([0, ...range(at)]);
  });

  it('writes one at a time to a table without transactions', async () => {
    const { connection, other, all } = await setUp({ schema: 'create table k (u int unique) engine = MyISAM' });
    await connection.begin({});
    await connection.execute(insert(0));
    expect(await all([1, 0, 2, 3].map((u) => insert(u)))).toMatchObject([
      { count: 1 },
      undefined,
      undefined,
      undefined,
    ]);
    expect(await other.rows('select u from k order by u')).toEqual([[0], [1]]);
  });

  it.each([[[]], [['id']]])('gives each insert its key, with keyColumns %j', async (names) => {
    const { connection, other, all } = await setUp();
    await other.run('alter table k auto_increment = 9223372036854775805');
    await connection.begin({});
    await connection.execute(insert(0, names));
    const outcomes = await all(range(5).map((u) => insert(u, names)));
    expect(outcomes.map(({ keys }) => keys.rows)).toEqual(range(5).map((u) => [[9223372036854775805n + BigInt(u)]]));
  });

  it('prepares again what the server has forgotten, and runs nothing twice', async () => {
    const { connection, socket, all, changed } = await setUp();
    const { prepare } = socket;
    let forgotten: { close(): void };
    socket.prepare = async (sql) => (forgotten = await prepare.call(socket, sql));
    await connection.execute(insert(0));
    forgotten.close();
    await connection.begin({});
    const outcomes = await all([bump(1), insert(1), bump(2), bump(3)]);
    expect(outcomes).toMatchObject([{ count: 1 }, { count: 1 }, undefined, undefined]);
    await connection.commit();
    expect(await changed()).toEqual([1]);
  });

  it('reads moments as one statement does, in a named zone', async () => {
    const schema = `create table z (id int, at timestamp null); set time_zone = '+00:00';
      insert into z values (1, '2024-01-01 12:00'), (2, '2024-07-01 12:00')`;
    const { connection, all } = await setUp({ schema, zone: 'Europe/Paris' });
    const statements = [1, 2].map((id) => statement('select at from z where id = ?', [id]));
    const alone = [await connection.execute(statements[0]), await connection.execute(statements[1])];
    expect(await all(statements)).toEqual(alone);
  });

  it('settles each as it is answered, and stops only the one that runs', async () => {
    const { connection, other, changed, untilRunning } = await setUp();
    await other.connection.begin({});
    await other.run('update t set n = 0 where id = 3');
    await connection.begin({});
    const outcomes = connection.executeAll(range(5).map(bump));
    expect(await outcomes[1]).toMatchObject({ count: 1 });
    await untilRunning('update%');
    await connection.cancel();
    expect(await Promise.all(outcomes.slice(2))).toMatchObject([
      { code: 'ER_QUERY_INTERRUPTED' },
      undefined,
      undefined,
    ]);
    await other.connection.rollback();
    await connection.commit();
    expect(await changed()).toEqual([1, 2]);
  });

  it('undoes a cancelled write that had already ended, and those behind it', async () => {
    const { connection, proxy, all, changed } = await setUp();
    await connection.begin({});
    await all(range(4).map(bump));
    const sent = new Promise<() => void>((resolve) => {
      proxy.at(/savepoint/, (line) => {
        resolve(line.holdAnswers());
        line.send();
      });
    });
    const outcomes = all([5, 6, 7].map(bump));
    const answer = await sent;
    await connection.cancel();
    answer();
    expect(await outcomes).toMatchObject([{ code: 'ER_QUERY_INTERRUPTED' }, undefined, undefined]);
    await connection.commit();
    expect(await changed()).toEqual(range(4));
  });

  it.each(['writes', 'reads', 'reads after writes'])('commits nothing after a deadlock among %s', async (kind) => {
    const { connection, other, all, changed, untilRunning } = await setUp();
    // The server gives up the transaction that has written less.
    await other.connection.begin({});
    await other.run('update t set n = -1 where id >= 50');
    await connection.begin({ isolation: 'SERIALIZABLE' });
    await connection.execute(bump(1));
    if (kind === 'reads after writes') await all([5, 6, 7, 8].map(bump));
    const outcomes = connection.executeAll([2, 50, 3, 4].map(kind === 'writes' ? bump : select));
    await outcomes[0];
    await untilRunning('% where id = %');
    await other.run('update t set n = -1 where id = 1');
    expect(await Promise.all(outcomes.slice(1))).toEqual([expect.any(DeadlockError), undefined, undefined]);
    // It holds no lock.
    await other.run('update t set n = -1 where id in (3, 4)');
    await other.connection.rollback();
    expect(await all(range(5).map(bump))).toEqual([expect.any(TransactionError)]);
    await expect(connection.commit()).rejects.toThrow(/rolled this transaction back after an earlier DeadlockError/);
    expect(await changed()).toEqual([]);
    expect(connection.isBusy).toBe(false);
  });

  it('fails the statement under way when the connection is cut', async () => {
    const { connection, other, proxy, changed } = await setUp();
    await other.connection.begin({});
    await other.run('update t set n = 0 where id = 3');
    await connection.begin({});
    const outcomes = connection.executeAll(range(5).map(bump));
    await outcomes[1];
    proxy.cut();
    const [error, ...behind] = await Promise.all(outcomes.slice(2));
    expect(error).toBeInstanceOf(ConnectionError);
    expect([error.mayHaveCommitted, ...behind, connection.isAlive]).toEqual([false, undefined, undefined, false]);
    await other.connection.rollback();
    await other.run('update t set n = n');
    expect(await changed()).toEqual([]);
  });
});
