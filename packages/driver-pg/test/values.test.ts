import { DatabaseError, ParameterError, TypeConversionError } from '@tybatis/core';
import driver from '@tybatis/driver-pg';
import { describe, expect, it } from 'vitest';
import { failureOf, openApp } from '../../../tests/support/app.js';
import { describeWith } from '../../../tests/support/servers.js';
import { freshUrl, open, statement } from './support.js';

const uuid = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
const moment = new Date('2024-07-01T10:20:30.456Z');

describeWith('pg', 'PostgreSQL values', () => {
  it('reads numbers exactly, and arrays of any type', async () => {
    const { rows } = await open("create type mood as enum ('ok', 'so so'); create domain age as int");
    expect(
      await rows(`select 1::int8, 9007199254740993, 1.10, 'NaN'::float8, '{"a":9007199254740993}'::jsonb, b'1'::bit(1),
        array[0.12345678901234567890, null], '{{1},{2}}'::int[], '{ok,"so so"}'::mood[], '{3}'::age[], '1 day'::interval`),
    ).toEqual([
      [1, 9007199254740993n, '1.10', Number.NaN, '{"a": 9007199254740993}', true].concat([
        ['0.12345678901234567890', null],
        [[1], [2]],
        ['ok', 'so so'],
        [3],
        '1 day',
      ]),
    ]);
  });

  it("gives the same values whatever the server's DateStyle, TimeZone and bytea_output", async () => {
    const options = '-c DateStyle=German -c TimeZone=Asia/Kathmandu -c bytea_output=escape';
    const factory = await openApp({
      dataSource: driver.createDataSource({ url: await freshUrl(), options, timeZone: 'America/New_York' }),
      schema: 'create table t (plain timestamp, zoned timestamptz, day date, bytes bytea)',
      xml: `<insert id="add">insert into t values (#{at}, #{at}, #{day}, #{bytes})</insert>
        <select id="get" resultType="map">delete from t returning *, to_char(plain, 'HH24') as hour</select>`,
    });
    const bytes = Buffer.from([0, 92, 120, 255, 65]);
    await factory.insert('t.add', { at: moment, day: '2024-02-29', bytes });
    expect(await factory.selectOne('t.get')).toEqual({
      plain: moment,
      zoned: moment,
      day: '2024-02-29',
      bytes,
      hour: '06',
    });
    for (const at of [
      new Date(8.64e15),
      new Date(-8.64e15),
      new Date('1800-01-01Z'),
      new Date('-000043-03-15T12:00Z'),
    ]) {
      await factory.insert('t.add', { at });
      expect(await factory.selectOne('t.get')).toMatchObject({ plain: at, zoned: at });
    }
  });

  describe.each(['alone', 'in a transaction', 'unnamed in a transaction'])('%s', (mode) => {
    async function start(schema?) {
      const db = await open(schema, mode.startsWith('unnamed') ? { prepareThreshold: 0 } : {});
      if (mode !== 'alone') await db.connection.begin({});
      return db;
    }

    it('runs what JDBC runs', async () => {
      const { one } = await start();
      const cases = [
        ["select concat('%', ?, '%')", ['a'], '%a%'],
        ...['a', 1, 1.5, true, moment, [1], {}].map((value) => ['select ? is null', [value], false]),
        ['select ? is null', [null], true],
        ['select 1 limit?', [1], 1],
        ...[7, 1.5, 2 ** 40, 2n ** 60n, 'a', true, null].map((value) => ['select ?', [value], value]),
        ['select ? > ?', [10, 9], true],
        ["select '?' || $$?$$ || /* ? */ ? -- ?", ['a'], '??a'],
        [`select '{"a":1}'::jsonb ?? ?`, ['a'], true],
        ['select sum(n)::int from unnest(?) n', [[1, 2]], 3],
        ["select ? - interval '1 day' < ?", [moment, moment], true],
        ['select 0.1::real = ?', [0.1], true],
        ['select 2 > ?', [1.5], true],
      ];
      for (const [sql, values, expected] of [...cases, ...cases])
        expect(await one(sql, ...values), sql).toEqual(expected);
    });

    it('gives parameters the types that the mapper names, where they fit', async () => {
      const { run } = await start("create table t (n int, s text, r real); insert into t values (7, '7', 0.1)");
      const cases = [
        ['select ? > ?', 'DECIMAL', ['10.0', '9.5'], true],
        ['select ? > ?', 'INTEGER', ['10', '09'], true],
        ['select (n / ?)::float8 from t', 'NUMERIC', [2], 3.5],
        ['select n / ? from t', 'DOUBLE', [2], 3.5],
        ['select ? * ?', 'BIGINT', [2 ** 30, 4], 2 ** 32],
        ['select ? + 1', 'DATE', ['2024-02-28'], '2024-02-29'],
        ['select pg_typeof(?)::text', 'BOOLEAN', [null], 'boolean'],
        ['select ?', 'VARCHAR', [7], '7'],
        ['select n from t where r = ?', 'DECIMAL', ['0.1'], 7],
        ['select n from t where s = ? and ? > ?', 'INTEGER', ['7', '10', '9'], 7],
        ['select n from t where n = ?', 'VARCHAR', [7], 7],
        ['update t set n = v.n from (values (?)) v (n) where s = ? returning t.n', 'INTEGER', [null, '7'], null],
        ['update t set s = case when false then ? else ? end returning s', 'INTEGER', ['1', '007'], '007'],
        ['update t set s = ? returning s', 'INTEGER', ['none'], 'none'],
      ];
      for (const [sql, jdbcType, values, expected] of cases) {
        const { resultSets } = await run(sql, values, { parameters: Array(values.length).fill({ jdbcType }) });
        expect(resultSets[0].rows, sql).toEqual([[expected]]);
      }
    });

    it('binds strings, numbers, arrays and objects to the columns that can hold them', async () => {
      const { rows, one } = await start(`create type mood as enum ('ok');
        create table t (u uuid, j jsonb, m mood, d date, i int, s text, a text[], n numeric)`);
      const insert = 'insert into t values (?, ?, ?, ?, ?, ?, ?, ?) returning *';
      const texts = ['a"\\,{', 'NULL', null];
      expect(await rows(insert, uuid, '{"a":1}', 'ok', '2024-02-29', '5', 42, texts, 0.1 + 0.2)).toEqual([
        [uuid, '{"a": 1}', 'ok', '2024-02-29', 5, '42', texts, '0.30000000000000004'],
      ]);
      for (const json of [[], [1, 2], { a: [1] }, 5]) {
        expect(JSON.parse(await one('update t set j = ? returning j', json))).toEqual(json);
      }
      expect(await rows('select ?, i from t where s = ? and i = any(?) limit ?', 1, 42, [5], 1)).toEqual([[1, 5]]);
      expect(await one('update t set i = ? returning i', true)).toBe(1);
    });
  });

  it('takes a type from javaType, and keeps the index of an integer column in use', async () => {
    const factory = await openApp({
      dataSource: driver.createDataSource({ url: await freshUrl() }),
      schema: 'create table t (id int primary key)',
      xml: `<select id="more" resultType="boolean">select #{a,javaType=BigDecimal} > #{b,javaType=BigDecimal}</select>
        <select id="plan" resultType="string">explain select * from t where id = #{id,jdbcType=DECIMAL}</select>`,
    });
    expect(await factory.selectOne('t.more', { a: '10.5', b: '9.5' })).toBe(true);
    expect((await factory.selectList('t.plan', { id: '1' }))[0]).toContain('t_pkey');
  });

  it('refuses values that do not fit', async () => {
    const { one } = await open();
    await expect(one("select '?'", 1)).rejects.toThrow(ParameterError);
    await expect(one('select ?::jsonb', { a: 1n })).rejects.toThrow(TypeConversionError);
  });

  it('keeps values out of messages, and names in', async () => {
    const { one, run } = await open('create table t (name text unique)');
    await run("create function f(t text) returns int language plpgsql as $$ begin raise 'no %!', t; end $$");
    await run("insert into t values ('hunter2')");
    for (const [sql, value, words] of [
      ['select ?::int', 'a"hunter2', 'invalid input syntax for type integer'],
      ['select ?::int[]', ['hunter2'], 'invalid input syntax'],
      ['select ?::regclass', 'Hunter2', 'does not exist'],
      ['select to_tsquery(?)', 'hunter2 & &', 'syntax error'],
      ['select f(?)', 'hunter2', 'no …!'],
      ['insert into t values (?)', 'hunter2', 't_name_key'],
      ['select nope from t where name = ?', 'nope', 'column "nope"'],
      ['selec ?', 'at', 'syntax error at or near "selec"'],
    ]) {
      const error = await failureOf(one(sql, value));
      expect(error).toBeInstanceOf(DatabaseError);
      expect(error.message).toContain(words);
      expect(error.message).not.toMatch(/hunter2/i);
    }
  });

  it('gives one columns array for one statement, across connections', async () => {
    const { run, source } = await open();
    const other = await source.acquire('test');
    const results = [await run('select 1'), await run('select 1'), await other.execute(statement('select 1'))];
    other.release();
    expect(new Set(results.map(({ resultSets }) => resultSets[0].columns)).size).toBe(1);
  });
});
