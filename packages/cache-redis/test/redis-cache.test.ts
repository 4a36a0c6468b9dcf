import { inspect } from 'node:util';
import RedisCache from '@tybatis/cache-redis';
import { Configuration, ConfigurationError } from '@tybatis/core';
import { expect, it, onTestFinished } from 'vitest';
import { failureOf, recordingLogger } from '../../../tests/support/app.js';
import { describeWith, serverUrls, uniqueName } from '../../../tests/support/servers.js';
import { digestOf } from '../src/entry-format.js';
import { clientOf, entry, openCache, sharedDatabase } from './support.js';

const url = serverUrls.redis;

it.each([
  [{ keyPrefx: 'secret' }, "Did you mean 'keyPrefix'?"],
  [{ ttl: '0' }, 'a number of seconds'],
  [{ timeout: 'secret' }, 'a number of milliseconds'],
  [{ cluster: 'yes' }, 'true or false'],
  [{ client: 'secret' }, 'given in code'],
  [{}, "either a 'url' or a 'client'"],
  [{ url: 'http://:secret@127.0.0.1' }, "'url' must be"],
  [{ url: 'redis://:secret@127.0.0.1:port' }, "'url' must be"],
  [{ url: 'redis://:secret@127.0.0.1:1,redis://127.0.0.1:2' }, 'several urls'],
  [{ url: 'redis://:secret@127.0.0.1/1', cluster: 'true' }, 'only database 0'],
])('refuses %j', async (properties, message) => {
  const error = await failureOf(() => {
    const cache = new RedisCache();
    cache.setProperties(properties);
    cache.open({ configuration: new Configuration() });
  });
  expect(error).toBeInstanceOf(ConfigurationError);
  expect(error.message).toContain(message);
  expect(inspect(error)).not.toContain('secret');
});

it('shares versions only within a configuration and a prefix', () => {
  const configuration = new Configuration();
  const cache = openCache({ url }, undefined, configuration);
  expect(openCache({ url, ttl: 5 }, undefined, configuration).versions).toBe(cache.versions);
  expect(openCache({ url, keyPrefix: 'b:' }, undefined, configuration).versions).not.toBe(cache.versions);
  expect(openCache({ url }).versions).not.toBe(cache.versions);
  expect(() => cache.open({ configuration: new Configuration() })).toThrow('another configuration');
  expect(() => cache.setProperties({ ttl: '5' })).toThrow("another 'ttl'");
});

describeWith('redis', 'RedisCache', () => {
  function ownKeys() {
    const keyPrefix = `${uniqueName()}:`;
    const admin = clientOf(url);
    onTestFinished(async () => {
      for await (const keys of admin.scanStream({ match: `${keyPrefix}*`, count: 1000 })) {
        if (keys.length > 0) await admin.del(keys);
      }
    });
    return { admin, keyPrefix, options: { url, keyPrefix, timeout: 5000 } };
  }

  it("serves one factory's entry to another, until either writes", async () => {
    const { options } = ownKeys();
    const start = await sharedDatabase();
    const [a, b] = [await start(options), await start(options)];
    await a.untilCached('first');
    await a.writeUnseen('unseen');
    expect(await b.read()).toBe('first');
    await b.write('second');
    expect(await a.read()).toBe('second');
  });

  it('expires entries by flushInterval, or else by ttl', async () => {
    const { admin, keyPrefix, options } = ownKeys();
    const cache = openCache(options);
    await cache.put('a', entry, undefined);
    await cache.put('b', entry, 50_000);
    expect(await admin.ttl(keyPrefix + digestOf('a'))).toBeCloseTo(600, -1);
    expect(await admin.ttl(keyPrefix + digestOf('b'))).toBeCloseTo(50, -1);
  });

  it('changes only the versions of bumped tags, and never repeats one', async () => {
    const { admin, keyPrefix, options } = ownKeys();
    const { versions } = openCache(options);
    const hash = `${keyPrefix}versions`;
    const versionOf = async (tag) => (await versions.read([tag])).version;
    const other = await versionOf('other');
    const seen = new Set([await versionOf('epoch')]);
    await versions.bump(['epoch']);
    expect(await versionOf('other')).toBe(other);
    expect((await versions.read(['epoch'])).quietFor).toBeLessThan((await versions.read(['other'])).quietFor);
    seen.add(await versionOf('epoch'));
    for (const lose of [() => admin.del(hash), () => admin.set(hash, 'text'), () => admin.hdel(hash, 'epoch')]) {
      await lose();
      seen.add(await versionOf('epoch'));
    }
    expect(seen.size).toBe(5);
    expect(await admin.ttl(hash)).toBeGreaterThan(86_400);
  });

  it('takes a damaged entry for a miss, not an outage', async () => {
    const { admin, keyPrefix, options } = ownKeys();
    const logger = recordingLogger();
    const cache = openCache(options, logger);
    await admin.set(keyPrefix + digestOf('a'), 'rubbish');
    await admin.lpush(keyPrefix + digestOf('b'), 'a list');
    for (const key of ['a', 'b']) {
      expect(await cache.get(key)).toBeUndefined();
      await cache.put(key, entry, undefined);
      expect(await cache.get(key)).toEqual(entry);
    }
    expect(logger.warnings).toEqual([]);
  });

  it("connects a user's client at first use, and leaves it as it was", async () => {
    const { admin, keyPrefix } = ownKeys();
    const client = clientOf(url, { keyPrefix, lazyConnect: true });
    const listeners = () => client.listenerCount('close') + client.listenerCount('ready');
    const before = listeners();
    const cache = openCache({ client, timeout: 5000 });
    expect(client.status).toBe('wait');
    await cache.versions.bump(['t']);
    await cache.put('a', entry, undefined);
    expect(await admin.exists(`${keyPrefix}tybatis:versions`, `${keyPrefix}tybatis:${digestOf('a')}`)).toBe(2);
    await cache.close();
    expect(await client.ping()).toBe('PONG');
    expect(listeners()).toBe(before);
  });

  it('does not take a stall of the event loop for an outage', async () => {
    const cache = openCache({ ...ownKeys().options, timeout: 250 });
    await cache.put('a', entry, undefined);
    const answer = cache.get('a');
    await new Promise(process.nextTick);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400);
    expect(await answer).toEqual(entry);
  });
});
