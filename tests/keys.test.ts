import { defineMapper, Insert, Param } from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { openApp, sql } from './support/app.js';

const schema =
  "create table t (name text unique, code text default 'new', id integer primary key); insert into t (name) values ('old')";
const rows = (collection) =>
  `t (name) values <foreach collection="${collection}" item="r" separator=",">(#{r.name})</foreach>`;
const xml = `
  <insert id="one" useGeneratedKeys="true" keyProperty="ref.key">insert into t (name) values (#{name})</insert>
  <insert id="columns" useGeneratedKeys="true" keyProperty="id,state" keyColumn="id,code">insert into t (name) values (#{name})</insert>
  <insert id="list" useGeneratedKeys="true" keyProperty="id">insert into ${rows('list')}</insert>
  <insert id="named" useGeneratedKeys="true" keyProperty="items.id">insert into ${rows('items')}</insert>
  <insert id="unnamed" useGeneratedKeys="true" keyProperty="id">insert into ${rows('items')}</insert>
  <insert id="ignoring" useGeneratedKeys="true" keyProperty="id">insert or ignore into ${rows('list')}</insert>
  <insert id="byDefault" keyProperty="id">insert into t (name) values (#{name})</insert>
  <insert id="before"><selectKey keyProperty="id,name" keyColumn="next,label" order="BEFORE" resultType="map">
    select max(id) + 10 as next, 'made' as label from t</selectKey>insert into t (id, name) values (#{id}, #{name})</insert>
  <insert id="after"><selectKey keyProperty="id" resultType="int">select last_insert_rowid()</selectKey>insert into t (name) values (#{name})</insert>
  <insert id="none"><selectKey keyProperty="id" resultType="int">select 1 where 0</selectKey>insert into t (name) values (#{name})</insert>`;
const open = (options = {}) => openApp({ xml, schema, ...options });
const two = () => [{ name: 'a' }, { name: 'b' }];
const keyed = [
  { name: 'a', id: 2 },
  { name: 'b', id: 3 },
];

describe('generated keys', () => {
  it('go to one object, by keyColumn too', async () => {
    const factory = await open();
    const [a, b] = two();
    expect([await factory.insert('one', a), await factory.insert('columns', b)]).toEqual([1, 1]);
    expect([a, b]).toEqual([
      { name: 'a', ref: { key: 2 } },
      { name: 'b', id: 3, state: 'new' },
    ]);
  });

  it.each([
    ['list', (items) => items],
    ['named', (items) => ({ items, other: 1 })],
    ['unnamed', (items) => ({ items })],
  ])('go to each item (%s)', async (id, wrap) => {
    const items = two();
    expect(await (await open()).insert(id, wrap(items))).toBe(2);
    expect(items).toEqual(keyed);
  });

  it("go to a mapper's named argument, which must be named if there are several", async () => {
    const factory = await open();
    const mapper = factory.getMapper(
      defineMapper('t', { named: [Insert(), Param('other', 'items')], unnamed: [Insert(), Param('other', 'items')] }),
    );
    const items = two();
    await expect(mapper.unnamed(1, items)).rejects.toThrow(/'id' has nowhere to go.*items/);
    await mapper.named(1, items);
    expect(items).toEqual(keyed);
  });

  it('are refused, with nothing written, rather than shifted', async () => {
    const factory = await open();
    const items = [{ name: 'old' }, { name: 'b' }];
    await expect(factory.insert('ignoring', items)).rejects.toThrow(/1 keys for 2 objects/);
    expect(items).toEqual([{ name: 'old' }, { name: 'b' }]);
    expect(await sql(factory, 'select count(*) from t')).toEqual([[1]]);
  });

  it.each([true, false])('follow the setting useGeneratedKeys=%s', async (useGeneratedKeys) => {
    const row = { name: 'a' };
    await (await open({ settings: { useGeneratedKeys } })).insert('byDefault', row);
    expect(row.id).toBe(useGeneratedKeys ? 2 : undefined);
  });
});

describe('<selectKey>', () => {
  it('runs before, with several properties', async () => {
    const factory = await open();
    const row = {};
    await factory.insert('before', row);
    expect(row).toEqual({ id: 11, name: 'made' });
    expect(await sql(factory, 'select name from t where id = 11')).toEqual([['made']]);
  });

  it('runs after, for its own insert among concurrent ones', async () => {
    const factory = await open();
    const items = two();
    await Promise.all(items.map((item) => factory.insert('after', item)));
    expect(items).toEqual(keyed);
  });

  it('undoes the write if it gives no row', async () => {
    const factory = await open();
    await expect(factory.insert('none', { name: 'a' })).rejects.toThrow(/must give one row/);
    expect(await sql(factory, 'select count(*) from t')).toEqual([[1]]);
  });
});
