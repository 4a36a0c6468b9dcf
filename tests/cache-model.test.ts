import RedisCache from '@tybatis/cache-redis';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { direct, openApp } from './support/app.js';
import { freshUrl, onDatabases } from './support/databases.js';
import { redisCache } from './support/redis.js';
import { describeWith } from './support/servers.js';

const QUERIES = {
  a: 'select coalesce(sum(v), 0) from a where k = KEY',
  b: 'select coalesce(sum(v), 0) from b where k = KEY',
  both: 'select coalesce(sum(a.v + b.v), 0) from a join b on b.k = a.k where a.k = KEY',
  nested: 'select coalesce(max(v), 0) from a where k in (select k from b where v % 2 = KEY % 2)',
};
const WRITES = {
  a: 'update a set v = v + 1 where k = #{k}',
  b: 'update b set v = v + 1 where k = #{k}',
  add: 'insert into a values (#{k}, 3)',
  remove: 'delete from a where k = #{k} and v > 5',
};
const schema =
  'create table a (k integer, v integer); create table b (k integer, v integer); insert into a values (0, 0), (1, 0); insert into b values (0, 0), (1, 0)';
const tags = (tag, statements, attributes = '') =>
  Object.entries(statements)
    .map(([id, sql]) => `<${tag} id="${id}" ${attributes}>${sql.replaceAll('KEY', '#{k}')}</${tag}>`)
    .join('');

const step = fc.record({
  factory: fc.nat(1),
  /** The writing session, the reading one, or alone. */
  by: fc.constantFrom('writer', 'reader', 'alone', 'alone'),
  action: fc.constantFrom('read', 'read', 'read', 'read', 'read', 'read', 'write', 'commit', 'rollback', 'close'),
  query: fc.constantFrom(...Object.keys(QUERIES)),
  write: fc.constantFrom(...Object.keys(WRITES)),
  k: fc.nat(1),
});

/** Runs random steps, and checks each read against the database, as the same reader sees it past every cache. */
async function runModel(database, count: number, cache: string, typeAliases = {}) {
  const url = await freshUrl(database);
  const truth = database.driver.createDataSource({ url });
  onTestFinished(() => truth.close());
  await direct(truth, schema);
  const xml = {
    r: cache + tags('select', QUERIES, 'resultType="int"'),
    w: tags('update', WRITES),
    plain: tags('select', QUERIES, 'resultType="int"'),
  };
  const factories = [];
  for (let i = 0; i < count; i++) {
    const dataSource = database.driver.createDataSource({ url });
    factories.push(await openApp({ xml, typeAliases, dataSource, settings: { localCacheScope: 'STATEMENT' } }));
  }

  const sessions = {};
  onTestFinished(() =>
    Promise.all([
      ...Object.values(sessions).map((session) => session.close()),
      ...factories.map((factory) => factory.close()),
    ]),
  );
  let isLocked = false;
  for (const { factory: n, by, action, query, write, k } of fc.sample(step, { seed: 21, numRuns: 1500 })) {
    const factory = factories[n % count];
    if (by !== 'alone') sessions[by] ??= factory.openSession();
    const runner = sessions[by] ?? factory;
    if (action === 'read') {
      // A session's snapshot starts with its first statement, which a hit would put off.
      const expected =
        by === 'alone'
          ? Number((await direct(truth, QUERIES[query].replaceAll('KEY', k)))[0][0])
          : await runner.selectOne(`plain.${query}`, k);
      expect(await runner.selectOne(`r.${query}`, k)).toBe(expected);
    } else if (action === 'write' && (by === 'writer' || (by === 'alone' && !isLocked))) {
      await runner.update(`w.${write}`, k);
      isLocked ||= by === 'writer';
    } else if (action !== 'write' && by !== 'alone') {
      await runner[action]();
      if (action === 'close') delete sessions[by];
      isLocked &&= by !== 'writer';
    }
  }
  for (const { configuration } of factories) expect(configuration.getCacheStatistics('r').hits).toBeGreaterThan(100);
}

onDatabases((database) => {
  it('reads only what the database holds, with the in-process cache', () => runModel(database, 1, '<cache/>'));

  describeWith('redis', 'Redis', () => {
    it('reads only what the database holds, from two factories', async () => {
      await runModel(database, 2, redisCache(), { RedisCache });
    });
  });
});
