import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Connection, DataSourceOptions, Statement } from '@tybatis/core';
import driver from '@tybatis/driver-sqlite';
import { onTestFinished } from 'vitest';

/** `npm run test-node-sqlite` says what its tests should find. The driver does not read this. */
export const expectedClient = process.env.EXPECTED_SQLITE_CLIENT ?? 'better-sqlite3';

export function temporaryFile(): string {
  const folder = mkdtempSync(join(tmpdir(), 'tybatis-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'test.db');
}

export function statement(sql: string, values: unknown[] = [], rest: Partial<Statement> = {}): Statement {
  const unset = { timeout: undefined, fetchSize: undefined, signal: undefined, keyColumns: undefined };
  return { id: 'test.statement', sql, values, type: 'PREPARED', ...unset, ...rest };
}

/** A data source with the table `t`, closed when the test ends. */
export async function open(url: string, options: DataSourceOptions = {}) {
  const source = driver.createDataSource({ url, ...options });
  onTestFinished(() => source.close());
  const connect = (id = 'test.first') => {
    const connection = source.acquire(id) as Connection;
    const run = async (...args: Parameters<typeof statement>) => connection.execute(statement(...args));
    const rows = async (...args: Parameters<typeof statement>) => (await run(...args)).resultSets[0].rows;
    return Object.assign(connection, { run, rows });
  };
  const db = connect();
  await db.run('create table if not exists t (id integer primary key, v text unique)');
  return { source, connect, db };
}
