import { execFile, spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { freshUrl, onDatabases } from '../../../tests/support/databases.js';
import { folderWith } from '../../../tests/support/files.js';
import { bin, compile, tybatis } from './support.js';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const run = promisify(execFile);
const timeout = 60_000;

function project(driver: string, url: string, files: Record<string, string>, settings = ''): string {
  const config = `<configuration>
    <settings><setting name="mapUnderscoreToCamelCase" value="true"/>${settings}</settings>
    <environments default="a"><environment id="a"><transactionManager type="JDBC"/><dataSource type="POOLED">
      <property name="driver" value="@tybatis/driver-${driver}"/><property name="url" value="${url}"/>
    </dataSource></environment></environments>
    <mappers><mapper resource="mappers/*.xml"/></mappers>
  </configuration>`;
  const tsconfig = JSON.stringify({ extends: join(root, 'tsconfig.base.json') });
  return folderWith(
    { 'mybatis-config.xml': config, 'package.json': '{"type":"module"}', 'tsconfig.json': tsconfig, ...files },
    join(root, '.samples'),
  );
}

const USERS = `<mapper namespace="app.Users">
  <!-- @one -->
  <select id="byId">select id, name, nick from users where id = #{id}</select>
  <select id="values">select joined_at, balance, photo, name as "who.name" from users order by id</select>
  <select id="count" resultType="int"><!-- @one -->select count(*) from users</select>
  <select id="joined">
    select u.name, p.title, (select max(id) from posts) as last_post
    from users u left join (select * from posts) p on p.user_id = u.id order by u.id
  </select>
  <select id="totals">select count(*) as n, max(id) as top from users where id &lt; 0</select>
  <select id="either">select id, name from users union all select id, null from posts order by id, name</select>
  <select id="search">
    select id <if test="withName">, name</if> from users
    <where>
      <if test="ids != null">id in <foreach collection="ids" item="x" open="(" separator="," close=")">#{x}</foreach></if>
      <if test="names != null">and name in <foreach collection="names" item="x" open="(" separator="," close=")">#{x}</foreach></if>
      <if test="range != null">and joined_at between #{range.from} and #{range.to}</if>
    </where>
  </select>
  <resultMap id="post" type="Post">
    <id column="id" property="id"/><result column="title" property="title"/>
    <association property="author" column="user_id" select="byId" fetchType="lazy"/>
    <discriminator column="title" javaType="string">
      <case value="Hi"><result column="id" property="code" javaType="string"/></case>
    </discriminator>
  </resultMap>
  <resultMap id="user" type="User">
    <id column="id" property="id"/>
    <collection property="posts" resultMap="post" columnPrefix="p_"/>
    <association property="top" columnPrefix="p_"><id column="title" property="title"/></association>
  </resultMap>
  <select id="withPosts" resultMap="user">
    select u.id, p.id as p_id, p.title as p_title, p.user_id as p_user_id
    from users u left join posts p on p.user_id = u.id order by u.id
  </select>
  <insert id="add" useGeneratedKeys="true" keyProperty="id">
    insert into users (name, nick, joined_at, balance) values (#{name}, #{nick}, #{joinedAt}, #{balance})
  </insert>
  <insert id="addPosts">
    insert into posts (user_id, title) values <foreach collection="list" item="p" separator=",">(#{p.userId}, #{p.title})</foreach>
  </insert>
  <update id="rename">update users set name = #{param2} where id = #{param1}</update>
</mapper>`;

/** Asserts exact types, then prints a module in which the real results must fit them. */
const caller = (decimal: string): string => `
import { inspect } from 'node:util';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import * as g from './generated/index.js';
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const same = <A, B>(_proof: Same<A, B>) => {};
same<g.UsersByIdRow, { id: number; name: string; nick: string | null }>(true);
same<g.UsersValuesRow, { joinedAt: Date; balance: ${decimal}; photo: Buffer | null; who: { name: string } }>(true);
same<g.UsersJoinedRow['title'], string | null>(true);
same<g.UsersTotalsRow, { n: number; top: number | null }>(true);
same<g.UsersEitherRow['name'], string | null>(true);
same<g.UsersSearchRow, { id: number; name?: string }>(true);
same<g.UsersSearchParams['ids'], readonly number[] | null | undefined>(true);
same<g.UsersSearchParams['names'], readonly string[] | null | undefined>(true);
same<g.UsersSearchParamsRange, { from: Date; to: Date }>(true);
same<g.UsersAddParams, { name: string; nick: string | null; joinedAt: Date; balance: string | number; id?: number }>(true);
same<g.UsersWithPostsRow['top'], { title: string } | null>(true);
same<g.UsersWithPostsRowPostsHi, { id: number; code: string; title: string; author: Promise<g.UsersByIdRow | null> }>(true);
same<Parameters<g.UsersMapper['rename']>, [number, string]>(true);

await using factory = await new SqlSessionFactoryBuilder().build('mybatis-config.xml');
const users = factory.getMapper(g.UsersMapper);
for (const name of ['Ann', 'Bo']) await users.add({ name, nick: null, joinedAt: new Date(0), balance: '1.5' });
await users.addPosts([{ userId: 1, title: 'Hi' }]);
await users.rename(2, 'Bob');
console.log("import type { UsersMapper } from './generated/index.js';");
const results = {
  byId: await users.byId(2), values: await users.values(), count: await users.count(), joined: await users.joined(),
  totals: await users.totals(), either: await users.either(), search: await users.search({ ids: [1] }),
  withPosts: await users.withPosts(),
};
for (const [id, result] of Object.entries(results)) {
  const literal = inspect(result, { depth: null }).replace(/\\d+-\\S+Z/g, 'new Date()').replace(/Lazy (\\[Lazy\\] )?\\{\\}/g, 'Promise.resolve(null)');
  console.log(\`export const \${id}: Awaited<ReturnType<UsersMapper['\${id}']>> = \${literal};\`);
}
export const nickOf = (user: g.UsersByIdRow) => user.nick;
`;

onDatabases((database) => {
  it('writes types that real results fit, and that follow a renamed column', { timeout }, async () => {
    const { key, timestamp, binary } = database.types;
    const url = await freshUrl(database);
    const execute = async (sql: string) => {
      const dataSource = database.driver.createDataSource({ url });
      const connection = await dataSource.acquire('setUp');
      await connection.execute({ id: 'setUp', sql, values: [], parameters: [], type: 'STATEMENT' });
      connection.release();
      await dataSource.close();
    };
    await execute(`create table users (id ${key}, name varchar(9) not null, nick varchar(9),
        joined_at ${timestamp} not null, balance decimal(9, 2) not null, photo ${binary});
      create table posts (id ${key}, user_id integer not null, title varchar(9) not null)`);
    const cwd = project(database.key, url, {
      'mappers/Users.xml': USERS,
      'src/main.ts': caller(database.hasExactDecimals ? 'string' : 'number'),
    });
    const generate = (...more: string[]) => tybatis(['generate', '--out', 'src/generated', ...more], cwd);
    expect(await generate()).toMatchObject({ code: 0, stderr: '' });
    expect(await compile(cwd)).toBe('');
    const { stdout } = await run(process.execPath, ['dist/main.js'], { cwd });
    expect(stdout).toContain("{ id: 2, name: 'Bob', nick: null }");
    writeFileSync(join(cwd, 'src/results.ts'), stdout);
    expect(await compile(cwd)).toBe('');

    await execute('alter table users rename column nick to handle');
    const checked = await tybatis(['check'], cwd);
    expect(checked.code).toBe(1);
    expect(checked.stdout).toContain('Users.xml:3');
    expect(await generate()).toMatchObject({ code: 1, stderr: expect.stringMatching(/Users\.xml:3: .*nick/) });
    writeFileSync(join(cwd, 'mappers/Users.xml'), USERS.replaceAll(', nick', ', handle'));
    expect((await generate()).code).toBe(0);
    expect(await compile(cwd)).toContain("Property 'nick' does not exist");
  });
});

describe('on a schema file', { timeout }, () => {
  const ARGS = ['generate', '--out', 'src/generated', '--schema', 'schema.sql'];
  const mapper = (body: string, namespace = 'A'): string => `<mapper namespace="${namespace}">\n${body}\n</mapper>`;
  const inMemory = (body: string, files = {}, settings = ''): string => {
    const schema = `create table t (id integer primary key, big bigint not null, doc json, parent integer);
      create view v as select a.id, b.big from t a left join t b on b.id = a.parent`;
    return project('sqlite', ':memory:', { 'schema.sql': schema, 'mappers/A.xml': mapper(body), ...files }, settings);
  };
  const read = (cwd: string, name = 'AMapper.ts'): string => readFileSync(join(cwd, 'src/generated', name), 'utf8');

  it('follows annotations and settings, and keeps odd names as text', async () => {
    const odd = `<select id="new">select id as "a'*/\\", big as "__proto__" from t where id = #{class}</select>
      <select id="__proto__">select 1 as one</select><select id="9 '">select * from \${table}</select>
      <resultMap id="node" type="Node"><id column="id" property="id"/>
        <collection property="children" column="id" select="children"/>
        <association property="price" column="id" select="A.priced"/></resultMap>
      <select id="children" resultMap="node">select id from t where parent = #{id}</select>`;
    const cwd = inMemory(
      `<!-- @import { Money } from '../src/money.js' -->
      <!-- @type parent: Money
           @param id: 1 | 2 -->
      <select id="priced">select * from t where id = #{id}</select>
      <select id="viewed">select big as seen, 1 as one from v</select>`,
      { 'mappers/B.xml': mapper(odd, "x'*/\\"), 'src/money.ts': 'export class Money {}' },
      '<setting name="bigIntegers" value="BIGINT"/>',
    );
    const { code, stderr } = await tybatis(ARGS, cwd);
    expect(stderr).toMatch(/^warning: mappers.B\.xml:3: .* gets loose types/);
    expect(code).toBe(0);
    for (const part of [
      "from '../money.js'",
      'parent: Money | null;',
      'big: bigint;',
      'doc: unknown;',
      '(id: 1 | 2)',
    ]) {
      expect(read(cwd)).toContain(part);
    }
    expect(read(cwd)).toContain('seen: bigint | null;');
    expect(read(cwd, 'XMapper.ts')).toContain('children: XChildrenRow[];');
    expect(await compile(cwd)).toBe('');
  });

  it('refuses wrong annotations by line, and writes nothing', async () => {
    const cwd = inMemory(`<!-- @on --><select id="a">select id from t</select>
      <!-- @one --><delete id="b">delete from t</delete>
      <!-- @type idd: string --><select id="c">select id from t</select>
      <!-- @type id: string } --><select id="d">select id from t</select>
      <!-- @one --><sql id="e">1</sql><!-- @author nobody -->`);
    const { code, stdout } = await tybatis([...ARGS, '--json'], cwd);
    expect(code).toBe(1);
    expect(
      JSON.parse(stdout)
        .problems.map(({ line }) => line)
        .sort(),
    ).toEqual([2, 3, 4, 5, 6]);
    expect(existsSync(join(cwd, 'src'))).toBe(false);
  });

  it('finds stale files, and touches only its own', async () => {
    const select = '<select id="a">select id from t</select>';
    const cwd = inMemory(select, { 'src/generated/CMapper.ts': '// mine' });
    await tybatis(ARGS, cwd);
    expect((await tybatis([...ARGS, '--check'], cwd)).code).toBe(0);
    writeFileSync(join(cwd, 'mappers/A.xml'), mapper(select, 'B'));
    expect((await tybatis([...ARGS, '--check'], cwd)).code).toBe(1);
    expect(read(cwd)).toContain('AMapper');
    await tybatis(ARGS, cwd);
    expect(readdirSync(join(cwd, 'src/generated'))).toEqual(['BMapper.ts', 'CMapper.ts', 'index.ts']);
    writeFileSync(join(cwd, 'mappers/A.xml'), mapper(select, 'C'));
    expect((await tybatis(ARGS, cwd)).code).toBe(2);
    expect(read(cwd, 'CMapper.ts')).toBe('// mine');
  });

  it('watches, and survives a broken edit', async () => {
    const cwd = inMemory('<select id="a">select id from t</select>');
    const child = spawn(process.execPath, [bin, ...ARGS, '--watch'], { cwd });
    onTestFinished(() => void child.kill());
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    await vi.waitFor(() => expect(output).toContain('Watching'), 20_000);
    writeFileSync(join(cwd, 'mappers/A.xml'), '<mapper');
    await vi.waitFor(() => expect(output).toContain('error'), 20_000);
    writeFileSync(join(cwd, 'mappers/A.xml'), mapper('<select id="a">select big from t</select>'));
    await vi.waitFor(() => expect(read(cwd)).toContain('big: number;'), 20_000);
  });
});
