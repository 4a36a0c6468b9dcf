import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Configuration, SqlSessionFactory } from '@tybatis/core';
import driver from '@tybatis/driver-sqlite';
import Database from 'better-sqlite3';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { SqliteDialect } from 'kysely';
import { type Arena, type Client, multiRowInsert } from '../arena.js';
import { drizzleReads } from '../contenders/drizzle.js';
import { kyselyReads } from '../contenders/kysely.js';
import { SCHEMA } from '../work.js';

export async function sqliteArena(isOnFile: boolean): Promise<Arena> {
  const folder = mkdtempSync(join(tmpdir(), 'tybatis-bench-'));
  const url = isOnFile ? join(folder, 'bench.db') : ':memory:';
  const database = new Database(url);
  database.exec(['pragma journal_mode = wal', ...SCHEMA].join(';'));
  const client: Client = {
    objects: (sql, values = []) => {
      const statement = database.prepare<unknown[], Record<string, unknown>>(sql);
      return statement.reader ? statement.all(values) : [{ ...statement.run(values) }];
    },
    arrays(sql) {
      const statement = database.prepare<unknown[], unknown[]>(sql).raw();
      return (values) => statement.all(...values);
    },
    first(sql) {
      const statement = database.prepare<unknown[], unknown[]>(sql).raw();
      return (value) => statement.get(value) as unknown[];
    },
    insert: database.transaction((head: string, rows: readonly unknown[][]) => {
      const statement = database.prepare(multiRowInsert(head, rows.slice(0, 1)));
      for (const row of rows) statement.run(...row);
    }),
  };
  return {
    callers: 1,
    client,
    clients: { 'better-sqlite3': client },
    kysely: kyselyReads(new SqliteDialect({ database })),
    drizzle: drizzleReads(drizzle(database), { table: sqliteTable, integer, text }),
    async createDataSource() {
      const dataSource = driver.createDataSource({ url });
      if (isOnFile) return dataSource;
      const mappers = [
        { namespace: 'setup', statements: [{ id: 'seed', kind: 'update', sql: SCHEMA.join(';') } as const] },
      ];
      await new SqlSessionFactory(new Configuration({ environment: { dataSource }, mappers })).update('seed');
      return dataSource;
    },
    async close() {
      database.close();
      rmSync(folder, { recursive: true });
    },
  };
}
