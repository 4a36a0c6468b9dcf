import { Cluster } from 'ioredis';
import { expect, it, onTestFinished } from 'vitest';
import { recordingLogger } from '../../../tests/support/app.js';
import { describeIf } from '../../../tests/support/servers.js';
import { clientOf, eventually, freePort, hasRedisServer, openCache, sharedDatabase, startRedis } from './support.js';

const sockets = () => process.getActiveResourcesInfo().filter((name) => name === 'TCPSocketWrap').length;

describeIf(hasRedisServer, 'no redis-server', 'outages', () => {
  const clients = [
    ['its own client', (url) => ({ url })],
    ["a user's client that queues", (url) => ({ client: clientOf(url) })],
  ];

  it.each(clients)('reads and writes while Redis is frozen, with %s', async (_name, optionsFor) => {
    const redis = await startRedis();
    const app = await (await sharedDatabase())(optionsFor(redis.url));
    await app.untilCached('first');
    redis.freeze();
    expect(await app.read()).toBe('first');
    expect(await app.write('second')).toBe(1);
    expect(await app.read()).toBe('second');
    redis.thaw();
    await app.untilCached('second');
    expect(app.warnings).toEqual([expect.stringContaining('unavailable (ETIMEDOUT)')]);
  });

  it.each(clients)('serves nothing from an old snapshot, with %s', async (_name, optionsFor) => {
    const redis = await startRedis();
    const app = await (await sharedDatabase())(optionsFor(redis.url));
    await app.untilCached('first');
    await redis.admin.save();
    await app.write('second');
    await redis.kill();
    redis.restart();
    expect(await redis.admin.dbsize()).toBe(2);
    await app.untilCached('second');
  });

  it('tells other processes of a missed write, at the latest when it closes', async () => {
    const redis = await startRedis();
    const start = await sharedDatabase();
    await redis.admin.acl('SETUSER', 'writer', 'on', '>secret', '~*', '+@all', '-eval');
    const reader = await start({ url: redis.url });
    const writer = await start({ url: redis.url.replace('//', '//writer:secret@') });
    await reader.untilCached('first');
    await writer.write('second');
    expect(await reader.read()).toBe('first');
    await redis.admin.acl('SETUSER', 'writer', '+eval');
    await writer.factory.close();
    expect(await reader.read()).toBe('second');
    expect(writer.warnings).toEqual([expect.stringContaining('(NOPERM)')]);
  });

  it('rotates again for a bump that is missed during a rotation', async () => {
    const redis = await startRedis();
    const client = clientOf(redis.url);
    const { versions } = openCache({ client });
    const other = openCache({ url: redis.url }).versions;
    await versions.read(['t']);
    const send = client.eval.bind(client);
    let between: string | undefined;
    client.eval = async (...args) => {
      client.eval = send;
      const answer = await send(...args);
      between = (await other.read(['t'])).version;
      await versions.bump(['t']);
      return answer;
    };
    client.disconnect(true);
    await eventually(() => expect(between).toBeDefined());
    await eventually(async () => expect(await versions.read(['t'])).toBeDefined());
    expect((await versions.read(['t'])).version).not.toBe(between);
  });

  it('starts without Redis, and leaves no socket when closed on a frozen one', async () => {
    const redis = await startRedis();
    const before = sockets();
    redis.freeze();
    const logger = recordingLogger();
    const cache = openCache({ url: redis.url }, logger);
    await cache.versions.bump(['t']);
    expect(
      await Promise.race([cache.versions.read(['t']), new Promise((go) => setImmediate(go, 'late'))]),
    ).toBeUndefined();
    await cache.close();
    expect(logger.warnings).toEqual([
      expect.stringContaining('unavailable'),
      expect.stringContaining('closed without'),
    ]);
    await eventually(() => expect(sockets()).toBeLessThanOrEqual(before));
  });

  it('spreads entries over a cluster, and outlives a frozen node', async () => {
    const nodes = [];
    for (const [from, to] of [
      [0, 5460],
      [5461, 10922],
      [10923, 16383],
    ]) {
      const bus = await freePort();
      const node = await startRedis(
        '--cluster-enabled',
        'yes',
        '--cluster-port',
        `${bus}`,
        '--cluster-announce-ip',
        '127.0.0.1',
      );
      await node.admin.call('CLUSTER', 'ADDSLOTSRANGE', from, to);
      for (const other of nodes) await other.admin.call('CLUSTER', 'MEET', '127.0.0.1', node.port, bus);
      nodes.push(node);
    }
    for (const { admin } of nodes)
      await eventually(async () => expect(await admin.cluster('INFO')).toContain('state:ok'));
    const client = new Cluster([{ host: '127.0.0.1', port: nodes[1].port }]);
    onTestFinished(() => client.disconnect());
    await client.ping();
    await Promise.all(client.nodes().map((node) => node.ping()));
    const before = sockets();
    const start = await sharedDatabase();
    const a = await start({ url: nodes.map(({ url }) => url).join(), cluster: true });
    const b = await start({ client });
    const readMany = () => Promise.all(Array.from({ length: 60 }, (_, n) => a.read(n)));
    await a.untilCached('first');
    await readMany();
    for (const { admin } of nodes) await eventually(async () => expect(await admin.dbsize()).toBeGreaterThan(1));
    await b.write('second');
    await a.untilCached('second');
    expect([...a.warnings, ...b.warnings]).toEqual([]);

    nodes[0].freeze();
    await readMany();
    await a.write('third');
    expect(new Set(await readMany())).toEqual(new Set(['third']));
    nodes[0].thaw();
    await a.untilCached('third');
    expect(await b.read()).toBe('third');

    for (const node of nodes) node.freeze();
    await a.write('fourth');
    await Promise.all([a.factory.close(), b.factory.close()]);
    await eventually(() => expect(sockets()).toBeLessThanOrEqual(before));
  });
});
