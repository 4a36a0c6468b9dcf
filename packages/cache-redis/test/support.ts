import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import RedisCache from '@tybatis/cache-redis';
import { Configuration } from '@tybatis/core';
import sqlite from '@tybatis/driver-sqlite';
import { Redis } from 'ioredis';
import { expect, onTestFinished, vi } from 'vitest';
import { direct, openApp, recordingLogger, sql } from '../../../tests/support/app.js';
import { folderWith } from '../../../tests/support/files.js';

export const hasRedisServer = !spawnSync('redis-server', ['--version']).error;

export const eventually = (check) => vi.waitFor(check, { timeout: 15_000, interval: 25 });

export const entry = { version: 'v', storedAt: 1, resultSets: [] };

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export function clientOf(url: string, options = {}): Redis {
  const client = new Redis(url, { retryStrategy: () => 20, maxRetriesPerRequest: null, ...options });
  onTestFinished(() => client.disconnect());
  return client.on('error', () => {});
}

/** A redis-server that belongs to the running test. */
export async function startRedis(...settings: string[]) {
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  const args = ['--bind', '127.0.0.1', '--port', `${port}`, '--dir', folderWith(), '--save', '', ...settings];
  let child = spawn('redis-server', args, { stdio: 'ignore' });
  const kill = async () => {
    if (child.kill('SIGKILL')) await once(child, 'exit');
  };
  onTestFinished(kill);
  const admin = clientOf(url);
  await admin.ping();
  return {
    port,
    url,
    admin,
    kill,
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
    restart() {
      child = spawn('redis-server', args, { stdio: 'ignore' });
    },
  };
}

export function openCache(options, logger = recordingLogger(), configuration = new Configuration({ logger })) {
  const cache = new RedisCache(options);
  cache.open({ configuration });
  onTestFinished(() => cache.close());
  return cache;
}

/** A database with one name in it. Gives a function that starts another application on it. */
export async function sharedDatabase() {
  const url = join(folderWith(), 'shared.db');
  const setup = sqlite.createDataSource({ url });
  await direct(setup, "create table person (name text); insert into person values ('first')");
  await setup.close();
  return async (options) => {
    const logger = recordingLogger();
    class AppCache extends RedisCache {
      constructor() {
        super(options);
      }
    }
    const factory = await openApp({
      dataSource: sqlite.createDataSource({ url }),
      logger,
      typeAliases: { AppCache },
      xml: `<cache type="AppCache"/>
        <select id="name" resultType="string">select name from person where #{n} >= 0</select>
        <update id="rename">update person set name = #{name}</update>`,
    });
    onTestFinished(() => factory.close());
    const read = (n = 0) => factory.selectOne('t.name', { n });
    return {
      factory,
      warnings: logger.warnings,
      read,
      write: (name: string) => factory.update('t.rename', { name }),
      writeUnseen: (name: string) => sql(factory, `update person set name = '${name}'`),
      /** Reads until the answer comes from the cache. Every answer on the way must be `name`. */
      async untilCached(name: string) {
        const answers = new Set();
        await eventually(async () => {
          const statements = logger.statements.filter((fields) => !fields.cached).length;
          answers.add(await read());
          expect(logger.statements.filter((fields) => !fields.cached)).toHaveLength(statements);
        });
        expect([...answers]).toEqual([name]);
      },
    };
  };
}
