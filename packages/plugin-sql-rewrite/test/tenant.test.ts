import {
  MissingTenantError,
  RowFilterInterceptor,
  SqlRefusedError,
  TenantInterceptor,
  withoutTenant,
  withTenant,
} from '@tybatis/plugin-sql-rewrite';
import { expect, it } from 'vitest';
import { collect, recordingLogger, sql } from '../../../tests/support/app.js';
import { has, onDatabases } from '../../../tests/support/databases.js';
import { openDatabase } from './support.js';

const schema = `
  create table users (id integer primary key, name varchar(20), born date, tenant_id integer);
  create table orders (id integer, user_id integer, tenant_id integer);
  create table countries (code varchar(2));
  insert into users values (1, 'Ann', '1990-01-01', 1), (2, 'Bob', null, 1), (3, 'Eve', '1980-01-01', 2);
  insert into orders values (10, 1, 1), (11, 9, 1), (20, 2, 2), (21, 3, 2);
  insert into countries values ('no')`;
const tenant = (options = {}) => new TenantInterceptor({ sharedTables: 'countries', ...options });

onDatabases((database) => {
  const open = (options = {}) => openDatabase(database, { schema, plugins: [tenant()], ...options });
  const { key } = database;

  it('filters a table wherever it stands', async () => {
    const { rows } = await open();
    const cases = {
      'select name from users where id = 3 or id = 1 -- note': ['Ann'],
      'select name from users u where exists (select 1 from orders o where o.user_id = u.id)': ['Ann'],
      'select coalesce((select max(id) from orders), 0) as n from countries': ['11'],
      'select name from users u order by (select max(id) from orders where user_id = u.id) is null, id desc limit 1': [
        'Ann',
      ],
      ...(has(database, 'with') && {
        'select n from (with x as (select count(*) as n from orders) select n from x) y': ['2'],
        'with orders as (select id from users) select id from orders': ['1', '2'],
      }),
      'select u.id as a, o.id as b from users u, orders o, countries where o.user_id = u.id': ['1|10'],
      'select u.name, o.id from users u left join orders o on o.user_id = u.id or 1 = 0': ['Ann|10', 'Bob|null'],
      'select u.name, o.id from countries left join users u on 1 = 1 right join orders o on o.user_id = u.id': [
        'Ann|10',
        'null|11',
      ],
      'select name, orders.id from (select id as user_id, name from users) u left join orders using (user_id)': [
        'Ann|10',
        'Bob|null',
      ],
      'select id from users union select id from orders': ['1', '10', '11', '2'],
      ...(key !== 'sqlite' && { 'select extract(year from born) as y from users where id = 1 for update': ['1990'] }),
      ...(key !== 'mysql' && {
        'select u.name, o.id from users u full join orders o on o.user_id = u.id': ['Ann|10', 'Bob|null', 'null|11'],
      }),
    };
    for (const [query, expected] of Object.entries(cases))
      expect([query, await withTenant(1, () => rows(query))]).toEqual([query, expected]);
  });

  it('fills the column on insert, and filters what writes read', async () => {
    const { factory, write } = await open();
    await withTenant(1, async () => {
      await write("insert into users (id, name) values (4, 'Dee'), (#{id}, 'Fay')", { id: 5 });
      await write('insert into users (id, tenant_id) values (6, #{missing}), (7, #{one}), (8, 1)', { one: '1' });
      expect(await write('insert into orders (id, user_id) select id + 100, user_id from orders')).toBe(2);
      expect(
        await write('insert into orders (id, tenant_id) select 300, u.tenant_id from users u where id in (1, 3)'),
      ).toBe(1);
      expect(
        await write(
          'update users set name = (select max(id) from orders where id < 100), tenant_id = #{none} where id = 2 or id = 3',
        ),
      ).toBe(1);
      expect(await write('delete from orders where id < 100')).toBe(2);
    });
    expect(await sql(factory, 'select id, name from users where tenant_id <> 1 or id = 2 order by id')).toEqual([
      [2, '11'],
      [3, 'Eve'],
    ]);
    expect(await sql(factory, 'select count(*) from users where tenant_id = 1')).toEqual([[7]]);
    expect((await sql(factory, 'select id, tenant_id from orders order by id')).join(' ')).toBe(
      '20,2 21,2 110,1 111,1 300,1',
    );
  });

  it("leaves another tenant's row untouched by an upsert", async () => {
    const { factory, write } = await open();
    const update =
      key === 'mysql'
        ? 'on duplicate key update tenant_id = values(tenant_id), name = values(name)'
        : 'on conflict (id) do update set tenant_id = excluded.tenant_id, name = excluded.name where 1 = 0 or 1 = 1';
    await withTenant(1, () =>
      write(`insert into users (id, name) values (1, 'new'), (3, 'new'), (4, 'new') ${update}`),
    );
    expect((await sql(factory, 'select name, tenant_id from users order by id')).join(' ')).toBe(
      'new,1 Bob,1 Eve,2 new,1',
    );
  });

  it('refuses what it cannot keep to the tenant', async () => {
    const { factory, write } = await open();
    const before = await sql(factory, 'select * from users order by id');
    for (const statement of [
      'insert into users (id, tenant_id) values (9, 2)',
      'insert into users (id, TENANT_ID) values (9, #{two})',
      'insert into users (id, tenant_id) select 9, id from users',
      "insert into users values (9, 'x', null, 2)",
      'update users set tenant_id = tenant_id + 1',
      'update users set tenant_id = #{two}',
      'replace into users (id) values (3)',
      'truncate table users',
      'drop table users',
      'select 1; delete users from',
      'select * from secret_function()',
    ]) {
      await expect(
        withTenant(1, () => write(statement, { two: 2 })),
        statement,
      ).rejects.toBeInstanceOf(SqlRefusedError);
    }
    expect(await sql(factory, 'select * from users order by id')).toEqual(before);
  });

  it('needs a tenant, unless the tables are shared or the call is exempt', async () => {
    const { rows } = await open();
    await expect(rows('select id from users')).rejects.toMatchObject({
      name: 'MissingTenantError',
      statementId: 'any.select',
    });
    expect(() => withTenant(undefined, () => {})).toThrow(MissingTenantError);
    expect(await rows('select code from countries')).toEqual(['no']);
    expect(await withTenant(1, () => withoutTenant(() => rows('select id from users')))).toHaveLength(3);
    expect(
      await (await open({ plugins: [tenant({ exemptStatements: 'any.sel*' })] })).rows('select id from users'),
    ).toHaveLength(3);
  });

  it('filters nested selects, lazy loads, cursors and batches, with the id bound', async () => {
    const logger = recordingLogger();
    const { factory } = await open({
      logger,
      xml: `<resultMap id="user" type="User"><id column="id" property="id"/><collection property="orders" column="id" select="orders"/>
          <collection property="later" column="id" select="orders" fetchType="lazy"/></resultMap>
        <select id="users" resultMap="user">select id from users order by id</select>
        <select id="orders" resultType="int">select id from orders where user_id = #{id}</select>
        <insert id="add">insert into orders (id, user_id) values (#{id}, 3)</insert>`,
    });
    const users = await collect(withTenant(1, () => factory.selectCursor('users')));
    expect(users.map(({ orders }) => orders)).toEqual([[10], []]);
    expect(await withTenant(2, async () => await users[1].later)).toEqual([]);

    await using session = factory.openSession({ executorType: 'BATCH' });
    await Promise.all([withTenant(1, () => session.insert('add', 30)), withTenant(2, () => session.insert('add', 31))]);
    expect(await Promise.all([1, 2].map((id) => withTenant(id, () => session.selectList('orders', 3))))).toEqual([
      [30],
      [21, 31],
    ]);
    expect(logger.statements.filter(({ sql }) => /tenant_id = \d/.test(sql))).toEqual([]);
  });

  it("offers row filters of the user's own, whose subqueries the tenant filter sees", async () => {
    const hasOrders = new RowFilterInterceptor({
      condition: ({ name, qualifier }) =>
        name === 'users'
          ? { sql: `${qualifier}.id in (select user_id from orders) or ${qualifier}.id = ? -- why`, values: [3] }
          : undefined,
    });
    const { rows, write } = await open({ plugins: [hasOrders, tenant()] });
    expect(await withTenant(1, () => rows('select name from users'))).toEqual(['Ann']);
    expect(await withTenant(1, () => write("update users set name = 'x'"))).toBe(1);
  });
});

it('refuses a misspelt property, and a column that is no name', () => {
  expect(() => tenant().setProperties({ sharedTable: 'a' })).toThrow(/Did you mean 'sharedTables'/);
  expect(() => tenant().setProperties({ column: 'a or 1' })).toThrow(/not an identifier/);
});
