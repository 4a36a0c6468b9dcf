import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { freshUrl, onDatabases } from '../../../tests/support/databases.js';
import { compile, execute, projectOn, tybatis } from './support.js';

const MAPPERS = '<mappers><package name="mappers"/></mappers>';
const HEAD = `import { defineMapper } from '@tybatis/core';
import { BaseMapper, defineEntity, TableField, TableId, Version } from '@tybatis/crud';\n`;

/** A module with one mapper to a line, from line 3. Each is a name, a table, fields and their marks. */
const moduleOf = (mappers: string[][]): string =>
  HEAD +
  mappers
    .map(([name, table, fields, marks = '']) => {
      const entity = `defineEntity(class ${name} { ${fields} }, { table: '${table}', fields: { ${marks} } })`;
      return `export const ${name}Mapper = defineMapper('${name}', {}, { extends: BaseMapper(${entity}) });\n`;
    })
    .join('');

const WRAPPED = `<mapper namespace="Fits">
  <select id="custom">select id from users \${ew.customSqlSegment}</select>
  <select id="chosen">select \${ew.sqlSelect} from users <where>\${ew.sqlSegment}</where></select>
  <update id="set">update users set \${ew.sqlSet} \${ew.customSqlSegment}</update>
  <select id="joined">
    select id from users where age > 0
    <if test="ew != null and ew.nonEmptyOfWhere">and</if>
    <if test="ew != null and ew.sqlSegment != null and ew.sqlSegment != ''">\${ew.sqlSegment}</if>
  </select>
  <select id="either">
    select id from users where <if test="ew == null or ew.emptyOfWhere">age = 1</if> <if test="ew.nonEmptyOfWhere">age = 2</if>
  </select>
</mapper>`;

onDatabases((database) => {
  const schema = [
    `create table users (id ${database.types.key}, name varchar(20) not null, age integer, kind integer not null default 0,
      email varchar(40) unique, months integer generated always as (age * 12) stored)`,
    'create table pairs (a integer not null, b integer not null, primary key (a, b))',
    'create table codes (code varchar(9) not null primary key)',
    'create view names as select id, name from users',
  ];
  async function check(mappers: string[][], files = {}, more: string[] = []) {
    const url = await freshUrl(database);
    await execute(database, url, [...schema, ...more]);
    const cwd = projectOn(database.key, url, { 'mappers/all.js': moduleOf(mappers), ...files }, MAPPERS);
    const { code, stdout } = await tybatis(['check', '--json'], cwd);
    return { code, ...JSON.parse(stdout) };
  }

  it('finds nothing in entities that fit, nor in XML that takes wrappers', async () => {
    const mappers = [
      ['Fits', 'users', "id; name = ''; age = 0; months", 'months: TableField({ readOnly: true }), age: Version()'],
      ['ByEmail', 'users', 'email; name', "email: TableId({ type: 'INPUT' }), name: TableField('NAME')"],
      ['OfView', 'names', 'id; name'],
      ['Pair', 'pairs', 'a; b'],
    ];
    const result = await check(mappers, { 'mappers/Fits.xml': WRAPPED });
    expect(result).toMatchObject({ code: 0, findings: [], summary: { statements: 5, sound: 1, entities: 4 } });
  });

  it("finds each misfit once, at the mapper's line", async () => {
    const cases: [string[], RegExp][] = [
      [['Gone', 'gone', 'id'], /^Gone has no table .gone./],
      [['Extra', 'users', 'id; name; nickName'], /^Extra.nickName has no column .nick_name./],
      [['Initial', 'users', 'id; name = 0'], /^Initial.name is a number, but .* is of type text/],
      [['Typed', 'users', 'id; name; age', "age: TableField({ javaType: 'buffer' })"], /^Typed.age is binary/],
      [['Versioned', 'users', 'id; name', 'name: Version()'], /^Versioned.name is a version/],
      [['Lacks', 'users', 'id'], /'name' .* is NOT NULL with no default, and Lacks has no field/],
      [['Writes', 'users', 'id; name; months'], /^Writes.months is written, but .* is generated/],
      [['Half', 'pairs', 'a; b', "a: TableId({ type: 'INPUT' })"], /^Half.a is the id.* The key is \(a, b\)/],
      [['Auto', 'codes', 'code', "code: TableId({ type: 'AUTO' })"], /^Auto.code is an AUTO id.* generates nothing/],
      [['Uuid', 'users', 'id; name', "id: TableId({ type: 'ASSIGN_UUID' })"], /^Uuid.id is a UUID/],
    ];
    const { code, findings } = await check(cases.map(([mapper]) => mapper));
    expect(findings).toMatchObject(
      cases.map(([, text], i) => ({
        rule: 'entity',
        file: 'mappers/all.js',
        line: i + 3,
        message: expect.stringMatching(text),
      })),
    );
    expect(code).toBe(1);
  });

  it('only warns of a column that a trigger may fill', async () => {
    const trigger = {
      sqlite: ['create trigger t before insert on users begin select 1; end'],
      mysql: ["create trigger t before insert on users for each row set new.name = 'x'"],
      pg: [
        "create function f() returns trigger language plpgsql as 'begin return new; end'",
        'create trigger t before insert on users for each row execute function f()',
      ],
    };
    const result = await check([['Lacks', 'users', 'id']], {}, trigger[database.key]);
    expect(result).toMatchObject({ code: 0, findings: [{ message: expect.stringContaining('unless a trigger') }] });
  });

  it("follows a table's schema, with the project's own copy of the package", async () => {
    const [url, other] = [await freshUrl(database), await freshUrl(database)];
    const isSqlite = database.key === 'sqlite';
    await execute(database, isSqlite ? url : other, schema);
    const name = isSqlite
      ? 'main'
      : (new URL(other).searchParams.get('currentSchema') ?? new URL(other).pathname.slice(1));
    const cwd = projectOn(
      database.key,
      url,
      { 'mappers/all.js': moduleOf([['Lacks', `${name}.users`, 'id']]) },
      MAPPERS,
    );
    for (const part of ['package.json', 'dist'])
      cpSync(new URL(`../../crud/${part}`, import.meta.url), join(cwd, 'node_modules/@tybatis/crud', part), {
        recursive: true,
      });
    const { findings } = JSON.parse((await tybatis(['check', '--json'], cwd)).stdout);
    expect(findings).toMatchObject([{ rule: 'entity', message: expect.stringContaining('Lacks has no field') }]);
  });

  it("only warns of a column that the mapper's own insert may fill", async () => {
    const xml = `<mapper namespace="Lacks"><insert id="insert">insert into users (name) values ('x')</insert></mapper>`;
    const result = await check([['Lacks', 'users', 'id']], { 'mappers/Lacks.xml': xml });
    expect(result).toMatchObject({ code: 0, findings: [{ rule: 'entity-doubt' }], summary: { sound: 1 } });
  });
});

describe('generate, beside crud mappers', () => {
  it('types only the XML, whose methods take wrappers', async () => {
    const files = {
      'schema.sql': 'create table users (id integer primary key, age integer)',
      'mappers/all.js': moduleOf([['Fits', 'users', 'id; age']]),
      'mappers/Fits.xml': WRAPPED,
      'src/main.ts': `import { QueryWrapper, UpdateWrapper } from '@tybatis/crud';
        import type { FitsMapper } from './generated/index.js';
        export const names: Record<keyof FitsMapper, 1> = { custom: 1, chosen: 1, set: 1, joined: 1, either: 1 };
        const ew = new QueryWrapper();
        export const call = (fits: FitsMapper) =>
          [fits.custom({ ew }), fits.chosen({ ew }), fits.joined({ ew }), fits.set({ ew: new UpdateWrapper() })];`,
    };
    const cwd = projectOn('sqlite', ':memory:', files, MAPPERS);
    expect(await tybatis(['generate', '--out', 'src/generated', '--schema', 'schema.sql'], cwd)).toMatchObject({
      code: 0,
    });
    expect(await compile(cwd)).toBe('');
  });
});
