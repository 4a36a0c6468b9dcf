// Runs the interceptors of docs/interceptors.md, as they are printed, on more than the page shows.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import PaginationInterceptor, { selectPage } from '@tybatis/plugin-pagination';
import { describe, expect, it } from 'vitest';
import { collect, openApp, sql } from './support/app.js';
import { freshDataSource, onDatabases } from './support/databases.js';
import { folderWith } from './support/files.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const page = readFileSync(join(root, 'docs/interceptors.md'), 'utf8');

/** The example up to the end of its `open(…)`, which here gives the interceptor back. */
function example(heading: string, exported = '') {
  const start = page.indexOf('```ts run\n', page.indexOf(`### ${heading}\n`)) + '```ts run\n'.length;
  const code = page.slice(start, page.indexOf('\n});\n', start)).replace('await using app', 'export const plugin');
  const files = {
    'example.ts': `${code}});\nexport { ${exported} };`,
    'app.js': 'export const open = (plugin) => plugin;',
  };
  return import(join(folderWith(files, join(root, '.samples')), 'example.ts'));
}

const schema = `
  create table note (id integer primary key, body text, changed_by text);
  create table post (id integer, body text, changed_by text)`;
const into = 'insert into note (id, body, changed_by)';
const each = (body: string, separator = '') =>
  `<foreach collection="list" item="n" separator="${separator}">${body}</foreach>`;
const xml = `
  <insert id="named">${into} values (#{id}, #{text}, #{by})</insert>
  <insert id="nested">${into} values (#{a.note.id}, #{a.note.text}, #{a.body})</insert>
  <insert id="list">${into} values ${each('(#{n.id}, #{n.text}, #{n.by})', ',')}</insert>
  <update id="cases">update note set body = case id ${each('when #{n.id} then #{n.text}')} end, CHANGED_BY = #{list[0].by}</update>
  <insert id="post">insert into post (id, body, changed_by) values (#{id}, #{text}, #{by})</insert>
  <insert id="unlisted">insert into note values (#{id}, #{text}, #{by})</insert>
  <insert id="wrapped">${into} values (#{id}, lower(#{text}), lower(#{by}))</insert>
  <insert id="derived">${into} select 1, x, x from (select #{text} as x) d</insert>
  <update id="call">call add_note(#{text})</update>
  <update id="unstamped">update note set body = #{text}</update>
  <delete id="remove">delete from note where id = #{id}</delete>
  <select id="search" resultType="int">select id from note where body = #{text}</select>
  <select id="bodies" resultType="string">select body from note where id > #{id} order by id</select>
  <resultMap id="holder" type="map"><id column="id" property="id"/>
    <association property="note" javaType="map"><result column="note_body" property="text"/></association></resultMap>
  <select id="held" resultMap="holder">select id, body as note_body from note order by id</select>`;

const note = (id: number, text = `secret ${id}`) => Object.freeze({ id, text, by: 'caller' });
const texts = [1, 2, 3, 4, 5, 6].map((id) => `secret ${id}`);

async function writeEveryShape(app): Promise<void> {
  await app.insert('named', note(1));
  await app.insert('nested', { a: { note: note(2), body: 'caller' } });
  await app.insert('list', [note(3), note(4)]);
  await using session = app.openSession({ executorType: 'BATCH' });
  for (const id of [5, 6]) await session.insert('named', note(id));
  await session.commit();
}

onDatabases((database) => {
  const open = async (plugins, mapper = xml) =>
    openApp({ xml: mapper, schema, plugins, dataSource: await freshDataSource(database) });
  const stored = async (app, column: string, table = 'note') =>
    (await sql(app, `select ${column} from ${table} order by id`)).flat();

  describe('field encryption', () => {
    it('hides the body for every shape of parameter, and nothing else', async () => {
      const app = await open([(await example('Field encryption')).plugin]);
      await writeEveryShape(app);
      await app.insert('post', note(1));
      expect(await stored(app, 'body')).toEqual(texts.map(() => expect.stringMatching(/^aes1:\S+$/)));
      expect(await stored(app, 'changed_by')).toEqual(texts.map(() => 'caller'));
      expect(await stored(app, 'body', 'post')).toEqual(['secret 1']);

      await app.update('cases', [note(1, 'new one'), note(2, 'new two')]);
      expect((await stored(app, 'body')).join()).not.toContain('new ');
      expect((await app.selectList('bodies', 0)).slice(0, 2)).toEqual(['new one', 'new two']);
    });

    it('decrypts lists, cache hits, nested results, cursors and pages', async () => {
      const app = await open(
        [(await example('Field encryption')).plugin, new PaginationInterceptor()],
        `<cache/>${xml}`,
      );
      await writeEveryShape(app);
      expect(await app.selectList('bodies', 0)).toEqual(texts);
      expect(await app.selectList('bodies', 0)).toEqual(texts);
      expect((await app.selectList('held'))[0]).toEqual({ id: 1, note: { text: 'secret 1' } });
      await using session = app.openSession();
      expect(await collect(await session.selectCursor('bodies', 0))).toEqual(texts);
      expect(await selectPage(app, 'bodies', 0, { page: 2, size: 2 })).toMatchObject({
        items: texts.slice(2, 4),
        total: 6,
      });
    });

    it('refuses what it cannot place', async () => {
      const app = await open([(await example('Field encryption')).plugin]);
      for (const id of ['unlisted', 'wrapped', 'derived', 'call'])
        await expect(app.update(id, note(1))).rejects.toThrow(/cannot be encrypted/);
      await expect(app.insert('named', { id: 1, text: 42 })).rejects.toThrow(/cannot be encrypted/);
      await expect(app.selectList('search', note(1))).rejects.toThrow(/cannot be encrypted/);
      expect(await stored(app, 'id')).toEqual([]);
    });
  });

  describe('audit columns', () => {
    it('stamps every row for every shape of parameter, and no other table', async () => {
      const { plugin, user } = await example('Audit columns', 'user');
      const app = await open([plugin]);
      await user.run('editor', () => writeEveryShape(app));
      await user.run('editor', () => app.insert('post', note(1)));
      expect(await stored(app, 'changed_by')).toEqual(texts.map(() => 'editor'));
      expect(await stored(app, 'body')).toEqual(texts);
      expect(await stored(app, 'changed_by', 'post')).toEqual(['caller']);

      await user.run('chief', () => app.update('cases', [note(1), note(2)]));
      expect(await stored(app, 'changed_by')).toEqual(texts.map(() => 'chief'));
      expect(await app.delete('remove', 1)).toBe(1);
    });

    it('refuses what it cannot stamp', async () => {
      const { plugin, user } = await example('Audit columns', 'user');
      const app = await open([plugin]);
      for (const id of ['unlisted', 'wrapped', 'derived', 'call', 'unstamped'])
        await expect(user.run('editor', () => app.update(id, note(1)))).rejects.toThrow(/cannot record who/);
      await expect(app.insert('named', note(1))).rejects.toThrow(/cannot record who/);
      expect(await stored(app, 'id')).toEqual([]);
    });
  });
});
