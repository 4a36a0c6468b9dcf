import { ConfigurationError, ConnectionError } from '@tybatis/core';
import driver from '@tybatis/driver-pg';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { direct, failureOf } from '../../../tests/support/app.js';
import { startProxy } from '../../../tests/support/proxy.js';
import { describeWith, serverUrls } from '../../../tests/support/servers.js';
import { freshUrl, open, statement } from './support.js';

it.each([
  ['sslmode=on', /sslmode must be/],
  ['sslMode=require', /'sslMode' is not supported/],
  ['ssl=maybe', /ssl must be/],
  ['sslmode=verify-ca', /needs an sslrootcert/],
  ['sslrootcert=missing.pem', /Cannot read/],
  ['connectTimeout=soon', /must be a number/],
])('refuses %s', (query, message) => {
  const create = () => driver.createDataSource({ url: `postgres://localhost/db?${query}` });
  expect(create).toThrow(ConfigurationError);
  expect(create).toThrow(message);
});

it('has the schema in its id, and no password', () => {
  const { id } = driver.createDataSource({
    url: 'jdbc:postgresql://u:secret@localhost/db?currentSchema=s&tcpKeepAlive=true',
  });
  expect(id).toBe('PostgreSQL://u@localhost:5432/db#s');
});

describeWith('pg', 'PostgreSQL connections', () => {
  it('take settings from the URL and from properties', async () => {
    const url = `${await freshUrl()}&ApplicationName=shop`;
    const { one } = await open('', { url, prepareThreshold: '0', currentSchema: '"a b", public' });
    expect(await one('show application_name')).toBe('shop');
    expect(await one('show search_path')).toBe('"a b", public');
    expect(await one('select count(*) from pg_prepared_statements')).toBe(0);
  });

  it('give up connecting to a server that is silent', async () => {
    const proxy = await startProxy(serverUrls.pg);
    proxy.freeze();
    const error = await failureOf(open('', { url: proxy.url, password: 'hunter2', connectTimeout: 0.1 }));
    expect(error).toBeInstanceOf(ConnectionError);
    expect(error.message).toMatch(/connectTimeout/);
    expect(error.message).not.toContain('hunter2');
  });

  it.each([
    ['commit', true],
    ['insert into t values (1)', true],
    ['select 1', false],
  ])('say whether the outcome of a lost %s is unknown', async (sql, isUnknown) => {
    const proxy = await startProxy(await freshUrl());
    const { connection, run } = await open('create table t (n int)', { url: proxy.url });
    if (sql === 'commit') await connection.begin({});
    const failure = failureOf(sql === 'commit' ? connection.commit() : run(sql));
    proxy.cut();
    expect(await failure).toBeInstanceOf(ConnectionError);
    expect((await failure).message.includes('unknown')).toBe(isUnknown);
  });

  it("give a user's client back as it came, and a broken one for destruction", async () => {
    const pool = new pg.Pool({ connectionString: serverUrls.pg, max: 1, options: '-c DateStyle=German' });
    onTestFinished(() => pool.end());
    const source = driver.createDataSource({ pool });
    const connection = await source.acquire('test');
    const { resultSets } = await connection.execute(statement('select ?::date, 1::int8', ['2024-02-29']));
    connection.release();
    expect(resultSets[0].rows).toEqual([['2024-02-29', 1]]);
    const { rows } = await pool.query(
      "select current_setting('DateStyle') as style, count(*) from pg_prepared_statements",
    );
    expect(rows).toEqual([{ style: 'German, DMY', count: '0' }]);

    await expect(direct(source, 'select pg_terminate_backend(pg_backend_pid())')).rejects.toThrow(ConnectionError);
    await source.close();
    expect(pool.totalCount).toBe(0);
    expect((await pool.query('select 1 as n')).rows).toEqual([{ n: 1 }]);
  });
});
