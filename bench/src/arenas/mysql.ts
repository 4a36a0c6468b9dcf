import driver from '@tybatis/driver-mysql';
import { int, mysqlTable, text } from 'drizzle-orm/mysql-core';
import { drizzle } from 'drizzle-orm/mysql2';
import { MysqlDialect, type MysqlPool } from 'kysely';
import mariadb, { type Pool } from 'mariadb';
import mysql from 'mysql2';
import { type Arena, type Client, flatten, multiRowInsert, type Server } from '../arena.js';
import { drizzleReads } from '../contenders/drizzle.js';
import { kyselyReads } from '../contenders/kysely.js';
import { drizzleBlog } from '../network/drizzle.js';
import { kyselyBlog } from '../network/kysely.js';
import { SCHEMA } from '../work.js';

const BUILDERS = { table: mysqlTable, integer: int, text };

function connectorPool(uri: string): Pool {
  const { hostname, port, username, password, pathname } = new URL(uri);
  return mariadb.createPool({
    host: hostname,
    port: Number(port || 3306),
    user: decodeURIComponent(username),
    password: decodeURIComponent(password),
    database: pathname.slice(1),
    // Otherwise each loan ends with a ROLLBACK.
    noControlAfterUse: true,
    checkDuplicate: false,
  });
}

function connectorClient(pool: Pool): Client {
  return {
    objects: (sql, values) => pool.query(sql, values),
    arrays: (sql) => (values) => pool.execute({ sql, rowsAsArray: true }, values),
    insert: (head, rows) => pool.batch(multiRowInsert(head, rows.slice(0, 1)), rows),
  };
}

function serverOf(url: string): Server {
  return {
    url,
    analyze: 'analyze table',
    createDataSource: (url) => driver.createDataSource({ url }),
    openPeers(uri) {
      const pool = mysql.createPool({ uri });
      const open = (schema: Record<string, unknown>): unknown => drizzle(pool.promise(), { schema, mode: 'default' });
      return {
        kysely: kyselyBlog(new MysqlDialect({ pool: pool as unknown as MysqlPool })),
        drizzle: drizzleBlog(open, BUILDERS, { isRelational: false }),
        close: () => pool.promise().end(),
      };
    },
  };
}

export async function mysqlArena(): Promise<Arena> {
  const server = process.env.TYBATIS_MYSQL_URL ?? 'mysql://root@127.0.0.1:3306/test';
  const name = `tybatis_bench_${process.pid}`;
  const admin = mysql.createPool(server).promise();
  await admin.query(`create database ${name} character set utf8mb4`);
  const uri = Object.assign(new URL(server), { pathname: name }).href;
  const pool = mysql.createPool({ uri });
  const tuned = mysql.createPool({ uri, rowsAsArray: true, trace: false });
  const promising = pool.promise();
  for (const sql of SCHEMA) await promising.query(sql);

  const execute = (sql: string, values: unknown[]): Promise<unknown[][]> =>
    new Promise((resolve, reject) => {
      tuned.execute(sql, values as string[], (error, rows) => (error ? reject(error) : resolve(rows as unknown[][])));
    });
  let insert: string | undefined;
  const client: Client = {
    objects: (sql, values) => promising.query(sql, values).then(([rows]) => rows as Record<string, unknown>[]),
    arrays: (sql) => (values) => execute(sql, values),
    insert(head, rows) {
      insert ??= multiRowInsert(head, rows);
      return execute(insert, flatten(rows));
    },
  };
  const connector = connectorPool(uri);
  return {
    callers: 10,
    client,
    clients: { mysql2: client, mariadb: connectorClient(connector) },
    kysely: kyselyReads(new MysqlDialect({ pool: pool as unknown as MysqlPool })),
    drizzle: drizzleReads(drizzle(promising), BUILDERS),
    server: serverOf(uri),
    createDataSource: async () => driver.createDataSource({ url: uri }),
    async close() {
      await Promise.all([promising.end(), tuned.promise().end(), connector.end()]);
      await admin.query(`drop database ${name}`);
      await admin.end();
    },
  };
}
