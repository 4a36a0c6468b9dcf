import { execFile } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { freshUrl, onDatabases } from '../../../tests/support/databases.js';
import { classNames, propertyNames } from '../src/tables/table-names.js';
import { compile, execute, projectOn, tybatis } from './support.js';

const GENERATE = ['generate', '--tables', '--out', 'src/tables'];
const ODD = [
  'order',
  'MixedCase',
  'größe',
  '名前',
  'a b',
  'a_b',
  'constructor',
  '__proto__',
  '2nd',
  'x.y',
  'why?',
  'a,b=c',
];
const HOSTILE = ["it's */ `", 'say "hi"', '#{a} ${b}', 'back\\', 'new\nline'];
const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

const caller = (decimal: string): string => `
import { defineMapper } from '@tybatis/core';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { BaseMapper, defineEntity, LambdaQueryWrapper, Version } from '@tybatis/crud';
import * as t from './tables/index.js';
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const same = <A, B>(_proof: Same<A, B>) => {};
same<{ [K in keyof t.Users]: t.Users[K] }, {
  id: number; userName: string; nick: string | null; joinedAt: Date | null; balance: ${decimal};
  photo: Buffer | null; notes: unknown; age: number | null; readonly months: number | null;
}>(true);
same<t.PairsMapper['selectById'], never>(true);

await using factory = await new SqlSessionFactoryBuilder().build('with-tables.xml');
const users = factory.getMapper(t.UsersMapper);
const ann = Object.assign(new t.Users(), { userName: 'Ann', joinedAt: new Date(0), age: 2, notes: 'text' });
await users.insert(ann);
class User extends t.Users {}
const Versioned = defineMapper('Versioned', {}, { extends: BaseMapper(defineEntity(User, { fields: { age: Version() } })) });
factory.configuration.addMapper(Versioned);
await factory.getMapper(Versioned).updateById({ ...(await users.selectById(ann.id)) });
const codes = factory.getMapper(t.DateEntityMapper);
await codes.insert({ code: 'a', idColumn: 7 });
const pairs = factory.getMapper(t.PairsMapper);
await pairs.insert([{ id: 1, other: 1 }, { id: 1, other: 2 }]);
await pairs.delete(new LambdaQueryWrapper<t.Pairs>().eq('other', 1));
const log = factory.getMapper(t.LogMapper);
await log.insert({ id: 5 });
const odd = factory.getMapper(t.OddTableMapper);
const row = Object.fromEntries(Object.keys(new t.OddTable()).map((name, i) => [name, i + 1]));
await odd.insert(row);
await odd.updateById(row);
console.log(JSON.stringify({
  ann: await users.selectById(1), code: await codes.selectById('a'), pairs: await pairs.selectList(),
  log: await log.selectList(), odd: Object.values((await odd.selectById(1)) ?? {}),
}));
`;

onDatabases((database) => {
  it('writes entities that compile, work and pass the check, and notices a changed table', async () => {
    const { key, timestamp, binary } = database.types;
    const url = await freshUrl(database);
    const odd = [...ODD, ...HOSTILE];
    await execute(database, url, [
      `create table users (id ${key}, user_name varchar(20) not null, nick varchar(20), joined_at ${timestamp},
        balance decimal(8, 2) not null default 1.5, photo ${binary}, notes json, age integer,
        months integer generated always as (age * 12) stored)`,
      'create table "date" (code varchar(9) not null primary key, id integer)',
      'create table pairs (id integer not null, other integer not null, primary key (id, other))',
      'create table log (id integer not null)',
      `create table "Odd ""table""'; --" (${odd.map((name) => `${quoted(name)} integer`)}, primary key ("order"))`,
      'create view names as select user_name from users',
    ]);
    const cwd = projectOn(database.key, url, {
      'src/main.ts': caller(database.hasExactDecimals ? 'string' : 'number'),
    });
    const config = readFileSync(join(cwd, 'mybatis-config.xml'), 'utf8');
    const mappers = '<mappers><package name="dist/tables"/></mappers>';
    writeFileSync(join(cwd, 'with-tables.xml'), config.replace('</environments>', `$&${mappers}`));

    const generated = await tybatis(GENERATE, cwd);
    expect(generated.stderr.trim().split('\n')).toEqual([
      expect.stringContaining("The table 'log' gets no methods by id, since it has no primary key."),
      expect.stringContaining("The table 'pairs' gets no methods by id, since its primary key has several columns."),
    ]);
    const files = ['DateEntity.ts', 'Log.ts', 'OddTable.ts', 'Pairs.ts', 'Users.ts', 'index.ts'];
    expect(readdirSync(join(cwd, 'src/tables')).sort()).toEqual(files);
    // One database stands for projects with the older decorators.
    const flags = database.key === 'mysql' ? ['--experimentalDecorators'] : [];
    expect(await compile(cwd, ...flags)).toBe('');
    const { stdout } = await promisify(execFile)(process.execPath, ['dist/main.js'], { cwd });
    expect(JSON.parse(stdout)).toEqual({
      ann: {
        ...{ id: 1, userName: 'Ann', nick: null, joinedAt: '1970-01-01T00:00:00.000Z', photo: null, notes: 'text' },
        ...{ balance: database.hasExactDecimals ? '1.50' : 1.5, age: 3, months: 36 },
      },
      code: { code: 'a', idColumn: 7 },
      pairs: [{ id: 1, other: 2 }],
      log: [{ id: 5 }],
      odd: odd.map((_, i) => i + 1),
    });

    const checked = JSON.parse((await tybatis(['check', '--json', '--config', 'with-tables.xml'], cwd)).stdout);
    expect(checked).toMatchObject({ findings: [], summary: { entities: 5, unchecked: 0 } });
    expect((await tybatis([...GENERATE, '--check'], cwd)).code).toBe(0);
    await execute(database, url, ['alter table log add extra integer', 'drop table pairs']);
    const { stale } = JSON.parse((await tybatis([...GENERATE, '--check', '--json'], cwd)).stdout);
    expect(stale).toEqual(['Log.ts', 'index.ts', 'Pairs.ts'].map((name) => join('src/tables', name)));
  }, 120_000);
});

/** The lines of the fields that a schema gives. */
async function fieldsOf(database, statements: string[]): Promise<string[]> {
  const url = await freshUrl(database);
  await execute(database, url, statements);
  const cwd = projectOn(database.key, url, {});
  await tybatis(GENERATE, cwd);
  const texts = readdirSync(join(cwd, 'src/tables')).map((name) => readFileSync(join(cwd, 'src/tables', name), 'utf8'));
  return texts.join('').match(/(?<=^ {2})@.*/gm) ?? [];
}

onDatabases(
  (database) => {
    it('knows identities, domains, arrays and partitions, and leaves out what it cannot map', async () => {
      const fields = await fieldsOf(database, [
        'create domain needed as text not null',
        'create table a (id bigint generated always as identity primary key, n int generated always as identity, d needed, tags text[])',
        'create table b (id uuid default gen_random_uuid() primary key) partition by hash (id)',
        'create table b1 partition of b for values with (modulus 1, remainder 0)',
        'create table c (twin int, "Twin" int)',
      ]);
      expect(fields).toEqual([
        "@TableId({ column: 'id', type: 'AUTO' }) readonly id!: number;",
        "@TableField({ column: 'n', readOnly: true }) readonly n!: number;",
        "@TableField('d') d!: string;",
        "@TableField('tags') tags: string[] | null = null;",
        "@TableId({ column: 'id', type: 'INPUT' }) id!: string;",
      ]);
    });
  },
  ['pg'],
);

onDatabases(
  (database) => {
    it('takes only a rowid for AUTO, and no empty name', async () => {
      const fields = await fieldsOf(database, [
        'create table a (a integer primary key autoincrement)',
        'create table b (b int primary key)',
        'create table c (c integer primary key) without rowid',
        'create table d ("" integer)',
      ]);
      expect(fields).toEqual([
        "@TableId({ column: 'a', type: 'AUTO' }) a!: number;",
        "@TableId({ column: 'b', type: 'INPUT' }) b: number | null = null;",
        "@TableId({ column: 'c', type: 'INPUT' }) c!: number;",
      ]);
    });
  },
  ['sqlite'],
);

describe('generate --tables', () => {
  it("refuses an empty database, watching a live one, and the other output's folder", async () => {
    const cwd = projectOn('sqlite', ':memory:', { 'schema.sql': 'create table a (id integer primary key)' });
    const refusal = (text: string) => ({ code: 2, stderr: expect.stringContaining(text) });
    expect(await tybatis(GENERATE, cwd)).toMatchObject(refusal('has no tables'));
    expect(await tybatis([...GENERATE, '--watch'], cwd)).toMatchObject(refusal('needs --schema'));
    expect((await tybatis([...GENERATE, '--schema', 'schema.sql'], cwd)).code).toBe(0);
    expect(await tybatis(['generate', '--out', 'src/tables'], cwd)).toMatchObject(refusal('by this command'));
    expect(readdirSync(join(cwd, 'src/tables')).sort()).toEqual(['A.ts', 'index.ts']);
  });

  it('gives out identifiers that collide with nothing', () => {
    const properties = propertyNames(['USER_NAME', 'user_name', 'toString', '?', '!', '1']);
    expect([...properties.values()]).toEqual(['userName', 'userName2', 'toStringColumn', 'column', 'column2', '_1']);
    const classes = classNames(['Users', 'users', 'users_mapper', 'index', 'base']);
    expect([...classes.values()].map(({ entity, mapper }) => `${entity} ${mapper}`)).toEqual([
      'Users UsersMapper2',
      'UsersMapper UsersMapperMapper',
      'IndexEntity IndexEntityMapper',
      'BaseEntity BaseEntityMapper',
      'Users2 Users2Mapper',
    ]);
  });
});
