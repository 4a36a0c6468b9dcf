// Mappers as Java teams write them, where MyBatis's answer follows from Java's types or from JDBC.
import { ParameterError, ResultMappingError } from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { failureOf, openApp } from './support/app.js';
import { freshDataSource, onDatabases } from './support/databases.js';

/** The one result of a select through the map `m`. */
async function mapped(body: string, columns: string, { type = 'Row', more = '', ...options } = {}) {
  const xml = `<resultMap id="m" type="${type}">${body}</resultMap><select id="s" resultMap="m">select ${columns}</select>${more}`;
  return (await openApp({ xml, ...options })).selectOne('s');
}

describe('results', () => {
  it('auto-map the columns of a composite key, whose names may be paths', async () => {
    const more = '<select id="sum" resultType="int">select #{a.b} + #{c}</select>';
    const result = await mapped('<association property="sum" column="{a.b=x, c=y}" select="sum"/>', '1 as x, 2 as y', {
      more,
    });
    expect(result).toEqual({ x: 1, y: 2, sum: 3 });
  });

  it('keep every constructor argument, and read one with a map from the first row, auto-mapped', async () => {
    const result = await mapped(
      '<constructor><idArg column="id"/><arg resultMap="part" columnPrefix="p_"/><arg column="id" select="twice"/></constructor>',
      "1 as id, 5 as p_id, 'a' as p_name union all select 1, 6, 'b'",
      {
        more: '<resultMap id="part" type="Part"><id column="id" property="id"/></resultMap><select id="twice" resultType="int">select #{id} * 2</select>',
      },
    );
    expect(result).toEqual({ id: 1, arg1: { id: 5, name: 'a' }, arg2: 2 });
  });

  it('are the value of a lone column with no property, unless it is the id of an auto-mapped object', async () => {
    expect(await mapped('<result column="b"/>', "1 as a, 'RED' as b")).toBe('RED');
    expect(await mapped('<id column="b"/>', "1 as a, 'RED' as b")).toEqual({ a: 1 });
  });

  it('follow the select in the order of their keys, where the map does not give it', async () => {
    const result = await mapped(
      '<result column="c" property="z"/><id column="a" property="id"/>',
      '1 as a, 2 as b, 3 as c',
    );
    expect(Object.keys(result)).toEqual(['id', 'b', 'z']);
  });

  it('fill a Map through its own set, collections too', async () => {
    class Lower extends Map {
      set(key, value) {
        return super.set(key.toLowerCase(), value);
      }
    }
    const body =
      '<id column="a" property="ID"/><collection property="all" ofType="int"><result column="b"/></collection>';
    const result = await mapped(body, '1 as a, 2 as b union all select 1, 3', {
      type: 'Lower',
      typeAliases: { Lower },
    });
    expect([result.constructor, Object.fromEntries(result)]).toEqual([Lower, { id: 1, all: [2, 3] }]);
  });

  it('call a setter only with its association', async () => {
    class Host {
      id = 0;
      calls = [];
      set guest(guest) {
        this.calls.push(guest);
      }
    }
    const options = {
      type: 'Host',
      typeAliases: { Host },
      more: '<select id="g" resultType="int">select 9 where #{id} = 1</select>',
    };
    const callsOf = async (id) =>
      (
        await mapped(
          '<id column="id" property="id"/><association property="guest" column="id" select="g"/>',
          `${id} as id`,
          options,
        )
      ).calls;
    expect([await callsOf(1), await callsOf(2)]).toEqual([[9], []]);
  });

  it('give a constructor the first columns where no name fits, or are refused', async () => {
    class Pair {
      constructor(left, right) {
        Object.assign(this, { left, right });
      }
    }
    const options = { type: 'Pair', typeAliases: { Pair } };
    expect(await mapped('', '1 as a, 2 as b, 3 as c', options)).toEqual(new Pair(1, 2));
    expect(await failureOf(mapped('', '1 as a', options))).toBeInstanceOf(ResultMappingError);
  });

  it.each([
    ['1999', 1999],
    ['20240229', 20240229],
    ['1709164800', 1709164800],
    ["'soon'", 'soon'],
    ['1709164800000', '2024-02-29'],
    ['86400000', '1970-01-02'],
    ["'2024-02-29 10:00'", '2024-02-29'],
  ])('read %s under jdbcType DATE as %s', async (literal, expected) => {
    expect(await mapped('<result column="a" property="a" jdbcType="DATE"/>', `${literal} as a`)).toEqual({
      a: expected,
    });
  });
});

it('puts the whole row of a <selectKey> in a property that no column is named for', async () => {
  const xml =
    '<update id="u"><selectKey keyProperty="row" resultType="map">select 1 as a, 2 as b</selectKey>select 1</update>';
  const parameter = {};
  await (await openApp({ xml })).update('u', parameter);
  expect(parameter).toEqual({ row: { a: 1, b: 2 } });
});

onDatabases((database) => {
  const open = async (schema, xml) => openApp({ schema, xml, dataSource: await freshDataSource(database) });

  it.each(['not in (#{ids})', 'in (0, (#{ids}))'])('refuses a list in %s', async (condition) => {
    const factory = await open(
      'create table t (id integer)',
      `<delete id="d">delete from t where id ${condition}</delete>`,
    );
    for (const ids of [[1], new Set([1])])
      expect(await failureOf(factory.delete('d', { ids }))).toBeInstanceOf(ParameterError);
  });

  it("gives the key of a text's first INSERT, and each item its own", async () => {
    const factory = await open(
      `create table t (id ${database.types.key}, n integer); create table log (n integer); insert into t (n) values (0); insert into log values (0)`,
      `<sql id="pair">update log set n = 1; insert into t (n) values (1); insert into log values (2)</sql>
      <insert id="one" useGeneratedKeys="true" keyProperty="id" keyColumn="id"><include refid="pair"/>; insert into t (n) values (2)</insert>
      <insert id="all" useGeneratedKeys="true" keyProperty="id"><foreach collection="list" separator=";"><include refid="pair"/></foreach></insert>`,
    );
    const rows = [{}, {}, {}];
    await factory.insert('one', rows[0]);
    await factory.insert('all', rows.slice(1));
    expect(rows).toEqual([{ id: 2 }, { id: 4 }, { id: 5 }]);
  });

  const keys = {
    sqlite: [
      ['timestamp', "'2024-02-29T10:00:00Z'", '1709200800001'],
      ['date', "'2024-02-29 10:00'", "'2024-02-29'"],
      ['json', `'{"a": 1}'`, "'[1,  2]'"],
    ],
    pg: [
      ['timestamptz', "'2024-02-29 10:00:00.000001'", "'2024-02-29 10:00:00.000002'"],
      ['jsonb', `'{"a": 1}'`, `'"text"'`],
    ],
    mysql: [
      ['datetime(6)', "'2024-02-29 10:00:00.000001'", "'2024-02-29 10:00:00.000002'"],
      ['text', `'{"a": 1}'`, "'[1,  2]'"],
    ],
  };
  it.each(keys[database.key])('finds by a %s key what a join finds', async (type, first, second) => {
    const factory = await open(
      `create table t (id integer, k ${type}); insert into t values (1, ${first}), (2, ${second})`,
      `<resultMap id="m" type="map"><collection property="one" column="k" select="by"/><collection property="named" column="{k=k}" select="by"/></resultMap>
      <select id="by" resultType="int">select id from t where k = #{k}</select><select id="all" resultMap="m">select k from t order by id</select>`,
    );
    expect(await factory.selectList('all')).toEqual([1, 2].map((id) => ({ one: [id], named: [id] })));
  });
});

onDatabases(
  (database) => {
    it("translates JDBC's escapes, and keeps each value with its placeholder", async () => {
      const factory = await openApp({
        dataSource: await freshDataSource(database),
        schema:
          "create table t (name varchar(9), born date); insert into t values ('a_b', '2024-02-29'), ('axb', '2024-02-29')",
        xml: `<select id="s" resultType="string">
          select {fn concat({fn ucase(t.name)}, {fn insert('{fn x}', {fn locate(#{part}, t.name, #{from})}, 1, #{put})})}
          from {oj t left outer join t u on u.name = '-'}
          where t.name like #{like} {escape '!'} and {fn year(t.born)} = 2024
          and {fn timestampadd(SQL_TSI_DAY, 1, t.born)} = {ts '2024-03-01 00:00:00'} and t.born = {d '2024-02-29'} {limit 5}</select>`,
      });
      expect(await factory.selectList('s', { part: 'b', from: 2, put: '?', like: 'a!_b' })).toEqual(['A_B{f? x}']);
    });

    it('runs {call} with no statementType, and gives a row callback its OUT values', async () => {
      const [isPg, out] = [database.key === 'pg', '#{n, mode=OUT, jdbcType=INTEGER}'];
      const factory = await openApp({
        dataSource: await freshDataSource(database),
        xml: `<update id="create">${isPg ? "create function one(a int) returns int language sql as 'select a'" : 'create procedure one(a int) select a'}</update>
          <update id="createOut">${isPg ? "create procedure seven(out n int) language sql as 'select 7'" : 'create procedure seven(out n int) set n = 7'}</update>
          <select id="one" resultType="int">{call one(#{a})}</select><select id="seven" statementType="CALLABLE">{call seven(${out})}</select>`,
      });
      await factory.update('create').then(() => factory.update('createOut'));
      const parameter = {};
      await factory.select('seven', parameter, () => {});
      expect([await factory.selectList('one', 3), parameter]).toEqual([[3], { n: 7 }]);
    });
  },
  ['pg', 'mysql'],
);
