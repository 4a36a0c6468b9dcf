import PaginationInterceptor, { selectPage } from '@tybatis/plugin-pagination';
import {
  RowFilterInterceptor,
  SqlRefusedError,
  TableRenameInterceptor,
  TenantInterceptor,
  WriteGuardInterceptor,
  withTenant,
} from '@tybatis/plugin-sql-rewrite';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { direct, openApp } from './support/app.js';
import { freshUrl, onDatabases } from './support/databases.js';

const schema = `
  create table p_orders (id integer, kind integer, deleted integer, tenant_id integer);
  create table p_items (id integer, order_id integer, tenant_id integer);
  create table p_kinds (id integer);
  insert into p_kinds values (1);
  insert into p_orders values (1, 1, 0, 1), (2, 1, 0, 2), (3, 1, 1, 1), (4, 1, 0, 1), (5, 1, 0, 1);
  insert into p_items values (1, 1, 1), (2, 1, 1), (3, 1, 2), (4, 4, 2), (5, 5, 1)`;
const xml = `
  <resultMap id="order" type="Order"><id column="id" property="id"/>
    <collection property="items" ofType="int"><id column="item_id"/></collection></resultMap>
  <select id="joined" resultMap="order">
    select orders.id, items.id as item_id from orders join kinds on kinds.id = orders.kind
    left join items on items.order_id = orders.id order by orders.id, items.id
  </select>
  <select id="flat" resultType="int">select id from orders order by id</select>
  <delete id="all">delete from orders <where/></delete>`;

const plugins = [
  new PaginationInterceptor(),
  new TenantInterceptor({ sharedTables: 'kinds' }),
  new RowFilterInterceptor({
    condition: ({ name, qualifier }) => (name === 'orders' ? `${qualifier}.deleted = 0` : undefined),
  }),
  new TableRenameInterceptor({ prefix: 'p_' }),
  new WriteGuardInterceptor(),
];
const shuffled = fc.sample(fc.shuffledSubarray(plugins, { minLength: plugins.length }), { seed: 3, numRuns: 6 });

onDatabases((database) => {
  it("exempts a statement's count along with it", async () => {
    const dataSource = database.driver.createDataSource({ url: await freshUrl(database) });
    const exempting = [
      new TenantInterceptor({ exemptStatements: 't.flat' }),
      new TableRenameInterceptor({ prefix: 'p_' }),
    ];
    const factory = await openApp({ xml, schema, dataSource, plugins: exempting });
    expect(await withTenant(1, () => selectPage(factory, 'flat', null, { page: 1, size: 2 }))).toMatchObject({
      items: [1, 2],
      total: 5,
    });
  });

  it('gives the same answers in any order of registration', async () => {
    const url = await freshUrl(database);
    for (const [i, order] of [plugins, plugins.toReversed(), ...shuffled].entries()) {
      const dataSource = database.driver.createDataSource({ url });
      if (i === 0) await direct(dataSource, schema);
      const factory = await openApp({ xml, dataSource, plugins: order });
      await withTenant(1, async () => {
        expect(await selectPage(factory, 'joined', null, { page: 1, size: 2 })).toEqual({
          items: [
            { id: 1, items: [1, 2] },
            { id: 4, items: [] },
          ],
          total: 3,
          page: 1,
          size: 2,
          pages: 2,
        });
        expect(await selectPage(factory, 'flat', null, { page: 2, size: 1 })).toMatchObject({ items: [4], total: 3 });
        expect(await factory.selectList('flat', null, { offset: 1, limit: 5 })).toEqual([4, 5]);
        await expect(factory.delete('all')).rejects.toBeInstanceOf(SqlRefusedError);
      });
    }
  });
});
