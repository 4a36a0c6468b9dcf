import { join } from 'node:path';
import { Configuration, type ConfigurationOptions, type DataSource, SqlSessionFactory } from '@tybatis/core';
import sqlite from '@tybatis/driver-sqlite';
import { loadMappers } from '@tybatis/xml';
import { onTestFinished } from 'vitest';
import { folderWith } from './files.js';

export interface AppOptions extends ConfigurationOptions {
  /** The bodies of mapper files by namespace; a string is the namespace `t`. */
  xml?: string | Record<string, string>;
  /** Statements to run first, separated by semicolons. */
  schema?: string;
  dataSource?: DataSource;
}

export function sqliteFile(options = {}): DataSource {
  return sqlite.createDataSource({ url: join(folderWith(), 'test.db'), ...options });
}

/** Runs SQL on a connection of its own, past interceptors and caches. Gives the rows as arrays. */
export async function direct(dataSource: DataSource, script: string): Promise<unknown[][]> {
  const connection = await dataSource.acquire('test');
  try {
    let rows = [];
    for (const sql of script.split(';').filter((text) => text.trim())) {
      rows =
        (await connection.execute({ id: 'test', sql, values: [], parameters: [], type: 'STATEMENT' })).resultSets[0]
          ?.rows ?? [];
    }
    return rows;
  } finally {
    connection.release();
  }
}

/** A factory over mapper files and, by default, SQLite in memory. It is closed when the test ends. */
export async function openApp({ xml = {}, schema, dataSource, ...options }: AppOptions): Promise<SqlSessionFactory> {
  const source = dataSource ?? options.environment?.dataSource ?? sqlite.createDataSource({ url: ':memory:' });
  const bodies = Object.entries(typeof xml === 'string' ? { t: xml } : xml);
  const folder = folderWith(
    Object.fromEntries(bodies.map(([name, body]) => [`${name}.xml`, `<mapper namespace="${name}">${body}</mapper>`])),
  );
  onTestFinished(() => source.close());
  if (schema) await direct(source, schema);
  const configuration = new Configuration({ environment: { dataSource: source }, ...options });
  await loadMappers(
    configuration,
    bodies.map(([name]) => join(folder, `${name}.xml`)),
  );
  return new SqlSessionFactory(configuration);
}

/** An app's SQL, run past its interceptors and caches. */
export function sql(factory: SqlSessionFactory, script: string): Promise<unknown[][]> {
  return direct(factory.configuration.environment.dataSource, script);
}

/** A logger that keeps what it is told. */
export function recordingLogger() {
  const log = { statements: [], warnings: [], messages: [] };
  return Object.assign(log, {
    debug(fields, message) {
      log.statements.push(fields);
      log.messages.push(message);
    },
    warn: (_fields, message) => log.warnings.push(message),
  });
}

/** The error that `work` throws or rejects with. */
export async function failureOf(work: Promise<unknown> | (() => unknown)) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  throw new Error('It did not fail.');
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
