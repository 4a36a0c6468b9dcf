import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freshUrl, onDatabases } from '../../../tests/support/databases.js';
import { execute, projectOn, tybatis } from './support.js';

const ours = (name: string, properties: Record<string, string> = {}): string => {
  const list = Object.entries(properties).map(([key, value]) => `<property name="${key}" value="${value}"/>`);
  return `<plugin interceptor="@tybatis/plugin-sql-rewrite#${name}Interceptor">${list.join('')}</plugin>`;
};
const own = (...names: string[]): string =>
  names.map((name) => `<plugin interceptor="./plugins.js#${name}"/>`).join('');

const PLUGINS = `import { writeFileSync } from 'node:fs';
import { Executor, StatementHandler } from '@tybatis/core';
import { RowFilterInterceptor, TableRenameInterceptor } from '@tybatis/plugin-sql-rewrite';
const on = (type, method, intercept) => ({ name: method, signatures: [{ type, method }], intercept });
const rewriting = (edit) => on(Executor, 'rewrite', async (call) => { await edit(call.args[1], call); return call.proceed(); });

export const macro = on(StatementHandler, 'prepare', async (call) => {
  const statement = await call.proceed();
  console.log('prepared');
  statement.sql = statement.sql.replace('{all}', 'id, nick');
  return statement;
});
export const writer = rewriting((_, { target, args }) => args[0].id === 'p.add' && target.update(args[0], { id: 1 }));
export const audit = on(Executor, 'update', (call) => { writeFileSync('audit.log', ''); return call.proceed(); });
export const needy = rewriting((bound) => { bound.sql = 'half done'; throw new Error('Nobody is signed in.'); });
export const byRegion = rewriting((bound) => { bound.sql = bound.sql.replace('orders', 'orders_' + globalThis.region); });
export const byValue = rewriting((bound) => { bound.sql = bound.sql.replace('visits', () => 'visits_' + (bound.values[0] % 2)); });
export const shards = new TableRenameInterceptor({ rename: ({ name }, parameter) => (name === 'pet' ? parameter.table : undefined) });
export const living = new RowFilterInterceptor({ condition: ({ qualifier }) => ({ sql: qualifier + '.tenant_id > ?', values: [0] }) });
export const stamp = rewriting((bound) => { if (bound.sql.includes('insert')) bound.values[1] = 'stamped'; });
`;
const ENTITIES = `import { defineMapper } from '@tybatis/core';
import { BaseMapper, defineEntity, TableId } from '@tybatis/crud';
const Pet = defineEntity(class Pet { id = null; nick = null; age = null; }, { table: 'pet', fields: { id: TableId({ type: 'INPUT' }) } });
export const Pets = defineMapper('Pets', {}, { extends: BaseMapper(Pet) });
`;
const SCHEMA = [
  'create table app_pet (id integer not null primary key, nick varchar(20), tenant_id integer)',
  'create table app_kind (id integer)',
];

async function project(database, plugins: string, statements: Record<string, string>, hasEntities = false) {
  const url = await freshUrl(database);
  await execute(database, url, SCHEMA);
  const elements = Object.entries(statements).map(([id, sql]) =>
    sql.startsWith('select')
      ? `<select id="${id}" resultType="map">${sql}</select>`
      : `<update id="${id}">${sql}</update>`,
  );
  const files = {
    'plugins.js': PLUGINS,
    'entities/pets.js': ENTITIES,
    'pets.xml': `<mapper namespace="p">${elements.join('\n')}</mapper>`,
  };
  const mappers = `<mapper resource="pets.xml"/>${hasEntities ? '<package name="entities"/>' : ''}`;
  return projectOn(database.key, url, files, `<plugins>${plugins}</plugins><mappers>${mappers}</mappers>`);
}

/** Each statement's status, with the rules of its findings. */
async function check(folder: string, ...flags: string[]) {
  const result = JSON.parse((await tybatis(['check', '--json', ...flags], folder)).stdout);
  const rulesOf = (id: string) =>
    result.findings.flatMap(({ rule, statements }) => (statements.includes(id) ? rule : []));
  const verdicts = result.statements.map(({ id, status }) => [id.slice(2), [status, ...rulesOf(id)].join(' ')]);
  return { ...result, verdicts: Object.fromEntries(verdicts), rulesOf };
}

onDatabases((database) => {
  test('judges the SQL after escapes and plugins, and reports what they refuse', async () => {
    const plugins = ours('TableRename', { prefix: 'app_' }) + ours('Tenant') + ours('WriteGuard');
    const statements = {
      renamed: `select ${database.key === 'sqlite' ? 'nick' : '{fn ucase(nick)}'} from pet where id = #{id}`,
      misspelt: 'select nikc from pet',
      missing: 'select id from nobody',
      malformed: 'select id from pet where',
      shared: 'select id from kind',
      moved: 'update pet set tenant_id = tenant_id + 1 where id = #{id}',
      wipe: 'delete from pet',
      drop: 'drop table pet',
      guarded: 'delete from pet <where><if test="id != null">id = #{id}</if></where>',
      byValues: 'delete from pet where id = #{id} or #{all} = 1',
      otherwise: 'delete from pet where <choose><when test="id">id = 1</when><otherwise>1 = 1</otherwise></choose>',
    };
    const folder = await project(database, plugins, statements, true);
    const { verdicts, findings } = await check(folder);
    expect(verdicts).toEqual({
      renamed: 'sound',
      misspelt: 'faulty sql',
      missing: 'faulty sql',
      malformed: 'faulty sql',
      shared: 'unchecked plugin-doubt',
      moved: 'unchecked plugin-doubt',
      wipe: 'faulty refused',
      drop: 'faulty refused',
      guarded: 'sound',
      byValues: 'sound',
      otherwise: 'unchecked plugin-doubt',
    });
    expect(findings.filter(({ rule }) => rule.startsWith('entity')).map(({ message }) => message)).toEqual([
      expect.stringMatching(/^Pet\.age has no column .age. in .?app_pet/),
    ]);
    expect((await check(folder, '--offline')).verdicts).toMatchObject({
      wipe: 'faulty refused',
      misspelt: 'unchecked',
    });
  });

  test('a plugin that needs a call hides no fault, and makes none', async () => {
    const needy = await project(database, own('needy') + ours('TableRename', { prefix: 'app_' }), {
      fine: 'select id from pet',
      misspelt: 'select nikc from pet',
      filled: 'select id from pet where id = :user',
    });
    const result = await check(needy);
    expect(result.verdicts).toEqual({ fine: 'sound', misspelt: 'faulty sql', filled: 'unchecked' });
    expect(result.statements[0].assumed).toEqual(['the plugin rewrite is left out (Nobody is signed in.)']);

    const regions = await project(database, own('byRegion', 'byValue'), {
      region: 'select id from orders',
      value: 'select id from visits where id = #{id}',
      missing: 'select id from nobody',
    });
    expect((await check(regions)).verdicts).toEqual({ region: 'unchecked', value: 'unchecked', missing: 'faulty sql' });

    const shards = await check(await project(database, own('shards'), { shard: 'select id from pet' }, true));
    expect([shards.verdicts, shards.rulesOf('Pets')]).toEqual([{ shard: 'unchecked' }, ['entity-unchecked']]);
  });

  test("a user's plugins change the SQL, and run nothing", async () => {
    const statements = { all: 'select {all} from app_pet', add: 'insert into app_pet (id) values (#{id})' };
    const folder = await project(database, own('macro', 'writer', 'audit'), statements);
    const result = await check(folder);
    expect(result.verdicts).toEqual({ all: 'sound', add: 'sound' });
    expect(result.statements[1].assumed.join()).toContain('No statement can be run');
    expect(existsSync(join(folder, 'audit.log'))).toBe(false);
  });

  test('generate types the same SQL, without the values that plugins add', async () => {
    const plugins = ours('TableRename', { prefix: 'app_' }) + ours('Tenant') + own('living', 'stamp', 'byRegion');
    const folder = await project(database, plugins, {
      find: 'select p.nick from pet p join pet q on q.id = p.id where p.nick = #{nick} order by p.id limit #{size}',
      add: 'insert into pet (id, nick) values (#{id}, #{nick})',
      region: 'select id from orders',
    });
    const { code, stderr } = await tybatis(['generate', '--out', 'out'], folder);
    expect([code, stderr]).toEqual([0, expect.stringContaining('p.region gets loose types')]);
    const text = readFileSync(join(folder, 'out/PMapper.ts'), 'utf8').replace(/\s+/g, ' ');
    expect(text).toContain('PFindRow { nick: string | null; }');
    expect(text).toContain('PFindParams { nick: string; size: number; }');
    expect(text).toContain('PAddParams { id: number; nick: string | null; }');
  });
});
