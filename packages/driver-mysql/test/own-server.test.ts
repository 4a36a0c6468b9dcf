import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { ConfigurationError, ConnectionError } from '@tybatis/core';
import mysql from '@tybatis/driver-mysql';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { direct } from '../../../tests/support/app.js';
import { describeIf } from '../../../tests/support/servers.js';
import { connect } from './support.js';

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
const hasTools = ['mariadbd', 'openssl'].every((tool) => !spawnSync(tool, ['--version'], { env }).error);

it.each(['sslMode=maybe', 'useSSL=1', 'trustCertificateKeyStoreUrl=x', 'sslCa=none.pem', 'connectTimeout=soon'])(
  'refuses %s',
  (parameter) => {
    expect(() => mysql.createDataSource({ url: `mysql://127.0.0.1/a?${parameter}` })).toThrow(ConfigurationError);
  },
);

describeIf(hasTools, 'no mariadbd or openssl', 'a MariaDB of its own', () => {
  let folder: string;
  let url: string;
  let server: ReturnType<typeof spawn>;
  const file = (name) => join(folder, name);

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'tybatis-'));
    const run = (tool, args) => execFileSync(tool, args.split(' '), { cwd: folder, env, stdio: 'ignore' });
    const subject = '-subj /CN=db -addext subjectAltName=IP:127.0.0.1';
    run('openssl', `req -x509 -newkey rsa:2048 -nodes -days 2 -keyout key.pem -out cert.pem ${subject}`);
    const common = `--no-defaults --datadir=${file('data')} --user=${userInfo().username} --innodb-log-file-size=4M`;
    run('mariadb-install-db', `${common} --auth-root-authentication-method=normal --skip-test-db`);
    const probe = createServer().listen(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address();
    await once(probe.close(), 'close');
    const own = `--bind-address=127.0.0.1 --port=${port} --socket=${file('s')} --max-prepared-stmt-count=20`;
    const tls = `--ssl-cert=${file('cert.pem')} --ssl-key=${file('key.pem')}`;
    server = spawn('mariadbd', `${common} ${own} ${tls}`.split(' '), { env, stdio: 'ignore' });
    const source = mysql.createDataSource({ url: `mariadb://root@127.0.0.1:${port}` });
    await vi.waitFor(() => direct(source, 'create database app'), { timeout: 30_000, interval: 100 });
    await source.close();
    url = `mariadb://root@127.0.0.1:${port}/app`;
  }, 90_000);

  afterAll(async () => {
    if (server?.kill('SIGKILL')) await once(server, 'exit');
    rmSync(folder, { recursive: true, force: true });
  });

  async function isEncrypted(options) {
    const { rows } = await connect({ url, ...options });
    return (await rows("show session status like 'Ssl_cipher'"))[0][1] !== '';
  }

  it('encrypts and verifies as asked', async () => {
    const sslCa = file('cert.pem');
    const byName = url.replace('127.0.0.1', 'localhost');
    expect(await isEncrypted({ url: `${url}?useSSL=false` })).toBe(false);
    expect(await isEncrypted({})).toBe(true);
    const { rows } = await connect({ url: `${url}?enabledTLSProtocols=TLSv1.1,TLSv1.2` });
    expect(await rows("show session status like 'Ssl_version'")).toEqual([['Ssl_version', 'TLSv1.2']]);
    expect(await isEncrypted({ socketPath: file('s') })).toBe(false);
    expect(await isEncrypted({ url: `${url}?useSSL=true&requireSSL=true` })).toBe(true);
    expect(await isEncrypted({ ssl: { rejectUnauthorized: false } })).toBe(true);
    expect(await isEncrypted({ sslCa })).toBe(true);
    expect(await isEncrypted({ url: byName, sslCa, sslMode: 'verify-ca' })).toBe(true);
    await expect(isEncrypted({ url: byName, sslCa })).rejects.toThrow(/does not match/);
    await expect(isEncrypted({ verifyServerCertificate: 'true' })).rejects.toThrow(ConnectionError);
  });

  it("recovers when the server's prepared statements run out", async () => {
    const { rows } = await connect({ url });
    for (let i = 0; i < 50; i++) expect(await rows(`select ? + ${i}`, [1])).toEqual([[i + 1]]);
  });

  it('works keys out without RETURNING, as on MySQL, for a user who may only insert', async () => {
    const root = await connect({ url });
    await direct(
      root.source,
      `create table t (id int auto_increment primary key, u int unique); create user writer@localhost;
       grant insert, update, delete on app.t to writer@localhost`,
    );
    const { run, keys } = await connect({ url, username: 'writer' });
    await run('set auto_increment_increment = 2');
    expect(await keys('insert into t (u) values (?), (?)', [1, 2])).toEqual([1, 3]);
    expect(await keys('insert into t values (?, 3), (null, 4)', [null])).toEqual([5, 7]);
    expect(await keys('insert into t (u, `id`) values (5, ?), (6, ?)', [40, 20])).toEqual([40, 20]);
    for (const sql of ['insert into t (id) values (null), (90)', 'replace into t (u) values (1), (9)']) {
      await expect(keys(sql)).rejects.toThrow(/nothing was written/);
    }
    expect((await root.rows('select id from t order by u')).flat()).toEqual([1, 3, 5, 7, 40, 20]);
    expect(await keys('insert into t values (?, 7), (0, 8), (null, 9)', [0])).toEqual([41, 43, 45]);
    await run("set sql_mode = 'NO_AUTO_VALUE_ON_ZERO'");
    await expect(keys('insert into t values (?, 10), (null, 11)', [0])).rejects.toThrow(/nothing was written/);
    expect(await keys('insert into t values (?, 10), (?, 11)', [0, 99])).toEqual([0, 99]);
  });
});
