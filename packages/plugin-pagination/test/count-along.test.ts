import { Executor, Signature } from '@tybatis/core';
import { PaginationInterceptor, selectPage } from '@tybatis/plugin-pagination';
import { expect, it } from 'vitest';
import { failureOf, openApp, sql } from '../../../tests/support/app.js';
import { has, onDatabases } from '../../../tests/support/databases.js';
import { LIBRARY, LIBRARY_XML, openLibrary } from '../../../tests/support/library.js';

const JOIN = 'from author a left join book b on b.author_id = a.id';
const xml = `
  <select id="star" resultMap="joined">select a.*, b.id as book_id ${JOIN} order by visits, a.id, b.id</select>
  <select id="unlabelled" resultMap="joined">select a.id, b.id as book_id, sign(a.id) ${JOIN} order by a.id, b.id</select>
  <select id="stars" resultMap="joined">select x.*, y.*, y.n as book_id from x join y on y.n = x.m order by y.n</select>
  <select id="broken" resultType="int">select id from missing</select>
  <select id="badItems" resultMap="author">select id, agent_id from author order by missing</select>
  <select id="badCount" resultMap="author">select id, agent_id from author order by id</select>
  <select id="badCount_COUNT" resultType="int">select count(*) from missing</select>
  <select id="locking" resultType="int">select id from author order by id for update</select>
  <select id="writing" resultType="int" affectData="true">select id from author order by id</select>`;

/** An interceptor that lists the purpose of each query, and knows how many have not ended. */
function recorder() {
  const seen = {
    purposes: [],
    running: 0,
    signatures: [Signature({ type: Executor, method: 'query' })],
    async intercept(invocation) {
      seen.purposes.push(invocation.args[0].purpose ?? 'items');
      seen.running++;
      try {
        return await invocation.proceed();
      } finally {
        seen.running--;
      }
    },
  };
  return seen;
}

it('counts no short page on SQLite, where sending the count along saves nothing', async () => {
  const seen = recorder();
  const app = await openApp({ schema: LIBRARY, xml: LIBRARY_XML, plugins: [seen] });
  expect(await selectPage(app, 'ids', null, { page: 2, size: 40, eagerCount: true })).toMatchObject({ total: 50 });
  expect(seen.purposes).toEqual(['items']);
});

onDatabases(
  (database) => {
    // MySQL 5.7 lacks window functions, as it does WITH, and needs a query more for some pages.
    const more = has(database, 'with') ? 0 : 1;
    it.each([
      ['ids', { page: 2 }, 1],
      ['ids', { page: 1 }, 2],
      ['ids', { page: 1, eagerCount: true }, 1],
      ['ids', { page: 99, clamp: true }, 2],
      ['authors', { page: 2 }, 3],
      ['joined', { page: 2 }, 2],
      ['star', { page: 2 }, 2 + more],
      ['unlabelled', { page: 2 }, database.key === 'pg' ? 2 : 1 + more],
    ])('pages %s with %j in %i waits, inside a transaction too', async (statement, options, waits) => {
      const { app, waitsOf } = await openLibrary(database, { xml });
      const all = await app.selectList(statement);
      const read = async () => {
        const { items, page, total } = await selectPage(app, statement, null, { size: 5, ...options });
        expect({ items, total }).toEqual({ items: all.slice(5 * page - 5, 5 * page), total: 50 });
      };
      expect(await waitsOf(read)).toBe(waits);
      await app.transaction(async () => {
        // The write outdates what the session has cached.
        expect(await waitsOf(() => app.update('visit', 0).then(read))).toBe(waits + 1);
      });
    });

    it.each([
      ['a first page', 'ids', { size: 60 }, {}],
      ['count: false', 'ids', { page: 2, count: false }, {}],
      ['pipelining off', 'ids', { page: 2, eagerCount: true }, { pipelining: false }],
      ['a select that locks', 'locking', { page: 2 }, {}],
      ['a select that writes', 'writing', { page: 2 }, {}],
    ])('sends no count with a short page for %s', async (_name, statement, options, settings) => {
      const seen = recorder();
      const { app } = await openLibrary(database, {
        xml,
        settings,
        plugins: [seen],
        logger: { debug() {}, warn() {} },
      });
      const { items } = await selectPage(app, statement, null, { size: 40, ...options });
      expect([items.at(-1), seen.purposes]).toEqual([50, ['items']]);
    });

    it("takes eagerCount from the interceptor's properties", async () => {
      const { app, waitsOf } = await openLibrary(database, {
        plugins: [new PaginationInterceptor({ eagerCount: true })],
      });
      expect(await waitsOf(() => selectPage(app, 'ids', null, { size: 5 }))).toBe(1);
      expect(await waitsOf(() => selectPage(app, 'ids', null, { size: 5, eagerCount: false }))).toBe(2);
      expect(() => new PaginationInterceptor().setProperties({ eagerCount: 'yes' })).toThrow('true or false');
    });

    it.each([
      ['broken', 't.broken'],
      ['badItems', 't.badItems'],
      ['badCount', 't.badCount_COUNT'],
    ])('fails with the cause, and leaves nothing running (%s)', async (statement, statementId) => {
      const seen = recorder();
      const { app } = await openLibrary(database, { xml, plugins: [seen] });
      const read = async () => {
        const error = await failureOf(selectPage(app, statement, null, { page: 2, size: 5 }));
        expect(seen.running).toBe(0);
        throw error;
      };
      for (const work of [read, () => app.transaction(read)])
        expect(await failureOf(work)).toMatchObject({ statementId, message: expect.stringContaining('missing') });
    });

    it('notices that a star stands for other columns than it did', async () => {
      const schema = `create table x (m integer); create table y (n integer, id integer);
        insert into x values (1), (2), (3), (4); insert into y values (1, 1), (2, 1), (3, 2), (4, 3)`;
      const seen = recorder();
      const { app } = await openLibrary(database, { xml, schema, plugins: [seen] });
      const expectPage = async (total) => {
        const all = await app.selectList('stars');
        seen.purposes.length = 0;
        expect(await selectPage(app, 'stars', null, { page: 2, size: 1 })).toMatchObject({ items: [all[1]], total });
        expect(seen.purposes.filter((purpose) => purpose === 'items')).toHaveLength(1);
      };
      await expectPage(3);
      await sql(app, 'alter table x add id integer; update x set id = 10 + m');
      await expectPage(4);
      await sql(app, 'alter table x drop column id');
      await expectPage(3);
      await sql(app, 'delete from x');
      expect(await selectPage(app, 'stars', null, { page: 2, size: 1 })).toMatchObject({ items: [], total: 0 });
    });
  },
  ['pg', 'mysql'],
);
