import driver from '@tybatis/driver-pg';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import { PostgresDialect } from 'kysely';
import pg from 'pg';
import postgres from 'postgres';
import { type Arena, type Client, flatten, multiRowInsert, type Server } from '../arena.js';
import { drizzleReads } from '../contenders/drizzle.js';
import { kyselyReads } from '../contenders/kysely.js';
import { drizzleBlog } from '../network/drizzle.js';
import { kyselyBlog } from '../network/kysely.js';
import { SCHEMA } from '../work.js';

const BUILDERS = { table: pgTable, integer, text };

function numbered(sql: string): string {
  let n = 0;
  return sql.replaceAll('?', () => `$${++n}`);
}

function postgresJsClient(sql: postgres.Sql): Client {
  const run = (text: string, values: unknown[] = []) =>
    sql.unsafe(text, values as string[], { prepare: true, simple: false });
  let insert: string | undefined;
  return {
    objects: (text, values) => run(values ? numbered(text) : text, values),
    arrays(text) {
      const query = numbered(text);
      return (values) => run(query, values).values();
    },
    insert(head, rows) {
      insert ??= numbered(multiRowInsert(head, rows));
      return run(insert, flatten(rows));
    },
  };
}

function serverOf(url: string, currentSchema: string): Server {
  return {
    url,
    analyze: 'analyze',
    createDataSource: (url) => driver.createDataSource({ url, currentSchema }),
    openPeers(connectionString) {
      // With `pipeline`, pg sends a connection's queries without waiting between them.
      const config = {
        connectionString,
        options: `-c search_path=${currentSchema}`,
        idleTimeoutMillis: 0,
        pipeline: true,
      };
      const pool = new pg.Pool(config);
      return {
        kysely: kyselyBlog(new PostgresDialect({ pool })),
        drizzle: drizzleBlog((schema) => drizzle(pool, { schema }), BUILDERS, { isRelational: true }),
        close: () => pool.end(),
      };
    },
  };
}

export async function pgArena(): Promise<Arena> {
  const url = process.env.TYBATIS_PG_URL ?? 'postgres://root@127.0.0.1:5432/test';
  const schema = `tybatis_bench_${process.pid}`;
  const pool = new pg.Pool({ connectionString: url, options: `-c search_path=${schema}`, idleTimeoutMillis: 0 });
  for (const sql of [`create schema ${schema}`, ...SCHEMA, 'analyze users, orders, items']) await pool.query(sql);
  let names = 0;
  let insert: string | undefined;
  const client: Client = {
    objects: (sql, values) => pool.query(values ? numbered(sql) : sql, values).then(({ rows }) => rows),
    arrays(sql) {
      const [name, text] = [`s${names++}`, numbered(sql)];
      return (values) => pool.query({ name, text, values, rowMode: 'array' }).then(({ rows }) => rows);
    },
    insert(head, rows) {
      insert ??= numbered(multiRowInsert(head, rows));
      return pool.query({ name: 'insert', text: insert, values: flatten(rows) });
    },
  };
  const sql = postgres(url, { connection: { search_path: schema } });
  return {
    callers: 10,
    client,
    clients: { pg: client, 'postgres.js': postgresJsClient(sql) },
    kysely: kyselyReads(new PostgresDialect({ pool })),
    drizzle: drizzleReads(drizzle(pool), BUILDERS),
    server: serverOf(url, schema),
    createDataSource: async () => driver.createDataSource({ url, currentSchema: schema }),
    async close() {
      await pool.query(`drop schema ${schema} cascade`);
      await Promise.all([pool.end(), sql.end()]);
    },
  };
}
