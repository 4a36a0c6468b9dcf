import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import {
  ConfigurationError,
  defineMapper,
  Options,
  Param,
  ParameterError,
  RowBounds,
  Select,
  SelectOne,
  Update,
} from '@tybatis/core';
import { parseScript } from '@tybatis/xml';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { collect, failureOf, openApp } from './support/app.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const schema = `create table users (id integer primary key, name text, city text);
  insert into users values (1, 'Ann', 'Oslo'), (2, 'Bob', 'Oslo'), (3, 'Cy', 'Oslo')`;
const xml = {
  'shop.Base': `<resultMap id="label" type="map"><result column="name" property="label"/></resultMap>
    <select id="count" resultType="int">select count(*) from users</select><select id="whose" resultType="string">select 'base'</select>`,
  'shop.Users': `<select id="byId" resultType="User">select * from users where id = #{id}</select>
    <select id="whose" resultType="string">select 'users'</select>
    <update id="rename">update users set name = #{user.name} where id = #{id}</update>`,
};

describe.each([
  ['standard decorators', false],
  ['experimentalDecorators', true],
])('%s', (_name, experimentalDecorators) => {
  let folder: string;
  let compilation: { stdout: string; status: number };
  let UserMapper: new () => object;

  beforeAll(async () => {
    mkdirSync(join(root, '.samples'), { recursive: true });
    folder = mkdtempSync(join(root, '.samples', 'mappers-'));
    cpSync(join(root, 'tests/fixtures/mappers'), join(folder, 'src'), { recursive: true });
    writeFileSync(
      join(folder, 'tsconfig.json'),
      JSON.stringify({ extends: '../../tsconfig.base.json', compilerOptions: { experimentalDecorators } }),
    );
    compilation = spawnSync('npx', ['tsc', '-p', folder], { cwd: root, encoding: 'utf8' });
    ({ UserMapper } = await import(join(folder, 'dist/users.js')));
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  const open = (options = {}) => openApp({ xml, schema, parseScript, mappers: [UserMapper], ...options });
  const users = async (options = {}) => (await open(options)).getMapper(UserMapper);

  it('give compile errors for wrong types, and for nothing else', () => {
    expect(compilation).toMatchObject({ stdout: '', status: 0 });
  });

  it('read: one, a list, a Map, a cursor, a callback', async () => {
    const mapper = await users();
    expect([await mapper.nameOf(2), await mapper.byId(9)]).toEqual(['Bob', null]);
    expect((await mapper.inCity('Oslo', 1, new RowBounds(1))).map(({ name }) => name)).toEqual(['Cy']);
    expect(await mapper.names([1, 3])).toEqual(['Ann', 'Cy']);
    expect((await mapper.byName()).get('Bob').id).toBe(2);
    expect(await collect(mapper.ids(2, 3))).toEqual([2, 3]);
    const seen = [];
    await mapper.each(({ id }) => seen.push(id));
    expect(seen).toEqual([1, 2, 3]);
    expect(await mapper.sorted({ descending: true })).toEqual(['Cy', 'Bob', 'Ann']);
  });

  it('use result maps of their own and of XML', async () => {
    const mapper = await users();
    expect(await mapper.card(1)).toEqual({ key: 1, name: 'Ann', user: { id: 1, name: 'Ann', city: 'Oslo' } });
    expect(await mapper.label(1)).toEqual({ label: 'Ann' });
  });

  it('write: counts, booleans and keys', async () => {
    const mapper = await users();
    const [dee, eve] = [{ name: 'Dee' }, { name: 'Eve' }];
    await mapper.add(dee);
    await mapper.addNumbered(eve);
    expect([dee.id, eve.id]).toEqual([4, 100]);
    expect([await mapper.rename(4, eve), await mapper.rename(9, eve)]).toEqual([true, false]);
    expect([await mapper.remove(4), await mapper.remove(-1), await mapper.flush()]).toEqual([1, 4, []]);
  });

  it('inherit, override, and pick by databaseId', async () => {
    const mapper = await users();
    expect(await Promise.all([mapper.count(), mapper.whose(), mapper.replaced(), mapper.implemented()])).toEqual([
      3,
      'users',
      'any',
      'own',
    ]);
    expect(await (await users({ databaseId: 'lite' })).replaced()).toBe('lite');
  });

  it('list the names there are for a misspelt one', async () => {
    const error = await failureOf((await users()).misspelt('Oslo'));
    expect(error).toBeInstanceOf(ParameterError);
    expect(error.message).toMatch(/no parameter 'ctiy'. The names are: city, param1.*users\.js:\d+/);
  });

  it('join the current transaction, or their session', async () => {
    const factory = await open();
    const mapper = factory.getMapper(UserMapper);
    await failureOf(factory.transaction(() => mapper.remove(1).then(() => Promise.reject(new Error('no')))));
    {
      await using session = factory.openSession();
      expect(await session.getMapper(UserMapper).remove(2)).toBe(1);
    }
    expect(await mapper.count()).toBe(3);
  });

  it('are not thenable, and print sensibly', async () => {
    const mapper = await users();
    expect(mapper).toBeInstanceOf(UserMapper);
    expect([mapper.then, String(mapper)]).toEqual([undefined, '[Mapper shop.Users]']);
    expect(inspect(mapper)).toMatch(/^UserMapper \{[\s\S]*byId: \[Function: byId\]/);
  });

  it('fail at start-up for a method with no statement', async () => {
    const error = await failureOf(
      open({ xml: { ...xml, 'shop.Users': xml['shop.Users'].replace('"byId"', '"byIds"') } }),
    );
    expect(error).toBeInstanceOf(ConfigurationError);
    expect(error.message).toMatch(/UserMapper.byId has no SQL.*Searched .*shop\.Users\.xml.*Did you mean 'byIds'/);
  });

  it.each(['<mapper class="./dist/users.js#UserMapper"/>', '<package name="dist/users.*"/>'])(
    'find the XML beside them: %s',
    (entry) => {
      writeFileSync(join(folder, 'dist/Base.xml'), `<mapper namespace="shop.Base">${xml['shop.Base']}</mapper>`);
      writeFileSync(
        join(folder, 'dist/UserMapper.xml'),
        `<mapper namespace="shop.Users">${xml['shop.Users']}</mapper>`,
      );
      writeFileSync(join(folder, 'config.xml'), `<configuration><mappers>${entry}</mappers></configuration>`);
      const script = `import { SqlSessionFactoryBuilder } from '@tybatis/xml';
      const { configuration } = await new SqlSessionFactoryBuilder().build('config.xml');
      console.log(['shop.Users.byId', 'shop.Base.count', 'shop.Users.names'].map((id) => configuration.hasStatement(id)).join());`;
      expect(
        execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: folder, encoding: 'utf8' }),
      ).toBe('true,true,true\n');
    },
  );
});

describe('defineMapper', () => {
  it('fills the same model', async () => {
    const Base = defineMapper('shop.Base', { count: SelectOne() });
    const Users = defineMapper(
      'shop.Users',
      {
        byId: SelectOne(),
        rename: [Update({ returns: 'boolean' }), Param('id', 'user')],
        provided: Select({}, { resultType: 'int' }),
        async nameOf(id) {
          return (await this.byId(id)).name;
        },
      },
      { extends: Base },
    );
    const settings = {
      defaultSqlProviderType: { provided: (_parameter, { statementId }) => `select length('${statementId}')` },
    };
    const mapper = (await openApp({ xml, schema, settings })).getMapper(Users);
    expect([
      await mapper.rename(1, { name: 'Al' }),
      await mapper.nameOf(1),
      await mapper.count(),
      await mapper.provided(),
    ]).toEqual([true, 'Al', 3, [19]]);
  });

  it.each([
    [{ byId: Select('select 1') }, /defined twice/],
    [{ byId: Param('id') }, /needs one of @Select/],
    [{ byId: [Select(), Options({ timeout: 1 })] }, /belong there too/],
    [Object.fromEntries([['then', Select('select 1')]]), /look like a promise/],
    [{ script: Select('<script>select 1</script>') }, /Pass parseScript/],
  ])('refuses a wrong mapper each time, and keeps the rest working (%#)', async (members, message) => {
    const factory = await openApp({ xml, schema });
    const Wrong = defineMapper('shop.Users', members);
    expect(() => factory.getMapper(Wrong)).toThrow(message);
    expect(() => factory.getMapper(Wrong)).toThrow(message);
    expect(await factory.selectOne('count')).toBe(3);
  });

  it('refuses a class that is no mapper', async () => {
    const factory = await openApp({});
    expect(() => factory.getMapper(class Plain {})).toThrow(/Plain is not a mapper/);
  });
});

describe('arguments by number', () => {
  const Sums = defineMapper('shop.Sums', {
    plain: SelectOne('select #{0} * 100 + #{1.n} * 10 + #{arg2} as n'),
    partlyNamed: [SelectOne('select #{first} * 10 + #{1} as n'), Param('first')],
  });

  it('are there with useActualParamName=false', async () => {
    const sums = (await openApp({ settings: { useActualParamName: false } })).getMapper(Sums);
    expect([await sums.plain(1, { n: 2 }, 3), await sums.partlyNamed(4, 5)]).toEqual([{ n: 123 }, { n: 45 }]);
  });

  it('are unknown names otherwise', async () => {
    const sums = (await openApp({})).getMapper(Sums);
    expect(await failureOf(() => sums.partlyNamed(4, 5))).toBeInstanceOf(ParameterError);
  });
});
