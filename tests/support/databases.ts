import { join } from 'node:path';
import type { DataSource } from '@tybatis/core';
import mysql from '@tybatis/driver-mysql';
import pg from '@tybatis/driver-pg';
import sqlite from '@tybatis/driver-sqlite';
import type { DriverUnderTest } from '@tybatis/driver-suite';
import { describe, onTestFinished } from 'vitest';
import { folderWith } from './files.js';
import { createMysqlDatabase } from './mysql.js';
import { type Feature, mysqlHas, mysqlSeries } from './mysql-features.js';
import { createPgDatabase } from './pg.js';
import { describeWith } from './servers.js';

export interface Database extends DriverUnderTest {
  readonly key: 'sqlite' | 'pg' | 'mysql';
}

const withUrl = (create) => async () => {
  const { url, drop } = await create();
  return { options: { url }, drop };
};

export const databases: Record<Database['key'], Database> = {
  sqlite: {
    key: 'sqlite',
    driver: sqlite,
    createDatabase: async () => ({ options: { url: join(folderWith(), 'test.db') }, async drop() {} }),
    types: { key: 'integer primary key', timestamp: 'timestamp', binary: 'blob' },
    hasExactDecimals: false,
    series: (count) => `with recursive s(n) as (select 1 union all select n + 1 from s limit ${count}) select n from s`,
  },
  pg: {
    key: 'pg',
    driver: pg,
    createDatabase: withUrl(createPgDatabase),
    types: { key: 'serial primary key', timestamp: 'timestamp', binary: 'bytea' },
    hasExactDecimals: true,
    series: (count) => `select generate_series(1, ${count}) as n`,
    server: {
      sleep: (seconds) => `pg_sleep(${seconds})::text`,
      connectionId: 'select pg_backend_pid()',
      kill: (id) => `select pg_terminate_backend(${id})`,
    },
  },
  mysql: {
    key: 'mysql',
    driver: mysql,
    createDatabase: withUrl(createMysqlDatabase),
    types: { key: 'integer auto_increment primary key', timestamp: 'datetime(3)', binary: 'blob' },
    hasExactDecimals: true,
    enforcesChecks: mysqlHas('checks'),
    series: mysqlSeries,
    renameColumn: mysqlHas('renameColumn')
      ? undefined
      : (table, from, to, type) => `alter table ${table} change ${from} ${to} ${type}`,
    server: {
      sleep: (seconds) => `sleep(${seconds})`,
      connectionId: 'select connection_id()',
      kill: (id) => `kill ${id}`,
      // MySQL 5.7, the one server here without WITH, does so about once in a hundred kills, with any client.
      killLeavesLocks: !mysqlHas('with'),
    },
  },
};

/** False for SQL that the MySQL server under test lacks. */
export const has = ({ key }: Database, feature: Feature): boolean => key !== 'mysql' || mysqlHas(feature);

/** Defines the tests once for each database. */
export function onDatabases(
  tests: (database: Database) => void,
  keys: Database['key'][] = ['sqlite', 'pg', 'mysql'],
): void {
  for (const key of keys) {
    const { name } = databases[key].driver.dialect;
    if (key === 'sqlite') describe(name, () => tests(databases[key]));
    else describeWith(key, name, () => tests(databases[key]));
  }
}

/** The URL of an empty database, which is dropped when the test ends. */
export async function freshUrl(database: Database): Promise<string> {
  const { options, drop } = await database.createDatabase();
  onTestFinished(drop);
  return options.url;
}

export async function freshDataSource(database: Database, options = {}): Promise<DataSource> {
  return database.driver.createDataSource({ url: await freshUrl(database), ...options });
}
