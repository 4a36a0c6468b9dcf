import { setTimeout as sleep } from 'node:timers/promises';
import { ConnectionError } from '@tybatis/core';
import { expect, it } from 'vitest';
import { failureOf } from '../../../tests/support/app.js';
import { startProxy } from '../../../tests/support/proxy.js';
import { describeWith } from '../../../tests/support/servers.js';
import { connect, databaseWith, open, statement } from './support.js';

const DIGITS = `(${Array.from({ length: 10 }, (_, n) => `select ${n} n`).join(' union all ')})`;
const joined = (count: number) => Array.from({ length: count }, (_, i) => `${DIGITS} d${i}`).join(', ');
const ENDLESS = statement(`select d0.n, repeat('x', 200) from ${joined(9)}`);

describeWith('mysql', 'MySQL cursors and faults', () => {
  it('stops a query that is left early, and keeps the transaction', async () => {
    const { connection, run, rows } = await open('create table t (a int)');
    await connection.begin({});
    await run('insert into t values (1)');
    const cursor = await connection.openCursor(ENDLESS);
    expect((await cursor.read(100)).rows).toHaveLength(100);
    await sleep(100);
    await Promise.all([cursor.close(), cursor.close()]);
    await connection.commit();
    expect(await rows('select a from t')).toEqual([[1]]);
  });

  it('outlasts net_write_timeout, and buffers for a statement between reads', async () => {
    const { connection, run, rows } = await open();
    await run('set net_write_timeout = 1');
    await run('create table s (n int auto_increment primary key)');
    await run(`insert into s select null from ${joined(5)} limit 20000`);
    const cursor = await connection.openCursor(statement("select n, repeat('x', 2000) from s order by n"));
    let count = (await cursor.read(10)).rows.length;
    await sleep(2200);
    expect(await rows('select 1')).toEqual([[1]]);
    for (let set = await cursor.read(999); set.rows.length > 0; set = await cursor.read(999)) {
      expect(set.rows[0][0]).toBe(count + 1);
      count += set.rows.length;
    }
    expect(count).toBe(20_000);
  });

  it('rejects when the connection goes mid-stream', async () => {
    const proxy = await startProxy(await databaseWith());
    const { connection } = await connect({ url: proxy.url });
    const cursor = await connection.openCursor(ENDLESS);
    proxy.cut();
    const error = await failureOf(async () => {
      while ((await cursor.read(1000)).rows.length > 0);
    });
    expect(error).toBeInstanceOf(ConnectionError);
    await cursor.close();
  });

  it.each(['commit', 'write'])('says that the outcome of a lost %s is unknown', async (what) => {
    const proxy = await startProxy(await databaseWith('create table t (a int)'));
    const { connection, run } = await connect({ url: proxy.url });
    if (what === 'commit') await connection.begin({});
    await run('insert into t values (?)', [1]);
    proxy.freeze();
    setTimeout(proxy.cut, 30);
    const error = await failureOf(what === 'commit' ? connection.commit() : run('insert into t values (?)', [2]));
    expect(error).toMatchObject({ name: 'ConnectionError', message: expect.stringMatching(/outcome is unknown/) });
  });

  it('gives up on a silent server, without showing the password', async () => {
    const proxy = await startProxy(await databaseWith());
    proxy.freeze();
    const error = await failureOf(connect({ url: `${proxy.url}?connectTimeout=100`, password: 'hunter2' }));
    expect(error).toMatchObject({ name: 'ConnectionError', code: 'ETIMEDOUT' });
    expect(error.stack).not.toContain('hunter2');
  });

  it('keeps LOAD DATA LOCAL off', async () => {
    const { run } = await open('create table t (a text)');
    await expect(run("load data local infile 'none.txt' into table t")).rejects.toThrow(/not allowed|disabled/);
  });
});
