import { once } from 'node:events';
import { createServer } from 'node:net';
import driver from '@tybatis/driver-pg';
import { onTestFinished } from 'vitest';
import { direct } from '../../../tests/support/app.js';
import { createPgDatabase } from '../../../tests/support/pg.js';

export function statement(sql: string, values = [], more = {}) {
  return { id: 'test', sql, values, parameters: [], type: 'PREPARED', ...more };
}

export async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export async function freshUrl(): Promise<string> {
  const { url, drop } = await createPgDatabase();
  onTestFinished(drop);
  return url;
}

/** One connection, with shorthands. Without a url or a pool, it is to a fresh schema. */
export async function open(schema = '', options = {}) {
  const url = options.pool ? undefined : (options.url ?? (await freshUrl()));
  const source = driver.createDataSource({ ...options, url });
  onTestFinished(() => source.close());
  await direct(source, schema);
  const connection = await source.acquire('test');
  onTestFinished(() => connection.release());
  const run = async (sql, values?, more?) => connection.execute(statement(sql, values, more));
  const rows = async (sql, ...values) => (await run(sql, values)).resultSets[0]?.rows;
  const one = async (sql, ...values) => (await rows(sql, ...values))[0][0];
  return { url, source, connection, run, rows, one, outside: (sql) => direct(source, sql) };
}
