import { selectPage } from '@tybatis/plugin-pagination';
import { expect } from 'vitest';
import { openApp, recordingLogger } from '../../../tests/support/app.js';
import { freshDataSource } from '../../../tests/support/databases.js';

const text = (value) => (value === null ? 'null' : `'${value}'`);
const CODES = ['a', 'A', 'a ', 'b', null, 'B', 'é'];
const orders = Array.from({ length: 14 }, (_, i) => `(${i + 1}, ${i % 5 === 4 ? null : i % 3}, ${text(CODES[i % 7])})`);
// The first order has 50 lines, and the last two have none.
const lines = Array.from({ length: 72 }, (_, i) => `(${i + 1}, ${i < 50 ? 1 : 2 + (i % 11)}, ${(i * 7) % 13})`);

const SCHEMA = `create table orders (id integer primary key, owner integer, code varchar(9));
  create table line (id integer primary key, order_id integer, qty integer);
  insert into orders values ${orders}; insert into line values ${lines};`;

const children = '<collection property="lines"><id column="line_id" property="id"/></collection>';
const MAPS = {
  byId: '<id column="id" property="id"/>',
  byCode: '<id column="code" property="code"/>',
  byBoth: '<id column="owner" property="owner"/><id column="code" property="code"/>',
  noId: '<result column="owner" property="owner"/>',
  nested: '<id column="id" property="id"/><association property="self" column="id" select="one"/>',
};
const XML = `${Object.entries(MAPS)
  .map(
    ([id, body]) => `<resultMap id="${id}" type="Order">${body}${children}</resultMap>
    <select id="${id}" resultMap="${id}">\${sql}</select>`,
  )
  .join('')}
  <select id="flat" resultType="map">\${sql}</select>
  <select id="one" resultType="map">select * from orders where id = #{id}</select>`;

export const JOIN = 'from orders o left join line l on l.order_id = o.id';

/** Orders and their lines, with statements that run the parameter's `sql`. `sent` has the SQL of every query. */
export async function openShop(database, { xml = '', schema = '', plugins = [], settings = {} } = {}) {
  const logger = recordingLogger();
  const factory = await openApp({
    dataSource: await freshDataSource(database),
    schema: SCHEMA + schema,
    xml: XML + xml,
    settings: { textSubstitution: 'RAW', ...settings },
    plugins,
    logger,
  });
  return { factory, sent: logger.statements, warnings: logger.warnings };
}

/** Checks every page, and the one past the end, against the unpaged list. */
export async function expectPages(factory, statement, sql, size) {
  const parameter = { sql, me: 1, n: 9 };
  const all = await factory.selectList(statement, parameter);
  const pages = Math.ceil(all.length / size);
  for (let page = 1; page <= pages + 1; page++) {
    const items = all.slice((page - 1) * size, page * size);
    const expected = { items, total: all.length, page, size, pages };
    expect(await selectPage(factory, statement, parameter, { page, size }), sql).toEqual(expected);
  }
}
