import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createServer, connect as dial } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import mysql from '@tybatis/driver-mysql';
import { createPool } from 'mysql2';
import { expect, it, onTestFinished } from 'vitest';
import { failureOf } from '../../../tests/support/app.js';
import { describeWith } from '../../../tests/support/servers.js';
import { connect, databaseWith, open, statement } from './support.js';

const sourceWith = (query) => mysql.createDataSource({ url: `jdbc:mysql://127.0.0.1/a?${query}` });

it.each([
  'enabledTLSProtocols=TLSv1,TLSv1.1,TLSv1.2',
  'ssl-mode=REQUIRED',
  'trustServerCertificate=true&trustCertificateKeyStoreType=JKS',
  'useSSL=false&trustCertificateKeyStoreUrl=file:a.jks',
  'useUnicode=true&useServerPrepStmts=true&autoReconnect=true',
])('takes a URL with %s', async (query) => {
  await expect(sourceWith(query).close()).resolves.toBeUndefined();
});

it.each(['tlsVersions=SSLv3', 'sslMod=REQUIRED', 'trustStore=a.jks', 'trustServerCertificate=false', 'tls=true'])(
  'refuses a URL with %s',
  (query) => expect(() => sourceWith(query)).toThrow(expect.objectContaining({ name: 'ConfigurationError' })),
);

describeWith('mysql', 'MySQL connections', () => {
  const signal = (errno, text) => `signal sqlstate 'HY000' set mysql_errno = ${errno}, message_text = '${text}'`;

  async function isLentAgainAfter(fail) {
    const { source, connection, run, rows } = await open('create table t (a int)');
    const [[before]] = await rows('select connection_id()');
    await failureOf(fail(run, connection));
    await connection.rollback();
    connection.release();
    const next = await source.acquire('test');
    onTestFinished(() => next.release());
    return (await next.execute(statement('select connection_id()'))).resultSets[0].rows[0][0] === before;
  }

  it.each([
    [1290, 'running with --super-read-only', false],
    [1290, 'running with --secure-file-priv', true],
    [1792, 'in a READ ONLY transaction', false],
    [1836, 'in read-only mode', false],
  ])('after error %i, %s, are lent again: %s', async (errno, text, isKept) => {
    expect(await isLentAgainAfter((run) => run(signal(errno, text)))).toBe(isKept);
  });

  it('are kept after a write in a read-only transaction that was asked for', async () => {
    for (const begin of [(_, on) => on.begin({ readOnly: true }), (run) => run('start transaction read only')]) {
      const write = (run, on) => begin(run, on).then(() => run('insert into t values (1)'));
      expect(await isLentAgainAfter(write)).toBe(true);
    }
  });

  it.each([false, true])(
    'go without TLS where it cannot be had, unless it is required (offered: %s)',
    async (offers) => {
      const url = new URL(await databaseWith());
      const [port, host] = [Number(url.port || 3306), url.hostname];
      let attempts = 0;
      const front = createServer((client) => {
        attempts++;
        const server = dial(port, host).on('error', () => {});
        client.on('error', () => {}).on('close', () => server.destroy());
        server.once('data', (greeting) => {
          // Bit 3 of this byte offers TLS, and the same bit of the reply's sixth byte asks for it.
          const flags = greeting.indexOf(0, 5) + 15;
          greeting[flags] = offers ? greeting[flags] | 8 : greeting[flags] & ~8;
          client.write(greeting);
          server.pipe(client);
        });
        client.once('data', (reply) => {
          if (reply[5] & 8) return client.destroy();
          server.write(reply);
          client.pipe(server);
        });
      }).listen(0, '127.0.0.1');
      await once(front, 'listening');
      onTestFinished(() => void front.close());
      url.host = `127.0.0.1:${front.address().port}`;
      expect(await (await connect({ url: url.href })).rows('select 1')).toEqual([[1]]);
      expect(attempts).toBe(offers ? 2 : 1);
      await expect(connect({ url: url.href, sslMode: 'REQUIRED' })).rejects.toThrow(/Could not connect/);
    },
  );

  it('count error 4031 as a loss on MySQL alone', async () => {
    const { run, isMariaDb } = await open();
    const expected = (await isMariaDb()) ? 'DatabaseError' : 'ConnectionError';
    expect((await failureOf(run(signal(4031, 'idle')))).name).toBe(expected);
  });

  it.each(['PREPARED', 'STATEMENT'])('read a column of any name (%s)', async (type) => {
    const { connection } = await open();
    const select = statement('select 1 as __proto__, 2 as __defineGetter__', [], { type });
    const expected = { columns: [{ name: '__proto__' }, { name: '__defineGetter__' }], rows: [[1, 2]] };
    expect((await connection.execute(select)).resultSets[0]).toMatchObject(expected);
    const cursor = await connection.openCursor(select);
    expect(await cursor.read(2)).toMatchObject(expected);
    await cursor.close();
  });

  it("are stopped by the server's id for them, whatever the greeting said", async () => {
    const other = await open();
    const [[otherId]] = await other.rows('select connection_id()');
    const pool = createPool(other.url).on('connection', (client) => Object.assign(client, { threadId: otherId }));
    onTestFinished(() => pool.promise().end());
    const { run } = await connect({ pool });
    const sleeping = other.rows('select sleep(0.5)');
    await expect(run('select sleep(10)', [], { timeout: 0.05 })).rejects.toThrow(/timeout/);
    expect(await sleeping).toEqual([[0]]);
  });

  it('bind exact numbers in a pool from another copy of mysql2', async () => {
    const original = dirname(createRequire(import.meta.url).resolve('mysql2'));
    const folder = mkdtempSync(join(tmpdir(), 'tybatis-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    cpSync(original, join(folder, 'copy'), { recursive: true });
    symlinkSync(dirname(original), join(folder, 'node_modules'), 'junction');
    const pool = createRequire(join(folder, 'main.js'))('./copy/promise.js').createPool(await databaseWith());
    onTestFinished(() => pool.end());
    const { rows } = await connect({ pool });
    expect(await rows('select ? + 1 limit ?', [2n ** 60n, 1])).toEqual([[2n ** 60n + 1n]]);
  });

  it('work under a tracer that wraps callbacks and hands back a result of its own', async () => {
    const traced = [];
    const pool = createPool(await databaseWith()).on('connection', (client) => {
      const query = client.query.bind(client);
      client.query = (sql, done) =>
        void query(sql, (...outcome) => {
          traced.push(sql);
          done(...outcome);
        });
    });
    onTestFinished(() => pool.promise().end());
    const { rows } = await connect({ pool });
    expect([await rows('select 7', [], { type: 'STATEMENT' }), await rows('select ?', [8])]).toEqual([[[7]], [[8]]]);
    expect(traced).toContain('select 7');
  });

  it('name the version needed if the pool is too old, and go back to it', async () => {
    const pool = createPool({ uri: await databaseWith(), connectionLimit: 1 });
    onTestFinished(() => pool.promise().end());
    pool.on('connection', (client) => delete client.serverStatus);
    await expect(connect({ pool })).rejects.toThrow(/needs mysql2 3\.27/);
    expect((await pool.promise().query('select 1 as a'))[0]).toEqual([{ a: 1 }]);
  });
});
