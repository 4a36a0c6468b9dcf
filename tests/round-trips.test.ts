import { Executor, Signature } from '@tybatis/core';
import { selectPage } from '@tybatis/plugin-pagination';
import { describe, expect, it } from 'vitest';
import { collect } from './support/app.js';
import { onDatabases } from './support/databases.js';
import { openLibrary, upTo } from './support/library.js';

const author = (id) => ({
  id,
  agent: `agent ${id}`,
  books: [2 * id - 1, 2 * id].map((book) => ({ id: book, reviews: [book] })),
});
const agents = (length) => upTo(length).map((id) => `agent ${id}`);

/** Each kind of work, what it gives, and the most waits that it may take. `off` is with `pipelining` off. */
const WORK = {
  '50 parents, with nested selects two deep': {
    waits: { pg: 4, mysql: 4, off: 201 },
    run: (app) => app.selectList('authors'),
    gives: upTo(50).map(author),
  },
  '50 lazy properties awaited together': {
    waits: { pg: 2, mysql: 2, off: 51 },
    run: async (app) => Promise.all((await app.selectList('lazy')).map(({ agent }) => agent)),
    gives: agents(50),
  },
  'a batch of 100 updates': {
    waits: { pg: 3, mysql: 6, off: 102 },
    run: (app) =>
      app.transaction(
        async () => {
          for (const id of upTo(100)) await app.update('visit', id);
          return (await app.flushStatements()).flatMap(({ updateCounts }) => updateCounts);
        },
        { executorType: 'BATCH' },
      ),
    gives: upTo(100).map((id) => (id <= 50 ? 1 : 0)),
  },
  'ten selects at once in a transaction': {
    waits: { pg: 2, mysql: 12, off: 12 },
    run: (app) => app.transaction(() => Promise.all(upTo(10).map((id) => app.selectOne('agent', id)))),
    gives: agents(10),
  },
  'a transaction of one update': {
    waits: { pg: 2, mysql: 3, off: 3 },
    run: (app) => app.transaction(() => app.update('visit', 1)),
    gives: 1,
  },
  'a page with its total': {
    waits: { pg: 1, mysql: 1, off: 2 },
    run: (app) => selectPage(app, 'ids', null, { page: 2, size: 2 }),
    gives: { items: [3, 4], total: 50 },
  },
  'a page of joined parents': {
    waits: { pg: 2, mysql: 2, off: 3 },
    run: (app) => selectPage(app, 'joined', null, { page: 2, size: 1 }),
    gives: { items: [{ id: 2, books: [3, 4] }], total: 50 },
  },
};

onDatabases(
  (database) => {
    describe.each(Object.entries(WORK))('%s', (_name, { waits, run, gives }) => {
      async function waitsWith(pipelining, plugins = []) {
        const { app, waitsOf } = await openLibrary(database, { settings: { pipelining }, plugins });
        return waitsOf(async () => expect({ result: await run(app) }).toMatchObject({ result: gives }));
      }

      it(`waits at most ${waits[database.key]} times`, async () => {
        expect(await waitsWith(true)).toBeLessThanOrEqual(waits[database.key]);
      });

      it('waits no more often behind an interceptor', async () => {
        const passing = {
          signatures: ['query', 'update'].map((method) => Signature({ type: Executor, method })),
          intercept: async (invocation) => await invocation.proceed(),
        };
        expect(await waitsWith(true, [passing])).toBeLessThanOrEqual(waits[database.key]);
      });

      it('waits for each statement with pipelining off', async () => {
        expect(await waitsWith(false)).toBe(waits.off);
      });
    });

    it('keeps a bounded number of nested selects under way, however many parents there are', async () => {
      let [running, most] = [0, 0];
      const counter = {
        signatures: [Signature({ type: Executor, method: 'query' })],
        async intercept(invocation) {
          most = Math.max(most, ++running);
          try {
            return await invocation.proceed();
          } finally {
            running--;
          }
        },
      };
      const xml = `
        <resultMap id="many" type="Many"><id column="n" property="n"/>
          <association property="agent" column="n" select="agent"/></resultMap>
        <select id="many" resultMap="many">
          select (a.id - 1) * 100 + b.id as n from book a cross join book b where a.id &lt;= #{hundreds} order by n
        </select>`;
      const { app, waitsOf } = await openLibrary(database, { xml, plugins: [counter] });
      await app.selectList('many', 40);
      const mostOfFewer = most;
      const waits = await waitsOf(async () => {
        const parents = await app.selectList('many', 100);
        expect(parents.map(({ agent }) => agent)).toEqual([...agents(50), ...Array(9950).fill(null)]);
      }, 0);
      expect(most).toBe(mostOfFewer);
      expect(waits).toBeLessThan(500);
    });

    it("sends the nested selects of a cursor's fetch together, and none for rows that are not fetched", async () => {
      const asked = [];
      const recorder = {
        signatures: [Signature({ type: Executor, method: 'query' })],
        intercept(invocation) {
          if (invocation.args[0].id === 't.agent') asked.push(invocation.args[1]);
          return invocation.proceed();
        },
      };
      const { app, waitsOf } = await openLibrary(database, { plugins: [recorder] });
      const open = () => app.selectCursor('authors', null, { fetchSize: 10 });
      const read = async () => expect(await collect(open())).toMatchObject(upTo(50).map(author));
      expect(await waitsOf(() => app.transaction(read))).toBeLessThanOrEqual(30);

      asked.length = 0;
      await app.transaction(async () => {
        for await (const _first of open()) break;
      });
      expect(asked).toEqual(upTo(10));
    });
  },
  ['pg', 'mysql'],
);
