import { defineMapper, ParameterError, RowBounds } from '@tybatis/core';
import Pagination, { SelectKeyset, SelectPage, selectKeyset, selectPage } from '@tybatis/plugin-pagination';
import { readSql } from '@tybatis/sql';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { collect } from '../../../tests/support/app.js';
import { has, onDatabases } from '../../../tests/support/databases.js';
import { expectPages, JOIN, openShop } from './shop.js';

const ALL = { sql: 'select * from orders order by id' };
const ids = ({ items }) => items.map(({ id }) => id);

async function walk(factory, statement, sql, options) {
  const pages = [];
  let after = null;
  do {
    const page = await selectKeyset(factory, statement, { sql }, { ...options, after });
    pages.push(page.items);
    after = page.next;
  } while (after && pages.length < 100);
  expect(pages.slice(0, -1).filter(({ length }) => length !== options.size)).toEqual([]);
  return pages.flat();
}

onDatabases((database) => {
  const only = (keys, ...queries) => (keys.includes(database.key) ? queries : []);
  const needing = (feature, ...queries) => (has(database, feature) ? queries : []);

  it('gives the pages and totals of hard SQL, in SQL that can be read again', async () => {
    const { factory, sent } = await openShop(database);
    for (const sql of [
      'select * from orders order by coalesce(owner, 0) = #{me}, id',
      `select o.id, l.id ${JOIN} order by o.id, l.id`,
      `select * ${JOIN} order by o.id, l.id limit 7`,
      `select distinct o.id, l.order_id as id ${JOIN} order by 1`,
      `select distinct * ${JOIN} where o.id > 8 order by o.id, l.id`,
      `select o.id, l.id ${JOIN} where o.id > 9 union select 1, 2 order by 1, 2`,
      `select o.id, count(*) ${JOIN} group by o.id having count(*) > #{me} order by o.id`,
      ...needing('with', 'with x as (select id from orders where id > #{me}) select * from x order by id'),
      'select max(id), count(*) from orders',
      ...needing('windows', 'select id, sum(id) over (order by id) as s from orders order by id'),
      'select id from orders order by id -- note',
      'select id from orders order by id; -- note',
      'select id from orders order by id limit #{n} offset 2',
      'select id from orders where id > 99',
      ...only(['sqlite'], 'select id + 1 as n from orders where n > 4 order by n', 'select id from orders limit 3 + 4'),
      ...only(
        ['sqlite', 'mysql'],
        `select o.*, count(*) as n ${JOIN} group by o.id, o.owner, o.code having n > 1 order by o.id`,
        `select o.id, count(*) as n ${JOIN} group by o.id having n > 1 order by o.id`,
        'select id from orders order by id limit 3, 8',
      ),
      ...only(
        ['pg', 'mysql'],
        'select id from orders order by id for update',
        '(select id from orders order by id limit 7)',
        ...needing('fetchFirst', 'select id from orders order by id offset 1 rows fetch first 6 rows only'),
      ),
      ...only(['pg'], 'select id, generate_series(1, 2) as n from orders order by 1, 2'),
    ])
      await expectPages(factory, 'flat', sql, sql.includes('o.id, l.id from') ? 20 : 5);
    expect(sent.filter(({ sql }) => readSql(sql, factory.configuration.dialect.syntax).problem)).toEqual([]);
    const counts = sent.filter(({ sql }) => sql.includes('tybatis_total'));
    expect(counts.length).toBeGreaterThan(20);
    expect(counts.filter(({ sql }) => /for update|coalesce/.test(sql))).toEqual([]);
    if (database.key === 'mysql') await expectPages(factory, 'flat', 'select /*! all */ id from orders order by id', 5);
  });

  it('pages whole parents, in the database, and runs only their nested selects', async () => {
    const { factory, sent } = await openShop(database);
    const sql = `select o.*, l.id as line_id ${JOIN} order by id`;
    const page = await selectPage(factory, 'nested', { sql }, { page: 1, size: 10 });
    expect([page.items.length, page.items[0].lines.length, page.total]).toEqual([10, 50, 14]);
    expect(sent.filter((each) => each.sql.includes('where id ='))).toHaveLength(10);
    expect(sent.filter((each) => each.sql.includes('line_id')).map((each) => / in \(/.test(each.sql))).toEqual([true]);
  });

  it("reports a fault in a joined statement's own SQL", async () => {
    const { factory } = await openShop(database);
    const sql = `select o.id, l.id as line_id ${JOIN} where o.id = = 1`;
    await expect(selectPage(factory, 'byId', { sql }, { size: 2 })).rejects.toThrow(/syntax/);
  });

  it('counts only when it must, clamps, and leaves no state', async () => {
    const xml = `<select id="own" resultType="map">${ALL.sql}</select><select id="own_COUNT">select 99 as n</select>`;
    const { factory, sent } = await openShop(database, { xml, plugins: [new Pagination({ maxSize: 4, clamp: true })] });
    expect(await selectPage(factory, 'flat', ALL, { page: '4', size: '50' })).toMatchObject({ total: 14, size: 4 });
    expect(await selectPage(factory, 'flat', ALL, { size: 2, count: false })).toMatchObject({ total: null });
    // Where it costs no wait, a later page's count is sent before the page proves short.
    expect(sent).toHaveLength(database.server ? 3 : 2);
    expect(ids(await selectPage(factory, 'flat', ALL, { page: 9, size: 4 }))).toEqual([13, 14]);
    expect((await selectPage(factory, 'own', null, { size: 4 })).total).toBe(99);
    const sort = { size: 2, sort: '-key', sortable: { key: 'id' } };
    expect(ids(await selectPage(factory, 'flat', ALL, sort))).toEqual([14, 13]);
    for (const bad of [
      ...[0, -1, 1.5, '1e2', '', [1], 2 ** 53].map((page) => ({ page })),
      ...['constructor', 'key; select 1', '-key desc', {}].map((text) => ({ sort: text })),
      { size: undefined },
      { sortable: undefined },
    ])
      await expect(selectPage(factory, 'flat', ALL, { ...sort, ...bad })).rejects.toThrow(ParameterError);
    expect(await factory.selectList('flat', ALL)).toHaveLength(14);

    expect(ids({ items: await factory.selectList('flat', ALL, new RowBounds(12)) })).toEqual([13, 14]);
    expect(ids({ items: await collect(factory.selectCursor('flat', ALL, new RowBounds(1, 2))) })).toEqual([2, 3]);
    expect(sent.slice(-2).filter(({ sql }) => sql.endsWith('limit ? offset ?'))).toHaveLength(2);
    const sql = `select o.id, l.id as line_id ${JOIN} order by o.id`;
    expect((await factory.selectList('byId', { sql }, new RowBounds(0, 1)))[0].lines).toHaveLength(50);

    const over = 'select id from orders where id > #{id}';
    const mapper = factory.getMapper(defineMapper('m', { page: SelectPage(over), keyset: SelectKeyset(over) }));
    expect(await mapper.page(9, sort)).toMatchObject({ items: [{ id: 14 }, { id: 13 }], total: 5 });
    expect(ids(await mapper.keyset(9, sort))).toEqual([14, 13]);
  });

  it('keeps keyset values exact, and refuses cursors and keys that do not fit', async () => {
    const time = database.key === 'mysql' ? 'datetime(6)' : 'timestamp';
    const rows = [3, 1, 4, 2].map((n, i) => `(${i}, 900719925474099${n + 2}, '2024-01-01 00:00:00.00000${n}', 0.${n})`);
    const schema = `create table e (id int, big bigint, at ${time}, d decimal(30, 20)); insert into e values ${rows}`;
    const { factory } = await openShop(database, { schema });
    const options = { size: 1, sort: 'id', sortable: ['id', 'big', 'at', 'd', 'l.id'] };
    const sql = 'select * from e';
    for (const sort of ['big', 'at', 'd'])
      expect(ids({ items: await walk(factory, 'flat', sql, { ...options, sort }) })).toEqual([1, 3, 0, 2]);
    const { next } = await selectKeyset(factory, 'flat', { sql }, options);
    for (const bad of [{ after: next.slice(1) }, { after: `${next}A` }, { after: next, sort: '-id' }, { after: 7 }])
      await expect(selectKeyset(factory, 'flat', { sql }, { ...options, ...bad })).rejects.toThrow(/damaged/);
    await expect(selectKeyset(factory, 'byId', { sql }, { ...options, after: next })).rejects.toThrow(/damaged/);
    const joined = `select o.id, l.id as line_id ${JOIN}`;
    await expect(walk(factory, 'byId', joined, { ...options, sort: 'l.id' })).rejects.toThrow(/parent's <id>/);
  });

  it('joins the pages of generated queries into the unpaged list', async () => {
    const { factory } = await openShop(database);
    const terms = (...keys) =>
      fc.shuffledSubarray(keys).chain((some) => fc.tuple(...some.map((key) => fc.constantFrom(key, `${key} desc`))));
    const where = fc.constantFrom('l.id > 45 or l.id is null', 'l.id > 48 and l.qty > 4', 'o.id > 1', 'o.id > 99');
    const list = fc.constantFrom(
      'o.*, l.id as line_id',
      'l.id as line_id, o.id, o.owner, o.code',
      'distinct o.id, o.owner, o.code, l.qty, l.id as line_id',
    );
    const size = fc.integer({ min: 2, max: 7 });
    const maps = fc.constantFrom('flat', 'byId', 'byCode', 'byBoth', 'noId');
    const select = (columns, condition) => `select ${columns} ${JOIN} where ${condition}`;
    await fc.assert(
      fc.asyncProperty(
        maps,
        list,
        where,
        terms('l.qty', 'owner', 'line_id'),
        size,
        fc.constantFrom('', '', '', ' limit 11'),
        (map, columns, condition, order, n, limit) =>
          expectPages(
            factory,
            map,
            `${select(columns, condition)} order by ${[...order, 'o.id', 'line_id']}${limit}`,
            n,
          ),
      ),
      { seed: 5, numRuns: 50 },
    );
    await fc.assert(
      fc.asyncProperty(
        fc.boolean(),
        list,
        where,
        terms('owner', 'code'),
        size,
        async (isFlat, columns, condition, order, n) => {
          const [map, sql] = [isFlat ? 'flat' : 'byId', select(columns, condition)];
          const sort = [...order, 'id', ...(isFlat ? ['line_id'] : [])];
          const sortable = ['owner', 'code', 'id', 'line_id'];
          const all = await factory.selectList(map, { sql: `${sql} order by ${sort}`.replace(/(by |,)id/, '$1o.id') });
          const settled = (items) => items.map((item) => ({ ...item, lines: new Set(item.lines) }));
          expect(settled(await walk(factory, map, sql, { size: n, sort, sortable }))).toEqual(settled(all));
        },
      ),
      { seed: 5, numRuns: 25 },
    );
  }, 30_000);
});
