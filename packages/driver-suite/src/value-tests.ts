import { ParameterError, TypeConversionError, tag } from '@tybatis/core';
import { expect, it, onTestFinished } from 'vitest';
import type { DriverUnderTest } from './driver-under-test.js';
import { failureOf, TestDatabase } from './test-database.js';

const moment = new Date('2024-02-29T23:05:00.250Z');

export function valueTests(subject: DriverUnderTest): void {
  const { types } = subject;
  const columns: [name: string, type: string, value: unknown][] = [
    ['whole', 'integer', -7],
    ['small_big', 'bigint', 2 ** 53 - 1],
    ['large_big', 'bigint', -(2n ** 63n) + 1n],
    ['exact', 'decimal(30,4)', subject.hasExactDecimals ? '12345678901234567890.1230' : 1.25],
    ['floating', 'double precision', 0.1],
    ['words', 'varchar(40)', "O'Neil \\ ? ?? $1 数据 🙂"],
    ['on_day', 'date', '2024-02-29'],
    ['at_time', 'time', '13:05:00'],
    ['moment', types.timestamp, moment],
    ['document', 'json', { a: [1, null], b: 'x' }],
    ['list', 'json', [1, 2]],
    ['empty_list', 'json', []],
    ['bytes', types.binary, Buffer.from([0, 39, 92, 255])],
  ];
  const schema = [`create table v (${columns.map(([name, type]) => `${name} ${type}`).join(', ')})`];
  const insert = `insert into v values (${columns.map(([name]) => `#{${name}}`).join(', ')})`;
  const row = Object.fromEntries(columns.map(([name, , value]) => [name, value]));

  it.each(['UTC', 'Asia/Tokyo', 'America/St_Johns'])('round-trips every type in a process in %s', async (zone) => {
    const previous = process.env.TZ;
    process.env.TZ = zone;
    onTestFinished(() => {
      if (previous === undefined) delete process.env.TZ;
      else process.env.TZ = previous;
    });
    const db = await TestDatabase.create(subject, schema);
    await db.run(insert, row);
    await db.run(insert, { whole: 1 });
    const nulls = Object.fromEntries(columns.map(([name]) => [name, null]));
    expect(await db.rows('select * from v order by whole')).toEqual([row, { ...nulls, whole: 1 }]);
    for await (const streamed of db.factory.selectCursor(db.define('select * from v where whole < 0')))
      expect(streamed).toEqual(row);
    expect(await db.column('select whole from v where moment = #{moment} and large_big = #{large_big}', row)).toEqual([
      -7,
    ]);
  });

  it("writes and reads timestamps in the data source's zone", async () => {
    const db = await TestDatabase.create(subject, schema, { timeZone: 'Asia/Tokyo' });
    await db.run('insert into v (moment) values (#{moment})', row);
    expect(await db.column('select moment from v')).toEqual([moment]);
    expect(await db.another({ timeZone: 'UTC' }).column('select moment from v')).toEqual([
      new Date('2024-03-01T08:05:00.250Z'),
    ]);
  });

  it('writes the Sets and Maps inside a JSON value, and refuses a bigint there', async () => {
    const db = await TestDatabase.create(subject, schema);
    const document = { tags: new Set(['a']), scores: [new Map([['x', 1]])] };
    await db.run('insert into v (document) values (#{document})', { document });
    expect(await db.column('select document from v')).toEqual([{ tags: ['a'], scores: [{ x: 1 }] }]);
    const refusal = await failureOf(db.run('insert into v (document) values (#{document})', { document: { a: 1n } }));
    expect(refusal).toBeInstanceOf(TypeConversionError);
  });

  it('reads a boolean where one is asked for', async () => {
    const db = await TestDatabase.create(subject, ['create table b (v boolean)']);
    await db.run('insert into b values (#{yes}), (#{no})', { yes: true, no: false });
    expect(await db.factory.selectList(db.define('select v from b order by v', { resultType: 'boolean' }))).toEqual([
      false,
      true,
    ]);
  });

  it.each([false, true])('runs SQL that works over JDBC (in a transaction: %s)', async (inTransaction) => {
    const db = await TestDatabase.create(subject, [
      'create table t (id bigint, name varchar(20))',
      "insert into t values (9007199254740993, 'Ann'), (2, 'Bob')",
    ]);
    const check = async (): Promise<void> => {
      expect(await db.column("select id from t where name like concat('%', #{x}, '%')", 'o')).toEqual([2]);
      const optional = 'select count(*) from t where #{x} is null or name = #{x}';
      expect([await db.column(optional, null), await db.column(optional, 'Bob')]).toEqual([[2], [1]]);
      expect(await db.column('select name from t order by name limit #{n} offset #{n}', 1)).toEqual(['Bob']);
      expect(await db.column("select '?' /* ? */ from t where id = #{id} -- ?", 2)).toEqual(['?']);
      expect(await db.column('select name from t where #{a} > #{b} and id = 2', { a: 10, b: 9 })).toEqual(['Bob']);
      expect(await db.column("select id + #{n} from t where name = 'Ann'", 2)).toEqual([9007199254740995n]);
    };
    await (inTransaction ? db.factory.transaction(check) : check());
  });

  it('counts matched rows, changed or not, and runs several statements in one text', async () => {
    const db = await TestDatabase.create(subject, ['create table t (n integer primary key)']);
    expect(await db.run('insert into t values (#{a}); insert into t values (#{b});', { a: 1, b: 2 })).toBe(2);
    await failureOf(db.run('insert into t values (#{a}); insert into t values (#{b})', { a: 3, b: 2 }));
    expect(await db.run('update t set n = n')).toBe(2);
  });

  it('keeps prepared statements right through ALTER TABLE', async () => {
    const db = await TestDatabase.create(subject, ['create table t (a integer)', 'insert into t values (1)']);
    const all = db.define('select * from t where 1 = #{one}');
    for (let i = 0; i < 8; i++) await db.factory.selectList(all, 1);
    const other = db.another();
    await other.run('alter table t add column b integer default 2');
    expect(await db.factory.selectList(all, 1)).toEqual([{ a: 1, b: 2 }]);
    await other.renameColumn('t', 'b', 'c', 'integer');
    expect(await db.factory.selectList(all, 1)).toEqual([{ a: 1, c: 2 }]);
  });

  it('survives thousands of IN-list lengths, and explains the parameter limit', async () => {
    const db = await TestDatabase.create(subject, ['create table t (a integer)', 'insert into t values (1)']);
    const list = tag('foreach', { collection: 'list', item: 'a', open: '(', separator: ',', close: ')' }, '#{a}');
    const among = db.define(['select a from t where a in', list], { resultType: 'int' });
    for (let length = 1; length <= 2100; length++) {
      expect(await db.factory.selectOne(among, new Array(length).fill(1))).toBe(1);
    }
    const { maxParameters } = subject.driver.dialect;
    expect(await db.factory.selectOne(among, new Array(maxParameters).fill(1))).toBe(1);
    const error = await failureOf(db.factory.selectOne(among, new Array(maxParameters + 1).fill(1)));
    expect(error).toBeInstanceOf(ParameterError);
    expect(error.message).toMatch(new RegExp(`allows ${maxParameters}.*Split`));
  }, 300_000);
}
