import { ConfigurationError, type FieldTypes, Mapper } from '@tybatis/core';
import { BaseMapper } from '@tybatis/crud';
import { expect, it } from 'vitest';
import { failureOf, openApp, sql } from './support/app.js';
import { freshDataSource, onDatabases } from './support/databases.js';

enum Size {
  SMALL,
  LARGE,
}
const commas = { toDatabase: (tags) => tags.join(), fromDatabase: (text) => text.split(',') };

class Shop {
  static fieldTypes: FieldTypes = { isOpen: 'boolean', id: 'string' };
  id = null;
  isOpen = null;
}
class Stored {
  static fieldTypes: FieldTypes = { id: 'string', active: 'int' };
  id = null;
  active = null;
}
class Item extends Stored {
  static override fieldTypes: FieldTypes = {
    active: 'boolean',
    stock: { javaType: 'int', primitive: true },
    size: 'Size',
    tags: { typeHandler: commas },
  };
  stock = 5;
  size = null;
  tags = null;
}
class Offer {
  static fieldTypes: FieldTypes = { shop: 'Shop', items: { javaType: 'set', ofType: Item }, code: 'string' };
  code = 0;
  shop = null;
  items = null;
}
class Pair {
  static fieldTypes: FieldTypes = { id: 'string', active: 'boolean' };
  constructor(
    readonly id,
    readonly active,
  ) {}
}
@Mapper('items')
class ItemMapper extends BaseMapper(Item) {}

const typeAliases = { Size, Shop, Item, Offer, Pair };
const item = (fields) => Object.assign(new Item(), fields);
const shop = (fields) => Object.assign(new Shop(), fields);

onDatabases((database) => {
  const open = async (xml: string) =>
    openApp({
      dataSource: await freshDataSource(database),
      schema: `create table item (id ${database.types.key}, active smallint, stock int, size varchar(9), tags varchar(9));
        insert into item (active, size, tags) values (1, 'LARGE', 'a,b')`,
      settings: { mapUnderscoreToCamelCase: true },
      mappers: [ItemMapper],
      typeAliases,
      xml,
    });
  const first = item({ id: '1', active: true, size: Size.LARGE, tags: ['a', 'b'] });

  it('reads fields as their class says, unless the mapping names a type', async () => {
    const factory = await open(`<select id="auto" resultType="Item">select * from item</select>
      <resultMap id="m" type="Item"><id property="id" column="id" jdbcType="BIT"/>
        <result property="active" column="active" javaType="int"/></resultMap>
      <select id="mapped" resultMap="m">select * from item</select>
      <select id="pair" resultType="Pair">select id, active from item</select>
      <resultMap id="p" type="Pair"><constructor><idArg column="id"/><arg column="active"/></constructor></resultMap>
      <select id="args" resultMap="p">select id, active from item</select>`);
    expect(await factory.selectOne('auto')).toStrictEqual(first);
    expect(await factory.selectOne('mapped')).toStrictEqual(item({ ...first, active: 1 }));
    expect(await factory.selectOne('pair')).toStrictEqual(new Pair('1', true));
    expect(await factory.selectOne('args')).toStrictEqual(new Pair('1', true));
  });

  it('takes the classes of paths, associations and collections from their fields', async () => {
    const label = (name) => (database.key === 'mysql' ? `\`${name}\`` : `"${name}"`);
    const factory = await open(`
      <select id="path" resultType="Offer">select 7 as code, 1 as ${label('shop.is_open')}, 'x' as items</select>
      <resultMap id="base" type="Offer"><id property="code" column="id"/></resultMap>
      <resultMap id="m" type="Offer" extends="base">
        <collection property="shop"><result property="isOpen" column="active"/></collection>
        <collection property="items" autoMapping="true"/></resultMap>
      <select id="joined" resultMap="m">select * from item</select>`);
    const offer = (fields) => Object.assign(new Offer(), { shop: shop({ isOpen: true }) }, fields);
    expect(await factory.selectOne('path')).toStrictEqual(offer({ code: '7' }));
    expect(await factory.selectOne('joined')).toStrictEqual(offer({ code: '1', items: new Set([first]) }));
  });

  it("writes through the fields' handlers, and converts keys", async () => {
    const factory = await open(`<insert id="one" useGeneratedKeys="true" keyProperty="id" keyColumn="id">
        insert into item (size, tags) values (#{size}, #{tags})</insert>
      <insert id="many">insert into item (size, tags) values
        <foreach collection="list" item="each" separator=",">(#{each.size}, #{each.tags})</foreach></insert>
      <update id="key"><selectKey keyProperty="shop.id" resultType="int" order="BEFORE">select 9</selectKey>
        update item set stock = 1</update>`);
    const added = item({ size: Size.SMALL, tags: ['c', 'd'] });
    await factory.insert('one', added);
    await factory.insert('many', [added, { size: 'any', tags: 'e' }]);
    expect(added.id).toBe('2');
    expect(await sql(factory, 'select size, tags from item where id > 1 order by id')).toEqual([
      ['SMALL', 'c,d'],
      ['SMALL', 'c,d'],
      ['any', 'e'],
    ]);
    const offer = new Offer();
    await factory.update('key', offer);
    expect(offer.shop).toStrictEqual(shop({ id: '9' }));
  });

  it('reads a time of day into a Date, and writes it back', async () => {
    const factory = await open(`<update id="add">alter table item add opens time</update>
      <update id="put">update item set opens = #{opens,jdbcType=TIME}</update>
      <select id="get" resultType="date">select opens from item</select>`);
    const opens = new Date('1970-01-01T08:30:00Z');
    await factory.update('add');
    await factory.update('put', { opens });
    expect(await factory.selectOne('get')).toEqual(opens);
  });

  it("types an entity's columns", async () => {
    const factory = await open('');
    const items = factory.getMapper(ItemMapper);
    expect(await items.selectById(1)).toStrictEqual(first);
    await items.updateById(item({ id: 1, size: Size.SMALL, tags: ['x', 'y'] }));
    expect(await sql(factory, 'select size, tags from item')).toEqual([['SMALL', 'x,y']]);
    await expect(items.selectById({ id: 1 })).rejects.toThrow('must be one value');
  });
});

it.each([
  [{ javatype: 'int' }, "Bad.fieldTypes.id has the unknown option 'javatype'. Did you mean"],
  [{ typeHandler: 'Missing' }, "Bad.fieldTypes.id: The type handler 'Missing' is not registered"],
  [undefined, 'Is it in an import cycle?'],
])('names the field whose entry is %j', async (id, message) => {
  class Bad {
    static fieldTypes = { id };
    id = null;
  }
  const factory = await openApp({ typeAliases: { Bad }, xml: '<select id="s" resultType="Bad">select 1 id</select>' });
  const error = await failureOf(factory.selectOne('s'));
  expect(error).toBeInstanceOf(ConfigurationError);
  expect(error.message).toContain(message);
});
