import {
  CheckViolationError,
  DatabaseError,
  ForeignKeyViolationError,
  NotNullViolationError,
  TransactionError,
  tag,
  UniqueViolationError,
} from '@tybatis/core';
import { expect, it } from 'vitest';
import type { DriverUnderTest } from './driver-under-test.js';
import { failureOf, TestDatabase } from './test-database.js';

const withKeys = { kind: 'insert', useGeneratedKeys: true, keyProperty: 'id' } as const;
const named = (count: number): { name: string; id?: number }[] =>
  Array.from({ length: count }, (_, i) => ({ name: `n${i}` }));

export function writeTests(subject: DriverUnderTest): void {
  const open = (): Promise<TestDatabase> =>
    TestDatabase.create(subject, [
      `create table t (id ${subject.types.key}, name varchar(20) not null unique, n integer check (n > 0), parent integer, foreign key (parent) references t (id))`,
    ]);
  const insert = 'insert into t (name) values (#{name})';

  it('gives generated keys to one object, and to a list', async () => {
    const db = await open();
    const [first, ...rest] = named(4);
    await db.factory.insert(db.define(insert, withKeys), first);
    const rows = tag('foreach', { collection: 'list', item: 'r', separator: ',' }, '(#{r.name})');
    expect(await db.factory.insert(db.define(['insert into t (name) values', rows], withKeys), rest)).toBe(3);
    expect([first, ...rest]).toEqual(await db.rows('select id, name from t order by id'));
  });

  it.for([
    [UniqueViolationError, 'insert into t (name) values (#{secret})'],
    [NotNullViolationError, 'insert into t (name, n) values (nullif(#{secret}, #{secret}), 1)'],
    [CheckViolationError, "insert into t (name, n) values (concat(#{secret}, '2'), 0)"],
    [ForeignKeyViolationError, "insert into t (name, parent) values (concat(#{secret}, '3'), 99)"],
    [DatabaseError, 'insert into t (id, name) values (#{secret}, #{secret})'],
  ] as const)('raises %o, without the values', async ([type, sql], { skip }) => {
    skip(type === CheckViolationError && subject.enforcesChecks === false, 'the database ignores CHECK constraints');
    const db = await open();
    await db.run(insert, 'hunter2');
    const error = await failureOf(db.run(sql, 'hunter2'));
    expect(error.constructor).toBe(type);
    expect(error).toMatchObject({
      code: expect.any(String),
      cause: expect.any(Error),
      statementId: expect.any(String),
    });
    expect(error.stack).not.toContain('hunter2');
    expect(db.active).toBe(0);
  });

  it('sends a batch at flush, with its counts and keys', async () => {
    const db = await open();
    const [add, rename] = [
      db.define(insert, withKeys),
      db.define('update t set n = 1 where name < #{name}', { kind: 'update' }),
    ];
    const rows = named(2500);
    await using session = db.factory.openSession({ executorType: 'BATCH' });
    for (const row of rows) await session.insert(add, row);
    await session.update(rename, 'n1');
    await session.update(rename, 'a');
    expect(db.active).toBe(0);

    const results = await session.flushStatements();
    expect(results.map(({ mappedStatement, updateCounts }) => [mappedStatement.id, updateCounts])).toEqual([
      [add, rows.map(() => 1)],
      [rename, [1, 0]],
    ]);
    expect(results[0]?.parameterObjects).toEqual(rows);
    await session.commit();
    expect(await db.rows('select id, name from t order by id')).toEqual(rows);
  });

  it('sends a batch before a read and at commit, and drops it at rollback', async () => {
    const db = await open();
    const [add, count] = [db.define(insert), db.define('select count(*) from t', { resultType: 'int' })];
    await using session = db.factory.openSession({ executorType: 'BATCH' });
    await session.insert(add, 'dropped');
    await session.rollback();
    await session.insert(add, 'a');
    expect(await session.selectOne(count)).toBe(1);
    await session.insert(add, 'b');
    await session.commit();
    expect(await db.column('select name from t order by name')).toEqual(['a', 'b']);
  });

  it.each([false, true])('says which write of a batch failed, and keeps none (autoCommit: %s)', async (autoCommit) => {
    const db = await open();
    const add = db.define(insert);
    await using session = db.factory.openSession({ executorType: 'BATCH', autoCommit });
    for (const name of ['a', 'b', 'a', 'c']) await session.insert(add, name);
    const error = await failureOf(session.flushStatements());
    expect(error).toBeInstanceOf(UniqueViolationError);
    expect(error).toMatchObject({ batchIndex: 2, statementId: add, message: expect.stringContaining('write 3 of 4') });
    if (!autoCommit) await expect(session.commit()).rejects.toBeInstanceOf(TransactionError);
    expect(await db.column('select name from t')).toEqual([]);
  });

  it('gives each write of a batch its <selectKey>', async () => {
    const db = await open();
    const selectKeys = [{ sql: 'select id from t where name = #{name}', keyProperty: 'id' }];
    const add = db.define(insert, { selectKeys });
    const rows = named(3);
    const results = await db.factory.transaction(
      async () => {
        for (const row of rows) await db.factory.insert(add, row);
        return db.factory.flushStatements();
      },
      { executorType: 'BATCH' },
    );
    expect(results.flatMap(({ updateCounts }) => updateCounts)).toEqual([1, 1, 1]);
    expect(await db.rows('select id, name from t order by id')).toEqual(rows);
  });
}
