import { ConfigurationError, ParameterError } from '@tybatis/core';
import * as crud from '@tybatis/crud';
import { transformSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { failureOf } from '../../../tests/support/app.js';
import { databases, onDatabases } from '../../../tests/support/databases.js';
import { change, mapperOf, open, query } from './support.js';

const { defineEntity, describeEntity, TableField, TableId, TableLogic, TableName, Version } = crud;

const SOURCE = `
  class Base { @TableId('code') key = null; @Version() version = null; @TableLogic() gone = null; }
  @TableName('things') class Thing extends Base {
    @TableField('label') name = null;
    @TableField({ select: false }) secret = null;
    @TableField({ exist: false }) note = 'unsaved';
    unitPrice = null;
  }
  class Sibling extends Base { @TableField('other') name = null; }`;

function compiled(experimentalDecorators) {
  const tsconfigRaw = { compilerOptions: { experimentalDecorators } };
  const { code } = transformSync(SOURCE, { loader: 'ts', target: 'es2022', tsconfigRaw });
  return new Function(...Object.keys(crud), `${code}; return Thing`)(...Object.values(crud));
}

function defined() {
  class Base {
    key = null;
    version = null;
    gone = null;
  }
  class Thing extends Base {
    name = null;
    secret = null;
    note = 'unsaved';
    unitPrice = null;
  }
  defineEntity(Base, {
    fields: { key: TableId('code'), version: [TableField('version'), Version()], gone: TableLogic() },
  });
  const fields = {
    name: TableField('label'),
    secret: TableField({ select: false }),
    note: TableField({ exist: false }),
  };
  return defineEntity(Thing, { table: 'things', fields });
}

const item = (id = {}) =>
  defineEntity(
    class Item {
      id = null;
      name = null;
    },
    { fields: { id: TableId(id) } },
  );
const items = (type) => `create table item (id ${type} primary key, name varchar(20))`;

onDatabases((database) => {
  const quoted = (text) => (database.key === 'mysql' ? text.replaceAll('"', '`') : text);

  it.each([
    ['standard decorators', () => compiled(false)],
    ['experimentalDecorators', () => compiled(true)],
    ['defineEntity', defined],
  ])('reads own and inherited fields from %s', async (_name, make) => {
    const Thing = make();
    const { mapper, rows, Mapper, factory } = await open(
      database,
      Thing,
      'create table things (code KEY, version integer default 1, gone integer, label text, secret text, unit_price integer)',
    );
    await mapper.insert(Object.assign(new Thing(), { name: 'pen', secret: 's', note: 'x', unitPrice: 3 }));
    const found = await mapper.selectById(1);
    expect(found).toBeInstanceOf(Thing);
    expect(found).toEqual({ key: 1, version: 1, gone: 0, name: 'pen', secret: null, note: 'unsaved', unitPrice: 3 });
    expect(await mapper.updateById(found)).toBe(1);
    expect(await rows('select * from things')).toEqual([[1, 2, 0, 'pen', 's', 3]]);
    expect(await mapper.selectOne(query().select('secret'))).toMatchObject({ secret: 's', name: null });
    await expect(async () => mapper.selectList(query().eq('note', 'x'))).rejects.toThrow(ParameterError);
    expect(describeEntity(Mapper, factory.configuration).fields).toMatchObject([
      { property: 'key', column: 'code', isId: true, idType: 'AUTO' },
      { property: 'version', isVersion: true },
      { property: 'gone', isLogic: true },
      { property: 'name', column: 'label' },
      { property: 'secret', isSelected: false },
      { property: 'unitPrice', column: 'unit_price', isSelected: true },
    ]);
  });

  it('quotes reserved words, and keeps the case of a name only if it is quoted', async () => {
    class Order {
      id = null;
      group = null;
      @TableField('"Exact Name?"') exact = null;
      @TableField('`Ticked`') ticked = null;
      @TableField('PlainName') plain = null;
    }
    const { mapper } = await open(
      database,
      Order,
      quoted(
        'create table "order" (id KEY, "group" integer, "Exact Name?" integer, "Ticked" integer, PlainName integer)',
      ),
    );
    await mapper.insert([{ group: 1, exact: 2, ticked: 3, plain: 4 }, { group: 9 }]);
    await mapper.update(change().set('group', 5).eq('exact', 2));
    expect(await mapper.selectList(query().eq('group', 5).orderByAsc('group'))).toEqual([
      { id: 1, group: 5, exact: 2, ticked: 3, plain: 4 },
    ]);
    expect(await mapper.selectPage({ size: 1 })).toMatchObject({ total: 2, items: [{ exact: 2 }] });
    expect(await mapper.delete(query().eq('group', 5))).toBe(1);
  });

  it('finds a table in a named schema', async () => {
    const { rows, factory } = await open(database, item(), items('integer'));
    const current = { sqlite: "'main'", pg: 'current_schema()', mysql: 'database()' }[database.key];
    const [[schema]] = await rows(`select ${current}; `);
    await rows("insert into item values (1, 'a')");
    const Mapper = mapperOf(defineEntity(item(), { table: `${schema}.item` }), 'named');
    factory.configuration.addMapper(Mapper);
    expect(await factory.getMapper(Mapper).selectById(1)).toEqual({ id: 1, name: 'a' });
  });

  it('takes the prefix and the id type from the configuration', async () => {
    class LineItem {
      id = null;
      name = null;
    }
    const properties = { 'crud.tablePrefix': 'p_', 'crud.idType': 'ASSIGN_UUID' };
    const { mapper, rows } = await open(database, LineItem, 'create table p_line_item (id varchar(32), name text)', {
      properties,
    });
    const lines = [{ name: 'a' }, { id: 'mine', name: 'b' }];
    await mapper.insert(lines);
    expect(lines[0].id).toMatch(/^[0-9a-f]{32}$/);
    expect(await rows('select id from p_line_item order by name')).toEqual([[lines[0].id], ['mine']]);
  });

  it.each([
    ['bigint', {}, {}],
    ['string', { javaType: 'string' }, {}],
    ['string', {}, { bigIntegers: 'STRING' }],
  ])('assigns rising ids as %s with %o %o, which find their rows', async (type, id, settings) => {
    const options = { settings, properties: { 'crud.workerId': '7' } };
    const { mapper } = await open(database, item({ type: 'ASSIGN_ID', ...id }), items('bigint'), options);
    const many = Array.from({ length: 5000 }, (_, i) => ({ name: `n${i}` }));
    await mapper.insert(many);
    expect(typeof many[0].id).toBe(type);
    expect((BigInt(many[0].id) >> 12n) & 1023n).toBe(7n);
    expect(many.every((one, i) => i === 0 || BigInt(one.id) > BigInt(many[i - 1].id))).toBe(true);
    expect(await mapper.selectById(many[77].id)).toEqual(many[77]);
    expect(await mapper.deleteByIds([many[1].id, many[2].id])).toBe(2);
  });

  it('wants an INPUT id, and takes 0 for one', async () => {
    const { mapper, sent } = await open(database, item({ type: 'INPUT' }), items('integer'));
    await expect(mapper.insert([{ id: 1 }, { name: 'a' }])).rejects.toThrow(ParameterError);
    expect(sent()).toEqual([]);
    await mapper.insert({ id: 0, name: 'a' });
    expect(await mapper.updateById({ id: 0, name: '' })).toBe(1);
    expect(await mapper.selectById(0)).toEqual({ id: 0, name: '' });
  });

  it("uses a field's type handler for writes, results and conditions", async () => {
    const typeHandler = { toDatabase: (tags) => tags.join('|'), fromDatabase: (text) => text.split('|') };
    class Post {
      id = null;
      @TableField({ typeHandler }) tags = null;
    }
    const { mapper, rows } = await open(database, Post, 'create table post (id KEY, tags varchar(20))');
    await mapper.insert([{ tags: ['a', 'b'] }, { tags: ['c'] }]);
    await mapper.updateById({ id: 2, tags: ['c', 'd'] });
    await mapper.update(change().set('tags', ['e', 'f']).eq('tags', ['a', 'b']));
    expect(await rows('select tags from post order by id')).toEqual([['e|f'], ['c|d']]);
    expect(await mapper.selectList(query().in('tags', [['c', 'd']]))).toEqual([{ id: 2, tags: ['c', 'd'] }]);
  });

  it('reads NULL as null over an initial value, and a row of nothing but NULL as an entity', async () => {
    class Item {
      id = null;
      name = 'initial';
    }
    const { mapper } = await open(database, Item, `${items('integer')}; insert into item values (1, null)`);
    expect(await mapper.selectById(1)).toEqual({ id: 1, name: null });
    expect(await mapper.selectList(query().select('name'))).toEqual([{ id: null, name: null }]);
  });
});

describe('a wrong declaration', () => {
  const two = (fields) =>
    defineEntity(
      class Two {
        a = null;
        b = null;
      },
      { fields },
    );
  it.each([
    ['two ids', () => two({ a: TableId(), b: TableId() })],
    ['two versions', () => two({ a: Version(), b: Version() })],
    ['one column twice', () => two({ a: TableField('b') })],
    ['an unknown id type', () => item({ type: 'RANDOM' })],
    ['an unknown option', () => two({ a: TableField({ colum: 'x' }) })],
    ['an unknown fill', () => two({ a: TableField({ fill: 'ALWAYS' }) })],
    ['no fields', () => class Empty {}],
    ['an unknown property', item, { 'crud.idTyp': 'AUTO' }],
    ['an unknown default id type', item, { 'crud.idType': 'RANDOM' }],
    ['a worker out of range', item, { 'crud.workerId': '1024' }],
    ['an unknown staleVersion', item, { 'crud.staleVersion': 'THROW' }],
  ])('is refused: %s', async (_name, make, properties = {}) => {
    const error = await failureOf(async () => open(databases.sqlite, make(), items('integer'), { properties }));
    expect(error).toBeInstanceOf(ConfigurationError);
  });

  it('leaves an entity without an id only the methods that need none', async () => {
    @TableName('item')
    class Log {
      name = null;
    }
    const { mapper } = await open(databases.sqlite, Log, items('integer'));
    await mapper.insert({ name: 'a' });
    expect(await mapper.selectList()).toEqual([{ name: 'a' }]);
    await expect(mapper.selectById(1)).rejects.toThrow(/id/);
    await expect(mapper.updateById({ name: 'b' })).rejects.toThrow(/id/);
  });
});
