import mysql from '@tybatis/driver-mysql';
import { onTestFinished } from 'vitest';
import { direct } from '../../../tests/support/app.js';
import { createMysqlDatabase } from '../../../tests/support/mysql.js';

export function statement(sql: string, values = [], more = {}) {
  return { id: 'test', sql, values, parameters: [], type: 'PREPARED', ...more };
}

/** One connection of a new data source. Both end with the test. */
export async function connect(options) {
  const source = mysql.createDataSource(options);
  onTestFinished(() => source.close());
  const connection = await source.acquire('test');
  onTestFinished(() => connection.release());
  const run = async (sql, values?, more?) => connection.execute(statement(sql, values, more));
  const rows = async (sql, values?, more?) => (await run(sql, values, more)).resultSets[0].rows;
  const keys = async (sql, values?, keyColumns = []) => (await run(sql, values, { keyColumns })).keys?.rows.flat();
  const isMariaDb = async () => /mariadb/i.test((await rows('select version()'))[0][0]);
  return { source, connection, run, rows, keys, isMariaDb };
}

export async function databaseWith(schema = ''): Promise<string> {
  const { url, drop } = await createMysqlDatabase();
  onTestFinished(drop);
  const source = mysql.createDataSource({ url });
  await direct(source, schema).finally(() => source.close());
  return url;
}

export async function open(schema = '', options = {}) {
  const url = await databaseWith(schema);
  return { url, ...(await connect({ url, ...options })) };
}
