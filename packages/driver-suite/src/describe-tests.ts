import { DatabaseError, type Description } from '@tybatis/core';
import { expect, test } from 'vitest';
import type { DriverUnderTest } from './driver-under-test.js';
import { failureOf, TestDatabase } from './test-database.js';

async function describeOn({ dataSource }: TestDatabase, sql: string): Promise<Description | undefined> {
  const connection = await dataSource.acquire('describe');
  try {
    return await connection.describe?.(sql);
  } finally {
    connection.release();
  }
}

export function describeTests(subject: DriverUnderTest): void {
  const create = (): Promise<TestDatabase> =>
    TestDatabase.create(subject, [
      `create table t (id ${subject.types.key}, name varchar(9) not null, nick varchar(9))`,
      "insert into t (name) values ('a')",
    ]);

  test('gives the type, nullability and origin of each column', async () => {
    const description = await describeOn(await create(), 'select id, name as n, nick from t where id = ?');
    expect(description?.columns).toEqual([
      { name: 'id', type: 'integer', isNullable: false, origin: { table: 't', column: 'id' } },
      { name: 'n', type: 'text', isNullable: false, origin: { table: 't', column: 'name' } },
      { name: 'nick', type: 'text', isNullable: true, origin: { table: 't', column: 'nick' } },
    ]);
    expect(description?.parameters).toHaveLength(1);
  });

  test('runs nothing', async () => {
    const database = await create();
    for (const sql of ['delete from t', "update t set name = 'b'; insert into t (name) values (?)", 'drop table t']) {
      await describeOn(database, sql);
    }
    expect(await database.column('select name from t')).toEqual(['a']);
  });

  test('takes placeholders that only their values give a type', async () => {
    const database = await create();
    const conditions = [
      "name like concat('%', ?, '%')",
      '? is null',
      'id = ? + ? and name = ? and id > ? - ?',
      '? > ?',
      'id = coalesce(?, ?)',
      'id = case when name = ? then ? else ? end',
    ];
    for (const condition of conditions) {
      expect((await describeOn(database, `select id from t where ${condition}`))?.columns).toHaveLength(1);
    }
  });

  test('finds an unknown column wherever it is', async () => {
    const database = await create();
    for (const sql of [
      'select id from t where id = ? + ? and nope = 1',
      'insert into t (nope) values (?)',
      'insert into t (name) values (nope)',
      'insert into t (nope) select name from t',
      'insert into t (name) select nope from t',
      'insert into t (name) values (?) returning nope',
      'update t set nope = ?',
      'update t set name = nope',
      'update t set name = ? where nope = 1',
      'delete from t where nope = ?',
      'delete from t where id = 0; delete from t where nope = ?',
    ]) {
      const error = await failureOf(describeOn(database, sql)).catch(() => undefined);
      expect(error, sql).toBeInstanceOf(DatabaseError);
      expect(error?.message).toContain('nope');
    }
  });

  test('sees what another connection did to the schema', async () => {
    const database = await create();
    await describeOn(database, 'select nick from t');
    await database.another().renameColumn('t', 'nick', 'handle', 'varchar(9)');
    await expect(describeOn(database, 'select nick from t')).rejects.toThrow('nick');
  });
}
