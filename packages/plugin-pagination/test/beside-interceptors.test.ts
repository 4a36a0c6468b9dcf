import { Executor, ResultSetHandler } from '@tybatis/core';
import { selectKeyset, selectPage } from '@tybatis/plugin-pagination';
import { expect, it } from 'vitest';
import { onDatabases } from '../../../tests/support/databases.js';
import { JOIN, openShop } from './shop.js';

const FLAT = { sql: 'select id from orders where id > 0 order by id' };
const JOINED = { sql: `select o.*, l.id as line_id ${JOIN} where o.id > 0 order by o.id` };
const on = (type, method, intercept) => ({ signatures: [{ type, method }], intercept });

onDatabases(
  (database) => {
    it.each([
      [Executor, 'query'],
      [ResultSetHandler, 'handleResultSets'],
    ])('keeps totals and cursors when an interceptor drops results (%#)', async (type, method) => {
      const odd = on(type, method, async (call) => (await call.proceed()).filter(({ id }) => id % 2));
      const { factory } = await openShop(database, { plugins: [odd] });
      for (const [id, parameter] of [
        ['flat', FLAT],
        ['byId', JOINED],
        ['flat', { sql: `${FLAT.sql} limit 10 + 10` }],
      ] as const) {
        const page = await selectPage(factory, id, parameter, { page: 2, size: 4 });
        expect(page).toMatchObject({ items: [{ id: 5 }, { id: 7 }], total: 14 });
      }
      const options = { size: 4, sort: 'id', sortable: ['id'] };
      const { next } = await selectKeyset(factory, 'flat', FLAT, options);
      const { items } = await selectKeyset(factory, 'flat', FLAT, { ...options, after: next });
      expect(items).toEqual([{ id: 5 }, { id: 7 }]);
    });

    it("runs every query under the statement's id, a declared count too", async () => {
      const purposes = new Set();
      const narrow = on(Executor, 'rewrite', (call) => {
        const [{ id, purpose }, boundSql] = call.args;
        purposes.add(purpose);
        if (id === 't.byId' || id === 't.own') boundSql.sql = boundSql.sql.replace('id > 0', 'id > 9');
        return call.proceed();
      });
      const xml = `<select id="own" resultType="map">${FLAT.sql}</select>
        <select id="own_COUNT" resultType="int">select count(*) from orders where id > 0</select>`;
      const { factory } = await openShop(database, { xml, plugins: [narrow] });
      for (const id of ['byId', 'own'])
        expect(await selectPage(factory, id, JOINED, { size: 1 })).toMatchObject({ items: [{ id: 10 }], total: 5 });
      expect(purposes).toEqual(new Set([undefined, 'columns', 'keys', 'count']));
    });

    it("takes an interceptor's own count, and refuses an answer that is none", async () => {
      let answer: unknown[] = [40];
      const canned = on(Executor, 'query', (call) => (call.args[0].purpose ? answer : call.proceed()));
      const { factory } = await openShop(database, { plugins: [canned] });
      expect((await selectPage(factory, 'flat', FLAT, { size: 2 })).total).toBe(40);
      answer = [{ id: 1 }];
      await expect(selectPage(factory, 'flat', FLAT, { size: 2 })).rejects.toThrow(/answered t\.flat_COUNT/);
    });
  },
  ['sqlite'],
);
