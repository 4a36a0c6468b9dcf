import {
  Configuration,
  type DataSource,
  type DataSourceOptions,
  SqlSessionFactory,
  type StatementDefinition,
} from '@tybatis/core';
import { onTestFinished } from 'vitest';
import type { DriverUnderTest } from './driver-under-test.js';

type Row = Record<string, unknown>;

/** A factory on a test's own database. It is closed when the test ends. */
export class TestDatabase {
  readonly factory: SqlSessionFactory;
  readonly dataSource: DataSource;
  readonly #subject: DriverUnderTest;
  readonly #options: DataSourceOptions;
  #statements = 0;

  static async create(
    subject: DriverUnderTest,
    schema: readonly string[] = [],
    options: DataSourceOptions = {},
  ): Promise<TestDatabase> {
    const created = await subject.createDatabase();
    onTestFinished(() => created.drop());
    const database = new TestDatabase(subject, { ...created.options, ...options });
    for (const sql of schema) await database.run(sql);
    return database;
  }

  private constructor(subject: DriverUnderTest, options: DataSourceOptions) {
    this.#subject = subject;
    this.#options = options;
    this.dataSource = subject.driver.createDataSource(options);
    this.factory = new SqlSessionFactory(new Configuration({ environment: { dataSource: this.dataSource } }));
    onTestFinished(() => this.factory.close());
  }

  /** The same database, through connections of its own. */
  another(options: DataSourceOptions = {}): TestDatabase {
    return new TestDatabase(this.#subject, { ...this.#options, ...options });
  }

  /** Adds a statement, and gives its id. */
  define(sql: StatementDefinition['sql'], more: Partial<StatementDefinition> = {}): string {
    const id = `s${this.#statements++}`;
    const kind = typeof sql === 'string' && sql.startsWith('insert') ? 'insert' : 'select';
    this.factory.configuration.addMapper({
      namespace: 'suite',
      statements: [{ id, kind, sql, useCache: false, ...more }],
    });
    return `suite.${id}`;
  }

  run(sql: string, parameter?: unknown): Promise<number> {
    return this.factory.update(this.define(sql, { kind: 'update' }), parameter);
  }

  renameColumn(table: string, from: string, to: string, type: string): Promise<number> {
    const sql = this.#subject.renameColumn?.(table, from, to, type);
    return this.run(sql ?? `alter table ${table} rename column ${from} to ${to}`);
  }

  rows(sql: string, parameter?: unknown): Promise<Row[]> {
    return this.factory.selectList(this.define(sql), parameter);
  }

  /** The first column of each row. */
  column(sql: string, parameter?: unknown): Promise<unknown[]> {
    return this.factory.selectList(this.define(sql, { resultType: 'object' }), parameter);
  }

  /** Connections that are lent out. */
  get active(): number {
    return this.dataSource.poolStatus?.().active ?? 0;
  }
}

/** The error that a promise rejects with. */
export function failureOf(promise: Promise<unknown>): Promise<Error> {
  return promise.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error: Error) => error,
  );
}
