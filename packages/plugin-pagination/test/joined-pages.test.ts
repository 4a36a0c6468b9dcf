import { selectPage } from '@tybatis/plugin-pagination';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { has, onDatabases } from '../../../tests/support/databases.js';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';
import { expectPages, JOIN, openShop } from './shop.js';

const COLUMNS = 'o.id, o.owner, o.code, l.id as line_id';
const AUTO = `<resultMap id="auto" type="map" autoMapping="true"><id column="id" property="id"/>
    <collection property="lines" ofType="map" autoMapping="true"><id column="line_id" property="line"/></collection>
  </resultMap><select id="auto" resultMap="auto">\${sql}</select>`;

onDatabases((database) => {
  const only = (keys, ...queries) => (keys.includes(database.key) ? queries : []);
  const isModern = has(database, 'windows');

  it('cuts generated selects in the database, into the slices of the unpaged list', async () => {
    const { factory, warnings } = await openShop(database, { xml: AUTO });
    const shapes = [
      (where) => `select ${COLUMNS}, l.qty ${JOIN} where ${where}`,
      (where) => `select distinct ${COLUMNS}, l.qty ${JOIN} where ${where}`,
      (where) => `select ${COLUMNS}, l.qty, sign(l.qty - #{n}) as s ${JOIN} where ${where}`,
      (where) => `select o.*, l.id as line_id, l.qty, sign(l.qty) ${JOIN} where ${where}`,
      (where) => `select ${COLUMNS}, max(l.qty) as qty ${JOIN} where ${where} group by o.id, o.owner, o.code, l.id`,
      (where) => `select ${COLUMNS}, l.qty ${JOIN} where ${where} union all select 20, 1, 'z', 99, #{n} + 0`,
      (where) => `select * from (select ${COLUMNS}, l.qty ${JOIN} where ${where}) x cross join (select 1 as one) y`,
    ];
    const terms = fc
      .shuffledSubarray(['qty', 'owner'])
      .chain((keys) => fc.tuple(...keys.map((key) => fc.constantFrom(key, `${key} desc`))));
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom('byId', 'byCode', 'byBoth', 'noId', 'auto'),
        fc.constantFrom(...shapes),
        fc.constantFrom('l.id > 45 or l.id is null', 'l.id > 48 and l.qty > #{me}', 'o.id > 1', 'o.id > 99'),
        terms,
        fc.constantFrom('', '', ' limit 15', ' limit #{n} offset 3'),
        fc.integer({ min: 2, max: 7 }),
        (map, shape, where, order, limit, size) =>
          expectPages(factory, map, `${shape(where)} order by ${[...order, '1', 'line_id']}${limit}`, size),
      ),
      fuzzRuns(80),
    );
    if (isModern) expect(warnings).toEqual([]);
  }, 60_000);

  it('keeps the labels, types and order of awkward selects', async () => {
    const time = database.key === 'mysql' ? 'datetime(3)' : 'timestamp';
    const schema = `create table note (id integer, at ${time}, done boolean, price decimal(8, 2), extra json);
      insert into note values (2, '2024-01-02 03:04:05', true, 1.5, '{"a":1}'), (3, '2024-02-02 00:00:00', false, 2, '[1]')`;
    const { factory, warnings } = await openShop(database, { xml: AUTO, schema });
    const notes = 'select o.id, n.at, n.done, n.price from orders o join note n on n.id = o.id';
    for (const sql of [
      `select *, l.id as line_id, sign(qty) as s ${JOIN} where o.id > 1 order by l.qty + o.id, o.id, l.id`,
      `select o.ID, o.Code, l.id, l.id as line_id, count(*) ${JOIN} group by o.id, o.code, l.id order by count(*), o.id desc, l.id`,
      `select distinct(o.id), 'text', l.qty as line_id ${JOIN} order by o.id, l.qty`,
      'select * from orders left join note using (id) order by id desc',
      'select * from note natural join orders order by 1',
      `${notes} union all select 9, null, null, null order by 1`,
      `select o.id, l.qty as line_id, count(*) as n ${JOIN} group by o.id, l.qty having count(*) > 0 order by n, 1, 2`,
      ...only(
        ['sqlite', 'mysql'],
        `select o.id, l.qty as line_id, count(*) as n ${JOIN} group by o.id, line_id having n > 0 order by n, 1, 2 limit 20`,
      ),
      ...only(
        ['pg', 'mysql'],
        `select o.id, {fn ucase(o.code)} as c, l.id as line_id from {oj orders o left outer join line l on l.order_id = o.id} order by o.id, l.id`,
      ),
      ...only(['pg'], `select distinct on (l.qty) o.id, l.id as line_id ${JOIN} order by l.qty, l.id desc`),
      ...(isModern
        ? [
            `with x as (select * from orders) select x.id, rank() over (order by l.id) as r, l.id as line_id from x join line l on l.order_id = x.id order by l.id desc`,
          ]
        : []),
    ]) {
      await expectPages(factory, 'auto', sql, 4);
      if (isModern) expect(warnings, sql).toEqual([]);
    }
  }, 30_000);

  it('sends a query that the server rejects only once', async () => {
    const { factory, sent, warnings } = await openShop(database);
    const sql = `select ${COLUMNS} ${JOIN} order by l.qty, o.id, l.id`;
    await expectPages(factory, 'byId', sql, 4);
    expect(warnings).toEqual([]);
    await expectPages(factory, 'noId', sql, 4);
    expect(warnings).toHaveLength(isModern ? 0 : 1);
    sent.length = 0;
    for (const map of ['byId', 'noId']) await selectPage(factory, map, { sql }, { size: 2 });
    expect(sent.some((each) => each.sql.includes(' over ('))).toBe(isModern);
  });

  it('warns once of a statement that is paged in memory', async () => {
    const xml = `<resultMap id="kinds" type="map" extends="byId">
        <discriminator column="owner" javaType="int"><case value="1" resultType="map"/></discriminator>
      </resultMap><select id="kinds" resultMap="kinds">\${sql}</select>`;
    const { factory, warnings } = await openShop(database, { xml });
    await expectPages(factory, 'kinds', `select ${COLUMNS} ${JOIN} order by o.id, l.id`, 5);
    expect(warnings).toEqual([expect.stringMatching(/t\.kinds .*discriminator/)]);
  });
});

onDatabases(
  (database) => {
    it('counts selects whose clauses name labels, and keeps the values of user variables', async () => {
      const { factory } = await openShop(database);
      for (const sql of [
        'select order_id, min(qty) as qty, sum(qty) as total, max(qty) from line group by order_id having `max(qty)` > 8 order by 1',
        'select order_id, qty, sum(qty) as qty from line group by order_id, line.qty having qty > 12 order by 1, 2',
        'select @n := @n + 1 as place, id from orders, (select @n := 0) start order by id',
      ])
        await expectPages(factory, 'flat', sql, 3);
    });
  },
  ['mysql'],
);
