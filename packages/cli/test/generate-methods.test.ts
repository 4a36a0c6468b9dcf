import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { freshUrl, onDatabases } from '../../../tests/support/databases.js';
import { folderWith } from '../../../tests/support/files.js';
import { importExtension } from '../src/generate/import-extension.js';
import { compile, execute, projectOn, tybatis } from './support.js';

const timeout = 60_000;
const PETS = 'create table pet (id integer primary key, name varchar(9) not null, nick varchar(9))';
const SAME = `type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  const same = <A, B>(_proof: Same<A, B>) => {};`;
const GENERATE = ['generate', '--out', 'src/generated'];
const ON_SCHEMA = [...GENERATE, '--schema', 'schema.sql'];

const mapper = (body: string, namespace = 'Pets'): string => `<mapper namespace="${namespace}">\n${body}\n</mapper>`;
const mappers = (more = ''): string => `<mappers><mapper resource="mappers/*.xml"/>${more}</mappers>`;
const inMemory = (files: Record<string, string>, more = ''): string =>
  projectOn('sqlite', ':memory:', { 'schema.sql': PETS, ...files }, mappers(more));
const read = (cwd: string, name: string): string => readFileSync(join(cwd, 'src/generated', name), 'utf8');

const CALLS = `import assert from 'node:assert/strict';
import { RowBounds } from '@tybatis/core';
import { type KeysetPage, type Page, selectKeyset, selectPage } from '@tybatis/plugin-pagination';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import * as g from './generated/index.js';
${SAME}
await using factory = await new SqlSessionFactoryBuilder().build('mybatis-config.xml');
const pets = factory.getMapper(g.PetsMapper);
const eq = assert.deepEqual as (actual: unknown, expected: unknown) => void;

const { signal } = new AbortController();
eq(await pets.all({ offset: 1, limit: 1 }), [2]);
eq(await pets.all(new RowBounds(2), signal), [3]);
eq(await pets.above(1, { limit: 1, signal }), [2]);
eq(await pets.above(1, undefined), [2, 3]);
eq(await pets.among([1, 3], new RowBounds(1)), [3]);
eq(await pets.between(1, 3, { limit: 2 }), [1, 2]);
eq(await pets.search(undefined, { limit: 1 }), [{ id: 1, name: 'a' }]);
await assert.rejects(pets.all(AbortSignal.abort()));
await assert.rejects(pets.remove(1, { signal: AbortSignal.abort() }));
await assert.rejects(pets.above(1, { limt: 1 } as never), /no option 'limt'/);

eq(await Promise.all([1, 2].map(pets.above)), [[2, 3], [3]]);
eq(await Promise.all([{ limit: 1 }].map(pets.all)), [[1, 2, 3]]);
eq(await Promise.resolve({ id: 1 }).then(pets.all), [1, 2, 3]);
same<Parameters<g.PetsMapper['between']>, [number, number]>(true);
export const fake: Pick<g.PetsMapper, 'above'> = { above: async (id) => [id + 1] };

const page = await selectPage(pets.search, { name: 'b' }, { size: 1 });
same<typeof page, Page<g.PetsSearchRow>>(true);
eq(page, { items: [{ id: 2, name: 'b' }], total: 2, page: 1, size: 1, pages: 2 });
const uncounted = await selectPage(pets.all, { size: 2, page: 2, count: false });
same<typeof uncounted, Page<number, number | null>>(true);
eq(uncounted.items, [3]);
eq((await selectPage(pets.between, 2, 3, { size: 1 })).total, 2);
eq((await selectPage(pets.among, [1], { size: 1 })).total, 1);
const feed = await selectKeyset(pets.search, undefined, { size: 1, sort: '-id', sortable: ['id'] });
same<typeof feed, KeysetPage<g.PetsSearchRow>>(true);
eq(feed.items, [{ id: 3, name: 'b' }]);
await assert.rejects(selectPage(() => pets.all(), { size: 1 }), /Pass the method itself/);

eq(await pets.byId(9), null);
eq(await pets.count(), 3);
same<Awaited<ReturnType<g.PetsMapper['byId']>>, g.PetsByIdRow | null>(true);
same<Awaited<ReturnType<g.PetsMapper['count']>>, number>(true);
same<Awaited<ReturnType<g.PetsMapper['top']>>, number | null>(true);
eq(await pets.first(), [1]);

eq(await pets.nullable({ a: null, b: null, c: null }), [1, 2, 3]);
eq(await pets.keyed({}), [1, 2, 3]);
eq(await pets.bareKey({}), [1, 2, 3]);
eq(await pets.keyed({ name: 'a' }), [1]);

export function refused() {
  // @ts-expect-error
  selectPage(pets.above, 'one', { size: 1 });
  // @ts-expect-error
  selectPage(pets.byId, 1, { size: 1 });
  // @ts-expect-error
  pets.remove(1, new RowBounds());
  // @ts-expect-error
  pets.keyed({ name: 7 });
  // @ts-expect-error
  pets.nullable({ a: null, b: null });
}`;

onDatabases((database) => {
  it('writes methods that take options, are paged, and give single rows', { timeout }, async () => {
    const url = await freshUrl(database);
    await execute(database, url, [PETS, "insert into pet (id, name) values (1, 'a'), (2, 'b'), (3, 'b')"]);
    const ids = (id: string, where: string) =>
      `<select id="${id}" resultType="int">select id from pet ${where} order by id</select>`;
    const number = { pg: '#{b}::numeric(9, 0)', mysql: 'convert(#{b}, signed)' }[database.key] ?? '(#{b})';
    const xml = mapper(`${ids('all', '')} ${ids('above', 'where id > #{min}')}
      ${ids('among', 'where id in <foreach collection="list" item="x" open="(" separator="," close=")">#{x}</foreach>')}
      ${ids('between', 'where id between #{param1} and #{param2}')}
      ${ids('keyed', `<if test="_parameter.containsKey('name')">where name = #{name}</if>`)}
      ${ids(
        'nullable',
        `where (cast(#{a} as char(9)) is null or name = #{a}) and (${number} is null or id = #{b})
        and (nullif(#{c}, '') is null or name = #{c})`,
      )}
      ${ids('bareKey', `<if test="containsKey('id')">where id = #{id}</if>`)}
      <select id="search">select id, name from pet
        <where><if test="name != null">name = #{name}</if><if test="min != null">and id > #{min}</if></where> order by id</select>
      <select id="byId">select id, name from pet where id = #{id}</select>
      <select id="count" resultType="int">select count(*) from pet</select>
      <select id="top" resultType="int">select max(id) from pet</select>
      <!-- @many --><select id="first" resultType="int">select id from pet order by id limit 1</select>
      <delete id="remove">delete from pet where id = #{id}</delete>`);
    const cwd = projectOn(database.key, url, { 'mappers/Pets.xml': xml, 'src/main.ts': CALLS }, mappers());
    await tybatis(GENERATE, cwd);
    expect(read(cwd, 'PetsMapper.ts')).toContain('byId(id: number): Promise<PetsByIdRow[]>;');
    expect(await tybatis([...GENERATE, '--single-rows'], cwd)).toMatchObject({ code: 0, stderr: '' });
    expect(await compile(cwd)).toBe('');
    await promisify(execFile)(process.execPath, ['dist/main.js'], { cwd });
  });
});

describe('on a schema file', { timeout }, () => {
  it('types the statements in decorators, and renames no mapper for them', async () => {
    const code = `import { defineMapper, Insert, Mapper, Select, tag } from '@tybatis/core';
      import { BaseMapper, defineEntity } from '@tybatis/crud';
      export const Code = defineMapper('code.Pets', {
        find: Select(['select id, nick from pet', 'where id > #{min}', tag('if', { test: 'name != null' }, 'and name = #{name}')]),
        script: Select('<script>select id from pet\\n<where>name = #{name}</where></script>', { resultType: 'int' }),
        add: Insert('insert into pet (name, nick)\\nvalues (#{name}, #{nick})'),
        provided: Select(({ table }) => \`select id from \${table.name}\`),
      });
      class Pet { id = null; name = null; }
      defineEntity(Pet, { table: 'pet' });
      export class Crud extends BaseMapper(Pet) {}
      Mapper('code.Crud')(Crud);`;
    const cwd = inMemory(
      {
        'mappers/Pets.xml': mapper('<select id="all">select id from pet</select>', 'xml.Pets'),
        'code.js': code,
        'src/main.ts': `import type * as g from './generated/index.js'; ${SAME}
          same<g.CodePetsFindRow, { id: number; nick: string | null }>(true);
          same<g.CodePetsFindParams, { min: number; name?: string | null }>(true);
          same<g.CodePetsScriptRow, number>(true);
          same<g.CodePetsScriptParams, { name: string }>(true);
          same<g.CodePetsAddParams, { name: string; nick: string | null }>(true);`,
      },
      '<mapper class="./code.js#Code"/><mapper class="./code.js#Crud"/>',
    );
    expect(await tybatis(ON_SCHEMA, cwd)).toMatchObject({ code: 0, stderr: '' });
    expect(readdirSync(join(cwd, 'src/generated'))).toEqual(['CodePetsMapper.ts', 'PetsMapper.ts', 'index.ts']);
    expect(await compile(cwd)).toBe('');
  });

  it('warns of a faulty statement in a decorator, and writes the rest', async () => {
    const cwd = inMemory(
      {
        'mappers/Pets.xml': mapper('<select id="all">select id from pet</select>'),
        'code.js': `import { defineMapper, Select } from '@tybatis/core';
          export const Code = defineMapper('Code', { find: Select('select missing from pet') });`,
      },
      '<mapper class="./code.js#Code"/>',
    );
    const { code, stderr } = await tybatis(ON_SCHEMA, cwd);
    expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringMatching(/Code\.find gets no types: .*missing/) });
    expect(readdirSync(join(cwd, 'src/generated'))).toEqual(['PetsMapper.ts', 'index.ts']);
  });

  it('with --partial, leaves out what is faulty and still fails', async () => {
    const cwd = inMemory({
      'mappers/Pets.xml': mapper(`<select id="rejected">select missing from pet</select>
        <!-- @type idd: string --><select id="misnamed">select id from pet</select>
        <!-- @on --><select id="misspelt">select id from pet</select>
        <select id="unlinked" resultMap="nowhere">select id from pet</select>
        <select id="unread" colour="red">select id from pet</select>
        <insert id="keyless"><selectKey keyProperty="id">select missing</selectKey>insert into pet (name) values ('a')</insert>
        <resultMap id="pet" type="Pet"><id column="id" property="id"/><association property="other" column="id" select="misnamed"/></resultMap>
        <select id="sound" resultMap="pet">select id from pet</select>`),
      'mappers/Torn.xml': '<mapper namespace="Torn"><select id="a">select 1</mapper>',
      'src/main.ts': `import type * as g from './generated/index.js'; ${SAME}
        same<keyof g.PetsMapper, 'sound'>(true);
        same<g.PetsSoundRow, { id: number; other: unknown }>(true);`,
    });
    const { code, stdout } = await tybatis([...ON_SCHEMA, '--partial', '--json'], cwd);
    const { problems, leftOut } = JSON.parse(stdout);
    expect(code).toBe(1);
    expect(leftOut).toEqual(
      ['keyless', 'misnamed', 'misspelt', 'rejected', 'unlinked', 'unread'].map((id) => `Pets.${id}`).concat('Torn.a'),
    );
    expect(problems.map(({ line }) => line).sort()).toEqual([1, 2, 3, 4, 5, 6, 7]);
    expect(await compile(cwd)).toBe('');
    const checked = await tybatis([...ON_SCHEMA, '--partial', '--check'], cwd);
    expect(checked).toMatchObject({ code: 1, stdout: expect.stringContaining('is up to date') });
  });
});

describe('the extension of imports', () => {
  const config = (compilerOptions: object, rest = {}): string => JSON.stringify({ compilerOptions, ...rest });
  const bundled = { noEmit: true, module: 'ESNext', moduleResolution: 'Bundler' };
  const stripped = { noEmit: true, module: 'nodenext', allowImportingTsExtensions: true };

  it.each<[string, string, Record<string, string>]>([
    ['.js', 'for Node', { 'tsconfig.json': config({ module: 'nodenext', noEmit: true }) }],
    ['.js', 'where tsc emits ES modules', { 'tsconfig.json': config({ ...bundled, noEmit: false }) }],
    ['', 'for CommonJS', { 'tsconfig.json': config({ module: 'commonjs' }) }],
    ['.ts', 'where tsc rewrites it', { 'tsconfig.json': config({ rewriteRelativeImportExtensions: true }) }],
    [
      '',
      'through comments, a list and a package',
      {
        'tsconfig.json': '// Ours\n{ "extends": ["./base", "@acme/config/tsconfig.json"], }',
        'base.json': config({ module: 'nodenext' }),
        'node_modules/@acme/config/tsconfig.json': config(bundled),
      },
    ],
    [
      '.ts',
      'by the reference that takes the folder in',
      {
        'tsconfig.json': config({}, { files: [], references: [{ path: './tools' }, { path: './app.json' }] }),
        'tools/tsconfig.json': config(bundled),
        'app.json': config(stripped, { include: ['src'] }),
      },
    ],
    [
      '.ts',
      'by the nearest config, which only imports the folder',
      { 'tsconfig.json': config(bundled), 'src/tsconfig.json': config(stripped, { files: ['main.ts'] }) },
    ],
  ])('is "%s" %s', (extension, _, files) => {
    const problems = [];
    expect(importExtension(join(folderWith(files), 'src/generated'), problems)).toBe(extension);
    expect(problems).toEqual([]);
  });

  it('is .js, with a warning, where the tsconfig cannot be read', () => {
    const problems = [];
    expect(importExtension(folderWith({ 'tsconfig.json': '{ "extends": "./gone.json" }' }), problems)).toBe('.js');
    expect(problems).toMatchObject([{ severity: 'warning', message: expect.stringContaining('gone.json') }]);
  });
});
