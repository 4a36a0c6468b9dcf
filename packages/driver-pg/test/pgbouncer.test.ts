import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConnectionError, TimeoutError } from '@tybatis/core';
import { expect, it } from 'vitest';
import { describeIf, describeWith } from '../../../tests/support/servers.js';
import { PGBOUNCER, useBouncer } from './bouncer.js';
import { open, statement } from './support.js';

describeWith('pg', 'PgBouncer', () => {
  describeIf(existsSync(PGBOUNCER), 'pgbouncer is not installed', 'in transaction mode', () => {
    const bouncer = useBouncer();

    it.each([{}, { prepareThreshold: 0 }])(
      'serves more connections than it has, each in its schema (%o)',
      async (options) => {
        const work = async (n) => {
          const { run, one, connection } = await open('create table t (n int)', {
            url: await bouncer.url(),
            ...options,
          });
          for (let i = 0; i < 10; i++) {
            if (i % 2) await connection.begin({ isolation: 'REPEATABLE_READ' });
            await run('insert into t select ? where ? is not null', [n, 'a']);
            if (i % 2) await connection.commit();
          }
          return one('select sum(n) from t');
        };
        expect(await Promise.all([1, 2, 3, 4].map(work))).toEqual([10, 20, 30, 40]);
      },
    );

    it('streams, with reads and writes in between', async () => {
      const { connection, run, one, outside } = await open('create table t (n int)', { url: await bouncer.url() });
      const cursor = await connection.openCursor(statement('select generate_series(1, ?)', [3]));
      expect(await one('select count(*) from t')).toBe(0);
      expect((await cursor.read(1)).rows).toEqual([[1]]);
      await run('insert into t values (1)');
      expect(await outside('select n from t')).toEqual([[1]]);
      expect((await cursor.read(5)).rows).toEqual([[2], [3]]);
    });

    it("keeps each client's time zone", async () => {
      const zones = ['Asia/Tokyo', 'America/Lima', 'Europe/Oslo'];
      const clients = await Promise.all(
        zones.map(async (timeZone) => open('', { url: await bouncer.url(), timeZone })),
      );
      for (const [i, { one }] of [...clients, ...clients].entries())
        expect(await one('show timezone')).toBe(zones[i % 3]);
    });

    it('cancels, through a socket folder too', async () => {
      for (const url of [await bouncer.url(), `${await bouncer.url()}&host=${bouncer.folder}`]) {
        const { run, one } = await open('', { url });
        await expect(run('select pg_sleep(20)', [], { timeout: 0.05 })).rejects.toThrow(TimeoutError);
        expect(await one('select 1')).toBe(1);
      }
    });

    it('is refused where TLS is required, as it has none', async () => {
      await expect(open('', { url: await bouncer.url(), sslmode: 'require' })).rejects.toThrow(/does not support SSL/);
    });
  });

  describeIf(existsSync(PGBOUNCER), 'pgbouncer is not installed', 'with TLS and client certificates', () => {
    const bouncer = useBouncer(`client_tls_sslmode = verify-full\nclient_tls_ca_file = client.pem
      client_tls_cert_file = server.pem\nclient_tls_key_file = server.key`);
    const file = (name) => join(bouncer.folder, name);
    const connect = async (options, host?) =>
      open('', { url: await bouncer.url(host), sslcert: file('client.pem'), sslkey: file('client.key'), ...options });

    it.each([
      [undefined, undefined, '127.0.0.1', true],
      ['disable', undefined, '127.0.0.1', false],
      ['allow', undefined, '127.0.0.1', true],
      ['require', undefined, '127.0.0.1', true],
      ['require', 'client.pem', '127.0.0.1', false],
      ['verify-ca', 'server.pem', 'localhost', true],
      ['verify-full', 'server.pem', 'localhost', false],
      ['verify-full', 'server.pem', '127.0.0.1', true],
      ['verify-full', undefined, '127.0.0.1', false],
    ])('sslmode %s, trusting %s, at %s connects: %s', async (sslmode, root, host, connects) => {
      const answer = connect({ sslmode, sslrootcert: root && file(root) }, host).then(({ one }) => one('select 1'));
      if (connects) expect(await answer).toBe(1);
      else await expect(answer).rejects.toThrow(ConnectionError);
    });

    it('takes an ssl object, verifies by default, and cancels', async () => {
      await expect(connect({ ssl: true })).rejects.toThrow(/self.signed/);
      await expect(connect({ sslcert: undefined, sslkey: undefined })).rejects.toThrow(ConnectionError);
      const { run, one } = await connect({ ssl: { ca: readFileSync(file('server.pem')) } });
      await expect(run('select pg_sleep(20)', [], { timeout: 0.05 })).rejects.toThrow(TimeoutError);
      expect(await one('select 1')).toBe(1);
    });
  });
});
