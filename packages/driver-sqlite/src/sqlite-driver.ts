import { randomUUID } from 'node:crypto';
import type { DataSource, DataSourceOptions, Dialect, Driver } from '@tybatis/core';
import { sqliteSyntax } from '@tybatis/sql';
import { loadClient } from './clients/load-client.js';
import { ConnectionPool } from './connections/connection-pool.js';
import { EpochConnection } from './connections/epoch-connection.js';
import { SqliteConnection } from './connections/sqlite-connection.js';
import { readOptions } from './options/read-options.js';
import { MAX_PARAMETERS } from './statements/query.js';

const dialect: Dialect = {
  name: 'SQLite',
  syntax: sqliteSyntax,
  maxParameters: MAX_PARAMETERS,
  locksAtBegin: true,
  lacksDefaultValues: true,
};

export const sqliteDriver: Driver = { dialect, createDataSource };

function createDataSource(given: DataSourceOptions): DataSource {
  // A missing client is reported now, not at the first statement.
  loadClient();
  const options = readOptions(given);
  const pool = new ConnectionPool(options);
  const source: DataSource = {
    dialect,
    id: options.path ?? `:memory:${randomUUID()}`,
    timeZone: options.timeZone,
    timeToWait: options.busyTimeout || undefined,
    acquire: (statementId, signal) => new SqliteConnection(pool, statementId, signal),
    readAtOnce: (sql, values) => pool.readAtOnce(sql, values),
    close: async () => pool.close(),
  };
  if (options.dates === options.timeZone) return source;
  return {
    ...source,
    acquire: (statementId, signal) => new EpochConnection(options.timeZone, pool, statementId, signal),
    // It is not told the parameters' JDBC types.
    readAtOnce: undefined,
  };
}
