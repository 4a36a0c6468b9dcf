import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigurationError, ResultSetHandler, StatementHandler } from '@tybatis/core';
import { TenantInterceptor, withTenant } from '@tybatis/plugin-sql-rewrite';
import { describe, expect, it } from 'vitest';
import { failureOf, openApp, recordingLogger, sql, sqliteFile } from './support/app.js';
import { freshDataSource, onDatabases } from './support/databases.js';

const schema = `create table users (id integer, name varchar(20), tenant_id integer); create table notes (user_id integer, body varchar(20));
  create view names as select name from users;
  insert into users values (1, 'Ann', 1), (2, 'Bob', 2); insert into notes values (1, 'a')`;
const reads = `
  <resultMap id="user" type="User"><id column="id" property="id"/><collection property="notes" column="id" select="w.notes"/></resultMap>
  <select id="name" resultType="string">select name from users where id = #{id}</select>
  <select id="names" resultType="string">select name from users order by id</select>
  <select id="row">select * from users where id = 1</select>
  <select id="fresh" resultType="string" useCache="false">select name from users where id = 1</select>
  <select id="flushing" resultType="int" flushCache="true">select 1</select>
  <select id="graph" resultMap="user">select id from users where id = 1</select>
  <select id="view" resultType="string">select min(name) from names</select>
  <select id="viewByAttribute" resultType="string" tables="users">select min(name) from names</select>
  <select id="viewByComment" resultType="string">select min(name) from names /* @tables other, USERS */</select>
  <update id="ownWrite">update notes set body = body</update>`;
const writes = `
  <select id="notes" resultType="string">select body from notes where user_id = #{id}</select>
  <update id="rename">update users set name = #{name} where id = 1</update>
  <update id="quiet" flushCache="false">update users set name = #{name} where id = 1</update>
  <update id="note">update notes set body = #{body}</update>`;

async function open(cache = '<cache/>', options = {}) {
  const logger = recordingLogger();
  const factory = await openApp({
    schema,
    logger,
    xml: { r: cache + reads, w: writes },
    dataSource: options.dataSource ?? sqliteFile(),
    ...options,
  });
  /** How many statements reached the database since the last time. */
  const sent = () => logger.statements.splice(0).length;
  return { factory, sent, logger, name: (id = 1) => factory.selectOne('name', id) };
}

const on = (type, method, intercept) => ({ signatures: [{ type, method }], intercept });

describe('the session cache', () => {
  it('serves a session until a write, commit, rollback or clearCache', async () => {
    const { factory, sent } = await open('');
    await using session = factory.openSession();
    for (const clear of [
      () => session.update('note', 'x'),
      () => session.commit(),
      () => session.rollback(),
      () => session.clearCache(),
      () => session.selectOne('flushing'),
    ]) {
      await session.selectOne('name', 1);
      sent();
      await session.selectOne('name', 1);
      expect(sent()).toBe(0);
      await clear();
      sent();
      await session.selectOne('name', 1);
      expect(sent()).toBe(1);
    }
  });

  it('is off for calls that run alone, and under localCacheScope=STATEMENT', async () => {
    const { name, sent } = await open('');
    await name().then(() => name());
    expect(sent()).toBe(2);
    const statement = await open('', { settings: { localCacheScope: 'STATEMENT' } });
    await statement.factory.transaction(() => statement.name().then(() => statement.name()));
    expect(statement.sent()).toBe(2);
  });

  it('forgets what a savepoint undid, and is bounded', async () => {
    const { factory, name, sent } = await open('');
    await factory.transaction(async () => {
      await failureOf(
        factory.transaction(async () => Promise.reject([await factory.update('rename', 'x'), await name()])),
      );
      expect(await name()).toBe('Ann');
      for (let id = 2; id < 1100; id++) await name(id);
      sent();
      await name(1099).then(() => name(1));
      expect(sent()).toBe(1);
    });
  });
});

describe.each([
  ['session', ''],
  ['second-level', '<cache/>'],
])('the %s cache', (_name, cache) => {
  it('gives each caller its own copy, whole', async () => {
    class Node {
      #secret = 7;
      big = null;
      at = null;
      bytes = null;
      json = null;
      self = null;
      get secret() {
        return this.#secret;
      }
    }
    const logger = recordingLogger();
    const factory = await openApp({
      logger,
      typeAliases: { Node },
      schema: `create table n (big bigint, at timestamp, bytes blob, json json); insert into n values (9007199254740993, '2024-02-29 00:00:00', x'01', '{"a":[]}')`,
      xml: `${cache}<resultMap id="m" type="Node" autoMapping="true"><association property="self" resultMap="m"/></resultMap><select id="s" resultMap="m">select * from n</select>`,
    });
    const read = async () => {
      for (let i = 0; i < 3; i++) {
        const node = await factory.selectOne('s');
        expect(node).toMatchObject({
          secret: 7,
          big: 9007199254740993n,
          at: new Date('2024-02-29Z'),
          bytes: Buffer.from([1]),
          json: { a: [] },
        });
        expect(node.self).toBe(node);
        [node.big, node.bytes[0]] = [node.at.setTime(0), node.json.a.push(1) + 1];
      }
    };
    await (cache ? read() : factory.transaction(read));
    expect(logger.statements).toHaveLength(1);
  });

  it('keeps tenants, late rewrites and types of values apart', async () => {
    let only = 0;
    const late = on(StatementHandler, 'prepare', (invocation) => {
      if (only) invocation.target.boundSql.sql += ` limit ${only}`;
      return invocation.proceed();
    });
    const { factory } = await open(
      `${cache}<select id="type" resultType="string">select typeof(#{v}) from (values (1)) join json_each('[1]')</select>`,
      {
        plugins: [new TenantInterceptor(), late],
      },
    );
    const read = async () => {
      expect([
        await withTenant(1, () => factory.selectList('names')),
        await withTenant(2, () => factory.selectList('names')),
      ]).toEqual([['Ann'], ['Bob']]);
      expect([await factory.selectOne('type', 1), await factory.selectOne('type', '1')]).toEqual(['integer', 'text']);
      only = -0.5;
      await expect(withTenant(1, () => factory.selectList('names'))).rejects.toThrow(/mismatch/);
    };
    await (cache ? read() : factory.transaction(read));
  });

  it('gives the same answer with interceptors that change results', async () => {
    const shout = on(ResultSetHandler, 'handleResultSets', (invocation) => {
      invocation.args[0].resultSets[0].rows[0][0] += '!';
      return invocation.proceed();
    });
    const wrap = on(StatementHandler, 'query', async (invocation) =>
      (await invocation.proceed()).map((name) => `<${name}>`),
    );
    for (const [plugin, expected] of [
      [shout, 'Ann!'],
      [wrap, '<Ann>'],
    ]) {
      const { factory, name } = await open(cache, { plugins: [plugin] });
      const read = async () => [await name(), await name(), await name()];
      expect(await (cache ? read() : factory.transaction(read))).toEqual([expected, expected, expected]);
    }
  });
});

describe('the second-level cache', () => {
  it('counts hits and misses, and obeys useCache, flushCache and cacheEnabled', async () => {
    const { factory, name, sent } = await open();
    await name()
      .then(() => name())
      .then(() => name());
    expect([sent(), factory.configuration.getCacheStatistics('r')]).toEqual([1, { hits: 2, misses: 1 }]);
    await factory.selectOne('fresh').then(() => factory.selectOne('fresh'));
    await factory.selectOne('flushing').then(() => name());
    expect(sent()).toBe(4);
    await factory.update('quiet', 'Al');
    expect(await name()).toBe('Ann');

    const off = await open('<cache/>', { settings: { cacheEnabled: false } });
    await off.name().then(() => off.name());
    expect(off.sent()).toBe(2);
  });

  it('is outdated by table, from any namespace, and by nothing else', async () => {
    const { factory, name, sent } = await open();
    await name();
    await factory.update('note', 'b');
    sent();
    expect([await name(), sent()]).toEqual(['Ann', 0]);
    await factory.update('rename', 'Al');
    expect(await name()).toBe('Al');
    await sql(factory, "update users set name = 'outside'");
    await factory.invalidateCaches('users');
    expect(await name()).toBe('outside');
  });

  it('holds nested selects too, and is outdated by their tables', async () => {
    const { factory, sent } = await open();
    await factory.selectOne('graph');
    sent();
    expect([await factory.selectOne('graph'), sent()]).toEqual([{ id: 1, notes: ['a'] }, 0]);
    await factory.update('note', 'b');
    expect(await factory.selectOne('graph')).toEqual({ id: 1, notes: ['b'] });
  });

  it("follows declared tables, and otherwise MyBatis's rule", async () => {
    const { factory } = await open();
    const views = () => Promise.all(['view', 'viewByAttribute', 'viewByComment'].map((id) => factory.selectOne(id)));
    await views();
    await factory.update('rename', 'Al');
    expect(await views()).toEqual(['Ann', 'Al', 'Al']);
    await factory.update('ownWrite');
    expect(await views()).toEqual(['Al', 'Al', 'Al']);
  });

  it('gets entries at commit or a clean close, and never after a rollback', async () => {
    const { factory, name, sent } = await open();
    const endings = { commit: 0, close: 0, rollback: 1 };
    for (const [i, [ending, queries]] of Object.entries(endings).entries()) {
      await using session = factory.openSession();
      await session.selectOne('name', i);
      await session[ending]();
      sent();
      await name(i);
      expect([ending, sent()]).toEqual([ending, queries]);
    }
    await using uncommitted = factory.openSession();
    await uncommitted.selectOne('name', 9);
    sent();
    await name(9);
    expect(sent()).toBe(1);
  });

  it('does not store a slow read that a write has overtaken', async () => {
    let pause = 50;
    const slow = on(ResultSetHandler, 'handleResultSets', (invocation) =>
      sleep(pause).then(() => invocation.proceed()),
    );
    const { factory, name } = await open('<cache/>', { plugins: [slow] });
    const reading = name();
    await sleep(10);
    await factory.update('rename', 'Al');
    pause = 0;
    expect([await reading, await name()]).toEqual(['Ann', 'Al']);
  });

  it.each([
    ['LRU', 0],
    ['SOFT', 0],
    ['FIFO', 1],
  ])('evicts by %s', async (eviction, queries) => {
    const { name, sent } = await open(`<cache eviction="${eviction}" size="2"/>`);
    for (const id of [1, 2, 1, 3]) await name(id);
    expect(sent()).toBe(3);
    await name(1);
    expect(sent()).toBe(queries);
  });

  it('drops an entry after flushInterval, and shares objects only if readOnly', async () => {
    const { factory, sent } = await open('<cache flushInterval="200" readOnly="true"/>');
    expect(await factory.selectOne('row')).toBe(await factory.selectOne('row'));
    await sleep(210);
    await factory.selectOne('row');
    expect(sent()).toBe(2);
  });

  it('is shared by <cache-ref>, and refuses what names nothing', async () => {
    const xml = {
      a: '<cache-ref namespace="b"/><select id="s">select * from notes</select>',
      b: '<cache-ref namespace="c"/>',
      c: '<cache/>',
    };
    const factory = await openApp({ xml, schema });
    await factory.selectOne('s');
    expect(factory.configuration.getCacheStatistics('c')).toEqual({ hits: 0, misses: 1 });
    for (const wrong of [
      '<cache-ref namespace="t"/>',
      '<cache type="com.shop.Nobody"/>',
      '<cache eviction="OLDEST"/>',
      '<cache size="0"/>',
    ]) {
      expect(await failureOf(openApp({ xml: wrong }))).toMatchObject({ constructor: ConfigurationError, line: 1 });
    }
  });

  it("can be the user's own, which two data sources never share, and whose failures are passed over", async () => {
    const entries = new Map();
    const Own = {
      get: async (key) => entries.get(key),
      put: async (key, entry) => entries.set(key, entry),
      close: () => entries.clear(),
    };
    const [one, two] = [
      await open('<cache type="Own"/>', { typeAliases: { Own } }),
      await open('<cache type="Own"/>', { typeAliases: { Own } }),
    ];
    await sql(two.factory, "update users set name = 'other'");
    expect([await one.name(), await two.name(), await one.name(), entries.size, one.sent()]).toEqual([
      'Ann',
      'other',
      'Ann',
      2,
      1,
    ]);
    Own.get = () => Promise.reject(new Error('down'));
    expect([await one.name(), one.logger.warnings.length]).toEqual(['Ann', 1]);
    await one.factory.close();
    expect(entries.size).toBe(0);
  });
});

onDatabases((database) => {
  const onServer = async (cache?, options?) => open(cache, { dataSource: await freshDataSource(database, options) });

  it('shows a transaction its own writes, and others none of them', async () => {
    const { factory, name } = await onServer();
    await name();
    await using session = factory.openSession();
    await session.update('rename', 'Al');
    expect([await session.selectOne('name', 1), await name()]).toEqual(['Al', 'Ann']);
    await session.commit();
    expect(await name()).toBe('Al');
  });

  it('never stores what an old snapshot reads', async () => {
    const { factory, name } = await onServer();
    await using session = factory.openSession();
    await session.selectOne('fresh');
    await factory.update('rename', 'Al');
    await session.selectOne('name', 1);
    await session.commit();
    expect(await name()).toBe('Al');
  });

  it('runs the same miss once under blocking, and never deadlocks', async () => {
    const { factory, name, sent } = await onServer('<cache blocking="true"/>', { poolMaximumActiveConnections: 2 });
    expect([await Promise.all([name(), name(), name()]), sent()]).toEqual([['Ann', 'Ann', 'Ann'], 1]);
    await using first = factory.openSession();
    await using second = factory.openSession();
    expect([await first.selectOne('name', 2), await first.selectOne('name', 2), sent()]).toEqual(['Bob', 'Bob', 1]);
    expect(await second.selectOne('name', 2)).toBe('Bob');
  });
});

it('tells JSON values apart by the Sets inside them, and refuses one that JSON cannot hold', async () => {
  const factory = await openApp({
    xml: '<cache/><select id="echo" resultType="string">select #{value} from notes</select>',
    schema,
  });
  const echo = (tags) => factory.selectOne('echo', { value: { tags } });
  expect([await echo(new Set([1])), await echo(new Set([2]))]).toEqual(['{"tags":[1]}', '{"tags":[2]}']);
  expect(await failureOf(echo(1n))).toMatchObject({ name: 'TypeConversionError', statementId: 't.echo' });
});
