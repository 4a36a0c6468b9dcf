import { setTimeout as sleep } from 'node:timers/promises';
import { AbortError, ClosedError, ConnectionError, TimeoutError } from '@tybatis/core';
import { expect, it, onTestFinished, vi } from 'vitest';
import { collect, direct, failureOf, openApp, sql } from './support/app.js';
import { freshDataSource, freshUrl, onDatabases } from './support/databases.js';
import { startProxy } from './support/proxy.js';

const xml = `<select id="where" resultType="string">select name from t</select>
  <select id="locking" resultType="string">select name from t for update</select>
  <select id="writing" affectData="true" resultType="string">select name from t</select>
  <update id="rename">update t set name = #{name}</update>`;
const schema = (name) => `create table t (name varchar(20)); insert into t values ('${name}')`;

onDatabases(
  (database) => {
    const status = (factory) => factory.configuration.environment.dataSource.poolStatus();
    const open = async (options = {}) =>
      openApp({ xml, schema: schema('primary'), dataSource: await freshDataSource(database, options) });

    async function behindProxy(options = {}) {
      const proxy = await startProxy(await freshUrl(database));
      const dataSource = database.driver.createDataSource({ url: proxy.url, ...options });
      return { proxy, factory: await openApp({ xml, schema: schema('primary'), dataSource }) };
    }

    it('fails while the server is unreachable, and works when it is back', async () => {
      const { proxy, factory } = await behindProxy({ poolMaximumActiveConnections: 2 });
      proxy.stop();
      const errors = await Promise.all(
        Array.from({ length: 10 }, () => failureOf(factory.transaction(() => factory.update('rename', 'lost')))),
      );
      expect(errors.filter((error) => !(error instanceof ConnectionError))).toEqual([]);
      await proxy.restart();
      expect(await factory.selectOne('where')).toBe('primary');
      expect(status(factory)).toEqual({ active: 0, idle: 1, waiting: 0 });
    });

    it.each([
      ['BEGIN', {}, (factory) => factory.transaction(() => factory.selectOne('where'))],
      ['a ping', { poolPingEnabled: 'true' }, (factory) => factory.selectOne('where')],
    ])('discards a dead pooled socket that %s finds', async (_name, options, read) => {
      const { proxy, factory } = await behindProxy(options);
      proxy.cut();
      expect(await read(factory)).toBe('primary');
      expect(status(factory)).toEqual({ active: 0, idle: 1, waiting: 0 });
    });

    it('times out on a server that has stopped answering', async () => {
      const { proxy, factory } = await behindProxy();
      proxy.freeze();
      await expect(factory.selectOne('where', null, { timeout: 0.1 })).rejects.toBeInstanceOf(TimeoutError);
      proxy.freeze(false);
      expect(await factory.selectOne('where')).toBe('primary');
    });

    it('ends a wait at a signal, and at close', async () => {
      const factory = await open({ poolMaximumActiveConnections: 1 });
      const leaked = factory.openSession();
      await leaked.update('rename', 'leaked');
      await expect(factory.selectOne('where', null, { signal: AbortSignal.timeout(20) })).rejects.toBeInstanceOf(
        AbortError,
      );
      const waiting = failureOf(factory.selectOne('where'));
      await factory.close();
      expect(await waiting).toBeInstanceOf(ClosedError);
      await expect(leaked.commit()).rejects.toBeInstanceOf(ConnectionError);
    });

    it.each([[{ pooled: false }], [{ poolMaximumIdleConnections: '0' }], [{ poolIdleTimeout: 20 }]])(
      'keeps no connection with %o',
      async (options) => {
        const factory = await open(options);
        await Promise.all([factory.selectOne('where'), factory.selectOne('where')]);
        await expect.poll(() => status(factory)).toEqual({ active: 0, idle: 0, waiting: 0 });
      },
    );

    it.each([
      [{}, 1_800_000, 2],
      [{ poolMaximumLifetime: '100000' }, 100_000, 2],
      [{ poolMaximumLifetime: 0 }, 1e9, 1],
    ])('with %o, retires an old connection only while nobody uses it', async (options, lifetime, connections) => {
      vi.useFakeTimers({ toFake: ['Date'] });
      onTestFinished(() => vi.useRealTimers());
      const factory = await openApp({
        dataSource: await freshDataSource(database, options),
        xml: `<select id="id" resultType="int" flushCache="true">${database.server.connectionId}</select>`,
      });
      const idAfter = (share) => {
        vi.setSystemTime(Date.now() + lifetime * share);
        return factory.selectOne('id');
      };
      const first = await idAfter(0);
      expect(await idAfter(0.9)).toBe(first);
      expect(await factory.transaction(async () => [await idAfter(0), await idAfter(1)])).toEqual([first, first]);
      const second = await idAfter(0);
      expect(new Set([first, second]).size).toBe(connections);
      expect(new Set([second, await idAfter(1)]).size).toBe(connections);
    });

    if (database.key === 'mysql') {
      it('never repeats the rows of a failed batch in a table that cannot roll back', async () => {
        const factory = await openApp({
          dataSource: await freshDataSource(database),
          schema: 'create table m (n integer not null unique) engine = MyISAM',
          xml: '<insert id="add">insert into m values (#{n})</insert>',
        });
        await using session = factory.openSession({ executorType: 'BATCH' });
        for (const n of [1, 2, 2]) await session.insert('add', n);
        await expect(session.flushStatements()).rejects.toThrow(/among writes 1 to 3/);
        await session.rollback();
        expect(await sql(factory, 'select n from m')).toEqual([[1], [2]]);
      });
    }

    it('refuses wrong options without quoting the URL', () => {
      const create = (options) => () => database.driver.createDataSource(options);
      expect(create({ url: 'oracle://me:hunter2@host/db' })).toThrow(/^(?!.*hunter2).*must look like/);
      const url = `${database.key === 'pg' ? 'jdbc:postgresql' : 'jdbc:mysql'}://me:hunter2@localhost/db`;
      expect(create({ url, poolTimeToWiat: 1 })).toThrow(/Did you mean 'poolTimeToWait'/);
      expect(create({ url, poolMaximumActiveConnections: '0' })).toThrow(/1 or more/);
      expect(create({ url })().id).not.toContain('hunter2');
    });

    it('reads from a replica only what is plain and outside a transaction', async () => {
      const proxy = await startProxy(await freshUrl(database));
      const replica = database.driver.createDataSource({ url: proxy.url });
      await direct(replica, schema('replica'));
      await replica.close();
      const factory = await open({ replicas: proxy.url });

      expect([await factory.selectOne('where'), ...(await collect(factory.selectCursor('where')))]).toEqual([
        'replica',
        'replica',
      ]);
      await using session = factory.openSession();
      const onPrimary = [
        await factory.selectOne('locking'),
        await factory.selectOne('writing'),
        await factory.selectOne('where', null, { primary: true }),
        await factory.transaction(() => factory.selectOne('where'), { readOnly: true }),
        await session.selectOne('where'),
      ];
      expect(new Set(onPrimary)).toEqual(new Set(['primary']));
      await factory.update('rename', 'written');
      expect(await factory.selectOne('where')).toBe('replica');

      proxy.stop();
      await sleep(100);
      expect(await factory.selectOne('where')).toBe('written');
    });
  },
  ['pg', 'mysql'],
);
