import { expect, test } from 'vitest';
import { freshUrl, onDatabases } from '../../../tests/support/databases.js';
import { folderWith } from '../../../tests/support/files.js';
import { tybatis } from './support.js';

const SCHEMA = 'create table users (id integer primary key, name varchar(20), city varchar(20), age integer)';

function project(body: string, driver = 'sqlite', url = ':memory:') {
  const mapper = `<mapper namespace="u">\n${body}\n</mapper>`;
  const folder = folderWith({
    'users.xml': mapper,
    'mybatis-config.xml': `<configuration><environments default="a"><environment id="a"><transactionManager type="JDBC"/>
      <dataSource type="POOLED"><property name="driver" value="@tybatis/driver-${driver}"/><property name="url" value="${url}"/></dataSource>
      </environment></environments><databaseIdProvider type="DB_VENDOR"/><mappers><mapper resource="users.xml"/></mappers></configuration>`,
  });
  const json = async (...args: string[]) => {
    const { code, stdout } = await tybatis(['check', '--json', ...args], folder);
    return { code, ...JSON.parse(stdout) };
  };
  /** A line that ends in a comment such as `<!-- sql -->` must have that finding, and no other line any. */
  const marked = mapper.split('\n').flatMap((text, i) => /<!-- (\S+) -->$/.exec(text)?.[1]?.concat(`@${i + 1}`) ?? []);
  return { folder, json, marked: marked.sort() };
}

const found = ({ findings }) => findings.map(({ rule, line }) => `${rule}@${line}`).sort();

async function withUsers(database, body: string) {
  const url = await freshUrl(database);
  const run = async (sql: string) => {
    const dataSource = database.driver.createDataSource({ url });
    const connection = await dataSource.acquire('test');
    const result = await connection.execute({ id: 'test', sql, values: [], parameters: [], type: 'STATEMENT' });
    connection.release();
    await dataSource.close();
    return result.resultSets[0]?.rows;
  };
  await run(SCHEMA);
  return { run, ...project(body, database.key, url) };
}

onDatabases((database) => {
  test('finds no fault in sound statements, says what it could not judge, and runs nothing', async () => {
    const { json, run } = await withUsers(
      database,
      `<select id="exclusive" resultType="map">select id from users
        <if test="type == 1">where id = 1</if><if test="type == 2">where id = 2</if>
        <if test="sort == null">order by id</if><if test="sort != null">order by \${sort} \${direction}</if>
        <if test="_databaseId == 'Oracle'">rownum nonsense</if>
      </select>
      <insert id="add">insert into users
        <trim prefix="(" suffix=")" suffixOverrides=","><if test="id != null">id,</if><if test="name != null">name,</if></trim>
        <trim prefix="values (" suffix=")" suffixOverrides=","><if test="id != null">#{id},</if><if test="name != null">#{name},</if></trim>
      </insert>
      <update id="edit">update users <set><if test="name != null">name = #{name},</if><if test="age != null">age = #{age},</if></set>
        <where><if test="ids != null and ids.size() > 0">id in <foreach collection="ids" index="i" open="(" close=")"><if test="i > 0">,</if>#{ids[\${i}]}</foreach></if></where>
      </update>
      <delete id="clear">delete from users where id = #{id}; delete from users</delete>
      <select id="spliced" resultType="map">select id from \${table}</select>
      <update id="drop">drop table users</update>
      <select id="call" statementType="CALLABLE" resultType="map">{call nothing(#{id})}</select>`,
    );
    await run('insert into users (id) values (1)');
    const result = await json();
    expect(result.findings).toEqual([]);
    expect(result.code).toBe(0);
    expect(result.statements.filter(({ status }) => status !== 'sound').map(({ id }) => id)).toEqual([
      'u.spliced',
      'u.drop',
      'u.call',
    ]);
    expect(result.statements[0].assumed).toContain(`\${sort} is a sort list`);
    expect(await run('select id from users')).toEqual([[1]]);
  });

  test('points once at the line of a renamed column, in a fragment too', async () => {
    const { folder, run, marked, json } = await withUsers(
      database,
      `<sql id="columns">id,
        city, <!-- sql -->
        name</sql>
      <select id="a" resultType="map">select <include refid="columns"/> from users <if test="id != null">where id = #{id}</if></select>
      <select id="b" resultType="map">select <include refid="columns"/> from users</select>
      <select id="c" resultType="map">select u.id from users u <where><choose>
        <when test="id != null">u.id = #{id}</when>
        <otherwise>
          u.city = #{city} <!-- sql -->
        </otherwise></choose></where></select>`,
    );
    expect((await json()).summary).toMatchObject({ sound: 3, errors: 0 });
    await run('alter table users rename column city to town');
    expect(found(await json())).toEqual(marked);
    const { code, stdout } = await tybatis(['check'], folder);
    expect(code).toBe(1);
    expect(stdout).toMatch(/^users\.xml:3 error: .*city.*\n.*\n> +3 \| +city,.*\n.*\n {2}in u\.a, u\.b$/m);
    expect(stdout).toContain('branch <otherwise>');
    expect(stdout).toMatch(/3 statements: 0 sound, 0 unchecked, 3 faulty\. 2 errors, 0 warnings\.\n$/);
  });

  test('finds faults that only some calls reach', async () => {
    const { json, marked } = await withUsers(
      database,
      `<select id="noWhere" resultType="map">select id from users
        <if test="id != null">where id = #{id} and id > 0</if>
        <if test="name != null">and name = #{name}</if> <!-- sql -->
        <if test="city != null">and city = #{city}</if>
      </select>
      <insert id="noSeparator">insert into users (id) values
        <foreach collection="list" item="id">(#{id})</foreach> <!-- sql -->
      </insert>
      <insert id="key"><selectKey keyProperty="id" order="BEFORE" resultType="int">
        select max(id) from nobody <!-- sql -->
        </selectKey>insert into users (id) values (#{id})</insert>
      <select id="bare" resultType="map">select id from users
        where <if test="id != null">id = #{id}</if></select> <!-- no-branch-taken -->
      <select id="zero" resultType="map">select id from users <where>
        <if test="years != null and years != ''">age = #{years}</if> <!-- number-against-empty -->
        <if test="name != null and name != ''">and name = #{name}</if></where></select>`,
    );
    expect(found(await json())).toEqual(marked);
  });
});

test('offline, it finds what the mappers show and calls nothing sound', async () => {
  const { json, marked } = project(
    `<resultMap id="user" type="map"><id property="id" column="id"/><result property="name" column="name"/>
      <collection property="tags" ofType="map"><result property="tag" column="tag"/></collection> <!-- missing-id -->
      <association property="boss" resultMap="nothing"/> <!-- dead-code -->
    </resultMap>
    <select id="half" resultMap="user">select id from users</select> <!-- unselected-column -->
    <select id="star" resultMap="user">select * from users <where>
      <if test="id ==">id = 1</if> <!-- dead-code -->
      <if test="age != ''">and age = #{age,jdbcType=INTEGER}</if> <!-- number-against-empty -->
      <if test="a == null and a != null">and 1 = 1</if> <!-- unreachable -->
      and city = '\${city}' <!-- needless-splice -->
      and name like '%#{name}%' <!-- quoted-parameter -->
      </where> order by \${sort}</select>`,
    'pg',
    'postgres://127.0.0.1/unused',
  );
  const result = await json('--offline');
  expect(found(result)).toEqual(marked);
  expect(result).toMatchObject({ code: 1, summary: { sound: 0, errors: 3 } });
});

test('a mapper that does not load is an error with its line', async () => {
  const result = await project('\n<select id="a" resultType="map"><include refid="nothing"/></select>').json();
  expect(result).toMatchObject({ code: 1, findings: [{ rule: 'load', file: 'users.xml', line: 3 }] });
});

test('with no config or no database, it could not run', async () => {
  expect((await tybatis(['check'], folderWith())).code).toBe(2);
  const { folder } = project('<select id="a" resultType="map">select 1</select>', 'sqlite', 'no/such/folder/a.db');
  expect(await tybatis(['check'], folder)).toMatchObject({ code: 2, stderr: expect.stringContaining('Cannot open') });
});
