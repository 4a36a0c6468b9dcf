import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import RedisCache from '@tybatis/cache-redis';
import { Executor, TimeoutError } from '@tybatis/core';
import { TableRenameInterceptor } from '@tybatis/plugin-sql-rewrite';
import { Redis } from 'ioredis';
import { expect, it, onTestFinished, vi } from 'vitest';
import { failureOf, openApp, recordingLogger, sql } from './support/app.js';
import { databases, freshDataSource, freshUrl, onDatabases } from './support/databases.js';
import { startProxy } from './support/proxy.js';
import { redisCache } from './support/redis.js';
import { describeWith, serverUrls, uniqueName } from './support/servers.js';

const schema = 'create table book (price integer); insert into book values (1); create table other (n integer)';

/** An application whose `read` and `run` take SQL. Only `price` is in the namespace with the cache. */
async function open({ cache = '<cache/>', ...options } = {}) {
  const logger = recordingLogger();
  const xml = {
    r: `${cache}<select id="price" resultType="int">select price from book</select><select id="cached" resultType="string">\${sql}</select>`,
    w: '<update id="run">${sql}</update><select id="read" resultType="string">${sql}</select>',
  };
  const settings = { textSubstitution: 'RAW', ...options.settings };
  const factory = await openApp({ schema, logger, xml, typeAliases: { RedisCache }, ...options, settings });
  onTestFinished(() => factory.close());
  return {
    factory,
    logger,
    price: (runner = factory) => runner.selectOne('price'),
    run: (text, runner = factory) => runner.update('run', { sql: text }),
    read: (text, runner = factory) => runner.selectList('read', { sql: text }),
  };
}

onDatabases((database) => {
  it('passes the cache by once a transaction has written anything', async () => {
    const { factory, price, run } = await open({ dataSource: await freshDataSource(database) });
    await price();
    await sql(factory, 'update book set price = 2');
    await using session = factory.openSession();
    await run('insert into other values (1)', session);
    expect([await price(), await price(session)]).toEqual([1, 2]);
  });

  it('outdates everything after SQL that it does not understand, and only tables after the rest', async () => {
    const { factory, price, run } = await open({ dataSource: await freshDataSource(database) });
    await price();
    await sql(factory, 'update book set price = 2');
    await run('delete from other; insert into other values (abs(1))');
    expect(await price()).toBe(1);
    await run('drop table other');
    expect(await price()).toBe(2);
  });

  it('never shares the rows of a temporary table', async () => {
    const { factory, price, run } = await open({ dataSource: await freshDataSource(database) });
    await using session = factory.openSession({ autoCommit: true });
    await run('create temporary table book as select 5 as price', session);
    await price();
    await price();
    expect([await price(session), factory.configuration.getCacheStatistics('r').hits]).toEqual([5, 0]);
  });
});

describeWith('pg', 'PostgreSQL', () => {
  const onPg = async (options = {}, source = {}) =>
    open({ dataSource: await freshDataSource(databases.pg, source), ...options });

  it.each([
    'select 1 from other for update',
    'select pg_advisory_xact_lock(1)::text',
    "select set_config('app.user', 'a', true)",
  ])('reads from the database after %s', async (text) => {
    const { factory, price, read } = await onPg();
    await price();
    await sql(factory, 'update book set price = 2');
    expect(await factory.transaction(async () => [await price(), (await read(text)) && (await price())])).toEqual([
      1, 2,
    ]);
  });

  it("keeps a connection's setting from others, while it is lent and after", async () => {
    const { factory, price, run } = await onPg();
    await run('alter table book add at timestamptz; update book set at = to_timestamp(0)');
    const hour = (runner) => runner.selectOne('cached', { sql: 'select extract(hour from at)::int from book' });
    await run('select 1');
    const session = factory.openSession({ autoCommit: true });
    await run("set time zone 'Asia/Tokyo'", session);
    expect([await hour(session), await price(), await price()]).toEqual(['9', 1, 1]);
    expect(factory.configuration.getCacheStatistics('r').hits).toBe(1);
    const usual = await hour(factory);
    await session.close();
    expect([usual === '9', await hour(factory)]).toEqual([false, '9']);
  });

  it("runs a function of the user's each time and outdates what it may write, unless it is declared pure", async () => {
    for (const [pureFunctions, expected] of [
      ['', [['2'], ['3'], 3]],
      ['other, Raise', [['2'], ['2'], 1]],
    ]) {
      const { factory, price, run, read } = await onPg({ settings: { pureFunctions } });
      await run(
        "create function raise() returns int language sql as 'update book set price = price + 1 returning price'; insert into other values (1)",
      );
      await price();
      const twice = await factory.transaction(async () => [
        await read('select raise() from other'),
        await read('select raise() from other'),
      ]);
      expect([...twice, await price()]).toEqual(expected);
    }
  });

  it("bounds the wait in a blocking cache by the call's timeout", async () => {
    const { factory, price, run } = await onPg({ cache: '<cache blocking="true"/>' });
    await using locker = factory.openSession();
    await run('lock table book', locker);
    const leader = price();
    await sleep(50);
    expect(await failureOf(factory.selectOne('price', null, { timeout: 0.05 }))).toMatchObject({
      constructor: TimeoutError,
      statementId: 'r.price',
    });
    await locker.rollback();
    expect(await leader).toBe(1);
  });

  describeWith('redis', 'Redis', () => {
    it('stores nothing, in any process, while a lost COMMIT may still arrive', async () => {
      const proxy = await startProxy(await freshUrl(databases.pg));
      const cache = redisCache();
      const source = () => databases.pg.driver.createDataSource({ url: proxy.url });
      const writer = await open({ cache, dataSource: source() });
      const reader = await open({ cache, dataSource: source(), schema: undefined });
      let arrive = () => {};
      proxy.at(/commit/, (line) => {
        line.cutClient();
        arrive = line.send;
      });
      await failureOf(writer.factory.transaction(() => writer.run('update book set price = 2')));
      expect([await writer.price(), await reader.price()]).toEqual([1, 1]);
      arrive();
      await sql(reader.factory, 'select price from book for update');
      expect([await writer.price(), await reader.price()]).toEqual([2, 2]);
    });
  });
});

describeWith('mysql', 'MySQL', () => {
  it('outdates what DDL commits at once, and what a rollback cannot undo', async () => {
    const { factory, price, run } = await open({ dataSource: await freshDataSource(databases.mysql) });
    await using session = factory.openSession();
    await price();
    await run('update book set price = 2', session);
    await run('alter table book engine = MyISAM', session);
    expect(await price()).toBe(2);
    await run('update book set price = 3', session);
    await session.rollback();
    expect(await price()).toBe(3);
  });
});

it('never caches the present, be it bound', async () => {
  const factory = await openApp({
    schema,
    xml: `<cache/><select id="at" resultType="string">select strftime('%f', #{at}) from book</select>`,
  });
  expect(await factory.selectOne('at', 'now')).not.toBe(await sleep(5).then(() => factory.selectOne('at', 'now')));
});

it.each(['book', 'app_book'])('knows a renamed table as %s too', async (table) => {
  const factory = await openApp({
    schema:
      'create table app_book (price integer); insert into app_book values (1); create view app_offer as select * from app_book',
    xml: '<cache/><select id="book" resultType="int">select * from book</select><select id="offer" resultType="int" tables="book">select * from offer</select>',
    plugins: [new TableRenameInterceptor({ prefix: 'app_' })],
  });
  const prices = async () => [await factory.selectOne('book'), await factory.selectOne('offer')];
  await prices();
  await sql(factory, 'update app_book set price = 2');
  await factory.invalidateCaches(table);
  expect(await prices()).toEqual([2, 2]);
});

it('lets an interceptor edit the results of a readOnly cache once for each caller', async () => {
  const intercept = async (invocation) =>
    (await invocation.proceed()).map((book) => Object.assign(book, { price: book.price + 1 }));
  const factory = await openApp({
    schema,
    xml: '<cache readOnly="true"/><select id="all">select * from book</select>',
    plugins: [{ signatures: [{ type: Executor, method: 'query' }], intercept }],
  });
  for (let i = 0; i < 3; i++) expect(await factory.selectOne('all')).toEqual({ price: 2 });
});

it('reaches a shared cache once, at the first select of its namespace, though that is not cached', async () => {
  const read = vi.fn();
  const { factory } = await open({
    cache: '<cache type="Shared"/>',
    typeAliases: { Shared: { get() {}, put() {}, versions: { read } } },
  });
  for (const text of ['select 1', 'select 2']) await factory.selectOne('cached', { sql: text });
  expect(read).toHaveBeenCalledOnce();
});

it('passes over a cache that hangs', async () => {
  const Stuck = { get: () => new Promise(() => {}), put() {} };
  const { price, logger } = await open({
    cache: '<cache type="Stuck"/>',
    typeAliases: { Stuck },
    settings: { defaultStatementTimeout: 0.02 },
  });
  expect([await price(), logger.warnings.length]).toEqual([1, 1]);
});

describeWith('redis', 'Redis', () => {
  it('warns of a timeout that may have been meant as a ttl', async () => {
    const { logger } = await open({ cache: redisCache().replace(/<property name="ttl".*?>/, '') });
    expect(logger.warnings).toEqual([expect.stringMatching(/timeout.*seconds.*ttl/)]);
  });

  it('shares entries and versions with a process that knows only format 1', async () => {
    const prefix = `${uniqueName()}:`;
    const { factory, price, run } = await open({ cache: redisCache(prefix) });
    const redis = new Redis(serverUrls.redis);
    onTestFinished(() => redis.disconnect());
    const sha256 = (text, encoding?) => createHash('sha256').update(text, encoding).digest('hex');
    const id = JSON.stringify(factory.configuration.environment.dataSource.id);
    const digest = sha256(`${id}s7:r.prices22:select price from book[]`, 'utf16le');
    const body =
      '{"object":[["version","e:1,,,w:2"],["storedAt",1],["resultSets",[{"object":[["columns",[{"object":[["name","price"],["type","integer"]]}]],["rows",[[7]]]]}]]]}';
    await redis.hset(`${prefix}versions`, { epoch: 'e:1', [`t:${id}tbook`]: 'w:2' });
    await redis.set(prefix + digest, `1:${sha256(digest + body)}:${body}`);
    expect(await price()).toBe(7);

    await redis.hset(`${prefix}versions`, `t:${id}tbook`, 'w:3');
    expect(await price()).toBe(1);
    await run('update book set price = 2');
    expect(await redis.hget(`${prefix}versions`, `t:${id}tbook`)).toMatch(/^[\w-]{12}:\d{16}$/);
  });
});
