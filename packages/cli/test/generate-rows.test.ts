import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SqlSessionFactory } from '@tybatis/core';
import { expect, it } from 'vitest';
import { openApp } from '../../../tests/support/app.js';
import { type Database, freshDataSource, freshUrl, has, onDatabases } from '../../../tests/support/databases.js';
import { type DescribedStatement, Describer } from '../src/generate/describer.js';
import type { RowCount } from '../src/generate/single-row.js';
import { readType, valueRulesOf } from '../src/generate/value-type.js';
import { compile, execute, projectOn, tybatis } from './support.js';

const timeout = 60_000;

/** A select is its SQL, after `@name` for a result map. Its id is its position. */
async function describeAll(database: Database, schema: string, selects: readonly string[], maps = '') {
  const elements = selects.map((text, i) => {
    const [, map, sql] = /^(?:@(\w+))?(.*)$/s.exec(text);
    return `<select id="s${i}" ${map ? `resultMap="${map}"` : 'resultType="map"'}>${sql}</select>`;
  });
  const dataSource = await freshDataSource(database);
  const factory: SqlSessionFactory = await openApp({ dataSource, schema, xml: maps + elements.join('\n') });
  const described: DescribedStatement[] = [];
  const connection = await dataSource.acquire('describe');
  try {
    const describer = new Describer(factory.configuration, connection);
    for (const i of selects.keys())
      described.push(await describer.describe(factory.configuration.getMappedStatement(`t.s${i}`)));
  } finally {
    connection.release();
  }
  return { factory, described };
}

/** What is proved must also be true of the rows, wherever a select can run with these values. */
async function expectCounts(
  database: Database,
  schema: string,
  wanted: Partial<Record<RowCount, string[]>>,
  maps = '',
) {
  const cases = Object.entries(wanted).flatMap(([count, selects]) => selects.map((sql) => ({ sql, count })));
  const { factory, described } = await describeAll(
    database,
    schema,
    cases.map(({ sql }) => sql),
    maps,
  );
  expect(cases.map(({ sql }, i) => ({ sql, count: described[i].rowCount }))).toEqual(cases);
  for (const [i, { sql, count }] of cases.entries()) {
    if (count === 'many') continue;
    const rows = await factory.selectList(`t.s${i}`, { id: 1, s: 'a', sort: 'id', ids: [1, 2], a: true });
    expect(count === 'exactly-one' ? [1] : [0, 1], sql).toContain(rows.length);
  }
}

/** The type of each select's first column. */
async function expectTypes(database: Database, schema: string, wanted: Record<string, string>) {
  const selects = Object.keys(wanted);
  const { factory, described } = await describeAll(database, schema, selects);
  const types = described.map(({ columns: [{ value, isNullable, sides }] }) => {
    const type = readType(value, undefined, valueRulesOf(factory.configuration));
    return type + (isNullable || sides.length > 0 ? ' | null' : '');
  });
  expect(Object.fromEntries(selects.map((sql, i) => [sql, types[i]]))).toEqual(wanted);
}

const PEOPLE = `create table team (id int not null primary key, name varchar(9) not null);
  create table person (id int not null primary key, team_id int, email varchar(9) unique, nick varchar(9), a int, b int, unique (a, b));
  create table pet (id int not null primary key, person_id int not null, nick varchar(9) not null);
  create view everyone as select p.id from person p, pet;
  insert into team values (1, 'x'), (2, 'x');
  insert into person values (1, 1, 'a', 'n', 1, 1), (2, 1, null, 'n', 1, 2), (3, null, null, null, null, null);
  insert into pet values (1, 1, 'p'), (2, 1, 'q')`;
const PETS = '<collection property="pets" columnPrefix="pet_"><id column="id" property="id"/></collection>';
const MAPS = `<resultMap id="owner" type="map"><id column="id" property="id"/>${PETS}</resultMap>
  <resultMap id="byNick" type="map"><id column="nick" property="nick"/>${PETS}</resultMap>
  <resultMap id="flat" type="map"><id column="id" property="id"/></resultMap>`;
const WITH_PETS = 'from person p left join pet x on x.person_id = p.id';
const IDS = '<foreach collection="ids" item="x" open="(" separator="," close=")">#{x}</foreach>';
/** `${name}` in a mapper. */
const splice = (name: string): string => `$\{${name}}`;

onDatabases((database) => {
  it('proves a single result only where the SQL and the keys do', { timeout }, () =>
    expectCounts(
      database,
      PEOPLE,
      {
        'exactly-one': [
          'select count(*) from person',
          'select coalesce(max(id), 0) + 1 as n from person <where><if test="a">id = 9</if></where>',
          'select exists (select 1 from pet) as found',
          'select count(*) from (select nick from person group by nick) g',
        ],
        'at-most-one': [
          'select * from person where id = #{id}',
          'select * from person P where (#{s} = P.EMAIL) and (nick = #{s} or a = 1)',
          'select * from person where email = lower(#{s})',
          'select * from person where a = 1 and id between 1 and 5 and b = #{id}',
          `select * from person where id = #{id} <if test="a">and a in ${IDS}</if> order by ${splice('sort')}`,
          'select * from person where <choose><when test="a">id = #{id}</when><otherwise>email = #{s}</otherwise></choose>',
          'select t.name from pet x join person p on p.id = x.person_id left join team t on t.id = p.team_id where x.id = 1',
          'select t.name from team t right join person p on t.id = p.team_id where p.id = 1',
          'select t.name from team t, person p where p.id = 1 and p.team_id = t.id',
          'select name from person join team using (id) where id = 1',
          'select n from person p, (select count(*) as n from pet) c where p.id = 1',
          `select p.id, count(x.id) as n ${WITH_PETS} where p.id = #{id} group by p.id`,
          `select * from everyone order by ${splice('sort')} limit 1`,
          'select * from person limit 1 offset #{id}',
          'select count(*) from person having count(*) > 9',
          'select count(*) from person limit 5 offset 1',
          `@owner select p.*, x.id as pet_id ${WITH_PETS} where p.email = #{s}`,
        ],
        many: [
          'select * from person',
          'select * from person where nick = #{s}',
          'select * from person where a = 1',
          'select * from person where email is null',
          'select * from person where id = 1 or id = 2',
          'select * from person where nick = #{s} or a = 1 and id = 2',
          'select * from person where not id = 1',
          'select * from person where id = a',
          'select * from person where id = 1 + a',
          'select * from person where (id = 1) = false',
          'select * from person where case when a = 1 and id = 1 and b = 1 then 1 else 1 end = 1',
          `select * from person where id in ${IDS}`,
          'select * from person where exists (select 1 from team where id = 1)',
          'select * from person <where><if test="id != null">id = #{id}</if></where>',
          `select * from person where <foreach collection="ids" item="x" separator="or">id = #{x}</foreach>`,
          // Only an OR with no LIMIT loses the proof.
          'select * from person where id = 1 <if test="x">and a = 1</if> <if test="y">or b = 2</if> <if test="z">limit 1</if>',
          `select * from person where id = 1 ${'<if test="x">and a = 1</if> '.repeat(11)}`,
          `select * from person where id = ${splice('id')}`,
          `select * from person where id = 1 and ${splice('more')}`,
          `select * from person limit ${splice('n')}`,
          'select * from person limit #{id}',
          'select * from person limit 10',
          'select * from everyone where id = 1',
          'select id from person where id = 1 union all select id from team where id = 1',
          'select * from (select id from person limit 1) p, team',
          `select p.id ${WITH_PETS} where p.id = 1`,
          'select p.id from person p left join team t on p.id = 1 and t.id = 1',
          'select p.id from person p join team t on t.id = p.id',
          'select count(*) from person group by nick',
          'select (select count(*) from pet) as n from person',
          `@flat select p.id ${WITH_PETS} where p.id = 1`,
          `@byNick select p.nick, x.id as pet_id ${WITH_PETS} where p.id = 3`,
          `@owner select x.id, p.id, x.id as pet_id ${WITH_PETS} where p.id = 1`,
          `@owner select p.id, x.id as pet_id ${WITH_PETS}`,
          ...(has(database, 'windows') ? ['select count(*) over () as n from person'] : []),
          ...(has(database, 'with') ? ['with team as (select 1 as id from pet) select * from team where id = 1'] : []),
        ],
      },
      MAPS,
    ),
  );

  it('adds no null to a cast that cannot give one', { timeout }, () => {
    const text = database.key === 'mysql' ? 'char(9)' : 'varchar(9)';
    return expectTypes(database, PEOPLE, {
      [`select cast(id as ${text}) from person`]: 'string',
      [`select cast(count(*) as ${text}) from person`]: 'string',
      [`select cast((select count(*) from pet) as ${text})`]: 'string',
      [`select cast((select count(*) from pet group by id) as ${text})`]: 'string | null',
      [`select cast(a as ${text}) from person`]: 'string | null',
      [`select cast(max(id) as ${text}) from person`]: 'string | null',
      [`select cast(x.id as ${text}) ${WITH_PETS}`]: 'string | null',
    });
  });
});

onDatabases(
  (database) => {
    it('minds collations, affinities and partial indexes', { timeout }, () =>
      expectCounts(
        database,
        `create table t (a text collate nocase, b text collate nocase unique, c text, d text, e text unique, n int,
        f text, primary key (f, n)) without rowid;
      create unique index t_a on t (a collate binary); create unique index t_c on t (c) where n > 0;
      create unique index t_d on t (d, lower(c))`,
        {
          'at-most-one': [
            'select * from t where b = #{s}',
            "select * from t where f = #{s} and n = 1 and c like '%' || #{s}",
          ],
          many: [
            'select * from t where a = #{s}',
            'select * from t where c = #{s}',
            'select * from t where d = #{s}',
            'select * from t where e = #{s} collate nocase',
            'select y.e from t x join t y on x.a = y.e where x.b = #{s}',
            'select y.e from t x join t y on y.e = x.n where x.b = #{s}',
            'select max(n, 1) from t',
          ],
        },
      ),
    );

    it('admits both sides of a union of numbers and text', { timeout }, () =>
      expectTypes(database, PEOPLE, { 'select id from team union select name from team': 'unknown' }),
    );
  },
  ['sqlite'],
);

onDatabases(
  (database) => {
    it('minds numbers that meet text, prefixes and rollups', { timeout }, () =>
      expectCounts(
        database,
        `create table t (id int primary key, code varchar(9) unique, body varchar(99), unique (body(5)),
      exact varchar(9) collate utf8mb4_bin)`,
        {
          'at-most-one': ["select * from t where code = '1'", 'select * from t limit 3, 1'],
          many: [
            'select * from t where code = 0',
            'select * from t where code = #{s,javaType=int}',
            'select * from t where code = #{s} and id > #{s}',
            '<bind name="n" value="0"/> select * from t where code = #{n}',
            'select * from t where body = #{s}',
            'select * from t where id > 1 || id > 2 and id = 1',
            'select y.id from t x join t y on y.code = x.id where x.id = 1',
            'select y.id from t x join t y on y.code = x.exact where x.id = 1',
            'select id from t where id = 1 group by id with rollup',
            'select * from t limit 1, 3',
          ],
        },
      ),
    );

    it('follows an enum that the server calls text', { timeout }, () =>
      expectTypes(
        database,
        `create table t (a enum('x', 'y') not null, b enum('y', 'z'), s set('x', 'y') not null, day date not null,
        wide enum('😀', 'x') character set utf8mb4 not null); create view v as select a from t`,
        {
          'select a from v': "'x' | 'y'",
          'select n from (select a as n from t) d': "'x' | 'y'",
          'select a from t union select b from t': "'x' | 'y' | 'z' | null",
          "select 'w' union select a from t": "'w' | 'x' | 'y'",
          'select a from t union select s from t': 'string',
          "select coalesce(b, 'none') from t": "'y' | 'z' | 'none'",
          "select case when day is null then a when 1 then 'w' end from t": "'x' | 'y' | 'w' | null",
          'select if(b is null, a, 1) from t': 'string | null',
          'select (select max(a) from t)': "'x' | 'y' | null",
          'select upper(a) from t': 'string | null',
          'select wide from t': 'string',
          'select cast(a as date) from t': 'string | null',
          'select cast(day as datetime) from t': 'Date',
        },
      ),
    );
  },
  ['mysql'],
);

onDatabases(
  (database) => {
    it('minds heirs, deferred keys, ties and functions that give sets', { timeout }, () =>
      expectCounts(
        database,
        `create table t (id int primary key, late int unique deferrable, part int, name text, u uuid unique, v varchar(9) unique);
      create unique index on t (part) where id > 0; create unique index on t (lower(name));
      create table parent (id int primary key); create table heir () inherits (parent);
      create table split (id int primary key) partition by hash (id);
      create table split0 partition of split for values with (modulus 1, remainder 0);
      create table "T" (id int); create function twice(int) returns setof int language sql as 'values (1), (2)'`,
        {
          'at-most-one': [
            'select * from T where id = #{id}::int',
            'select * from t where u = #{none}::uuid for update',
            'select * from split where id = 1',
            'select * from t order by part fetch first row only',
            'select twice(id) from t limit 1',
            'select n from t left join lateral (select id as n from t x where x.part = t.part limit 1) l on true where t.id = 1',
          ],
          many: [
            'select * from t where late = 1',
            'select * from t where part = 1',
            'select * from t where name = #{s}',
            'select * from t where v = #{s}::bpchar',
            'select * from parent where id = 1',
            'select * from "T" where id = 1',
            'select * from t order by part fetch first 1 row with ties',
            'select twice(id) from t where id = 1',
            'select count(*), generate_series(1, 2) from t',
            'select * from t, twice(1) where id = 1',
            'select * from t a full join t b on a.id = b.id and a.id = 1',
            'select id from t where id = 1 group by rollup (id)',
          ],
        },
      ),
    );

    const SHOP = `create type mood as enum ('up', 'down'); create domain feeling as mood;
    create table t (id int primary key, m mood not null, ms mood[] not null, f feeling not null, fs feeling[] not null, tags text[] not null,
      grid int[][] not null, nick text, wait interval not null, spans int4range[] not null, doc jsonb not null, at timestamp not null);
    create view v as select m, array_agg(nick) as nicks from t group by m`;

    it('knows enums, and what is read as text', { timeout }, () =>
      expectTypes(database, SHOP, {
        'select f from t': "'up' | 'down'",
        'select ms from t': "('up' | 'down')[]",
        'select fs from t': "('up' | 'down')[]",
        "select 'up'::mood": "'up' | 'down'",
        'select m from v': "'up' | 'down' | null",
        'select m from t union select f from t': "'up' | 'down'",
        'select m::text from t': 'string',
        'select sum(wait) from t': 'string | null',
        'select at - at from t': 'string | null',
        'select spans from t': 'string[]',
        'select count(*)::int::double precision from t': 'number',
        'select id + length(nick)::int from t': 'number | null',
        'select doc::int from t': 'number | null',
        'select at::time from t': 'string | null',
      }),
    );

    it('admits null in the arrays that can hold it', { timeout }, () => {
      const joined = 'from t a left join t b on b.id = a.id + 1';
      return expectTypes(database, SHOP, {
        'select x from (select tags as x from t) d': 'string[]',
        'select grid from t': 'number[][]',
        'select array_agg(id order by nick) from t': 'number[] | null',
        'select array_agg(distinct nick) from t': '(string | null)[] | null',
        'select array_agg(tags) from t': 'string[][] | null',
        [`select array_agg(b.m) ${joined}`]: "('up' | 'down' | null)[] | null",
        [`select coalesce(array_agg(b.id) filter (where b.m is not null), '{}') ${joined}`]: 'number[]',
        'select array_agg(nick) filter (where nick is not null) from t': 'string[] | null',
        'select array_agg(nick) filter (where nick is not null or id > 0) from t': '(string | null)[] | null',
        'select array_remove(array_agg(nick), null) from t': 'string[] | null',
        'select array[id, 1] from t': 'number[]',
        'select array[[id], [null::int]] from t': '(number | null)[][]',
        'select array(select nick from t)': '(string | null)[]',
        'select array(select id from t union select null)': '(number | null)[]',
        'select (select array_agg(id) from t)': 'number[] | null',
        'select tags || nick from t': '(string | null)[] | null',
        'select tags || tags[1:2] from t': 'string[] | null',
        "select '{a,NULL}'::text[]": '(string | null)[]',
        'select tags::varchar[] from t': 'string[]',
        "select regexp_match(nick, '(a)|(b)') from t": '(string | null)[] | null',
        'select tags from t union select array[nick] from t': '(string | null)[]',
        'with c (x) as (select array[nick] from t) select x from c': '(string | null)[]',
        'select nicks from v': '(string | null)[] | null',
        'select <choose><when test="a">tags</when><otherwise>array[nick]</otherwise></choose> as x from t':
          '(string | null)[]',
      });
    });
  },
  ['pg'],
);

onDatabases(
  (database) => {
    it('writes labels as text, in rows, parameters and entities', { timeout }, async () => {
      const labels = ["it's", 'a\\b', '*/ | `x`', 'line\nbreak', '=> q,'];
      const escaped = labels.map((label) =>
        label.replaceAll("'", "''").replace(/\\/g, database.key === 'pg' ? '\\' : '\\\\'),
      );
      const list = `(${escaped.map((label) => `'${label}'`)})`;
      const url = await freshUrl(database);
      await execute(
        database,
        url,
        database.key === 'pg'
          ? [`create type mood as enum ${list}`, 'create table t (id int primary key, mood mood not null)']
          : [`create table t (id int primary key, mood enum${list} not null)`],
      );
      const mapper = `<mapper namespace="A">
      <resultMap id="m" type="map"><id column="id" property="id"/>
        <collection property="all"><id column="mood" property="mood"/></collection></resultMap>
      <select id="nested" resultMap="m">select id, mood from t where mood = #{mood}</select>
      <select id="bare" resultType="string">select mood from t</select></mapper>`;
      const cwd = projectOn(database.key, url, { 'A.xml': mapper }, '<mappers><mapper resource="A.xml"/></mappers>');
      expect(await tybatis(['generate', '--out', 'src/generated'], cwd)).toMatchObject({ code: 0 });
      expect(await tybatis(['generate', '--tables', '--out', 'src/tables'], cwd)).toMatchObject({
        code: 0,
        stderr: '',
      });
      writeFileSync(
        join(cwd, 'src/use.ts'),
        `import type * as g from './generated/index.js';
      import type { T } from './tables/index.js';
      type Mood = ${labels.map((label) => JSON.stringify(label)).join(' | ')};
      type Same<A, B> = [A, B] extends [B, A] ? true : false;
      export const proofs: [Same<g.ANestedRow['all'][0]['mood'], Mood>, Same<g.ABareRow, Mood>, Same<T['mood'], Mood>] = [true, true, true];
      export const find = (mapper: g.AMapper, text: string) => mapper.nested(text);`,
      );
      expect(await compile(cwd, '--noEmit')).toBe('');
      expect(readFileSync(join(cwd, 'src/generated/AMapper.ts'), 'utf8')).toContain("mood: 'it\\'s' | ");
    });
  },
  ['pg', 'mysql'],
);
