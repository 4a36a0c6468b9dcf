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
  ['sslmod=require', /Did you mean 'sslmode'/],
  ['useSSL=true', /asks for protection/],
  ['gssencmode=require', /asks for protection/],
  ['require_auth=scram-sha-256', /asks for protection/],
  ['sslcrl=revoked.pem', /asks for protection/],
  ['channel_binding=yes', /must be one of/],
  ['channelBinding=require&sslmode=disable', /needs TLS/],
  ['ssl_min_protocol_version=3', /must be a version/],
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

  it('ignore parameters that demand no protection', async () => {
    const url = `${await freshUrl()}&useSSL=false&gssencmode=disable&sslcompression=0&stringtype=unspecified`;
    expect(await (await open('', { url })).one('select 1')).toBe(1);
  });

  it.each([
    [undefined, '00:00'],
    ['Asia/Kolkata', '05:30'],
    ['GMT+8', '08:00'],
    ['-03:30', '20:30'],
  ])('work in the zone %s, after DISCARD ALL too', async (timeZone, clock) => {
    const { one, run } = await open('', { timeZone });
    const midnightInUtc = "select to_char(timestamptz '2024-01-01 00:00Z', 'HH24:MI')";
    expect(await one(midnightInUtc)).toBe(clock);
    await run('discard all');
    expect(await one(midnightInUtc)).toBe(clock);
  });

  it.each([
    ['the server', ["select set_config('default_transaction_read_only', 'on', false)"], false],
    ['a transaction', ['begin read only'], true],
    ['a later SET', ['begin', 'set transaction read only'], true],
    ['the session', ['set session characteristics as transaction read only'], true],
  ])('that %s made read-only are lent again: %j, %s', async (_, steps, isKept) => {
    const { source, connection, run, one } = await open('create table t (n int)', { poolMaximumActiveConnections: 1 });
    const id = await one('select pg_backend_pid()');
    for (const sql of steps) await run(sql);
    await expect(run('insert into t values (1)')).rejects.toMatchObject({ code: '25006' });
    await run('rollback');
    connection.release();
    expect((await direct(source, 'select pg_backend_pid()'))[0][0] === id).toBe(isKept);
  });

  it("work on clients that show nothing but pg's public API, and put their zone back", async () => {
    const real = new pg.Pool({ connectionString: serverUrls.pg, max: 1, options: '-c TimeZone=Asia/Tokyo' });
    onTestFinished(() => real.end());
    const connect = async () => {
      const client = await real.connect();
      const methods = ['query', 'on', 'off', 'end', 'release', 'getTransactionStatus'];
      return Object.fromEntries(methods.map((name) => [name, client[name].bind(client)]));
    };
    const source = driver.createDataSource({ pool: { connect } });
    expect(await direct(source, 'show timezone')).toEqual([['UTC']]);
    await source.close();
    expect((await real.query('show timezone')).rows).toEqual([{ TimeZone: 'Asia/Tokyo' }]);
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
