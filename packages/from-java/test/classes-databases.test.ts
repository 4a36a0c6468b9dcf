import { Configuration, defineMapper, SqlSessionFactory } from '@tybatis/core';
import { BaseMapper } from '@tybatis/crud';
import { expect, onTestFinished, test } from 'vitest';
import { type Database, freshDataSource, onDatabases } from '../../../tests/support/databases.js';
import { converted } from './classes-support.js';

async function factoryOf(database: Database, { typeAliases, typeHandlers }, statements: object[]) {
  const configuration = new Configuration({
    environment: { dataSource: await freshDataSource(database) },
    typeAliases,
    typeHandlers,
    mappers: [{ namespace: 'm', statements }],
  } as never);
  const factory = new SqlSessionFactory(configuration);
  onTestFinished(() => factory.close());
  return factory;
}

const select = (id: string, resultType: string, sql: string) => ({ id, kind: 'select', resultType, sql });

onDatabases((database) => {
  test('columns are read as their fields ask, also through constructors', async () => {
    const output = await converted({
      Sum: 'public class Sum { Boolean paid; String code; int total; int missing = 7; Long big; Integer sort = 3; }',
      Pair: 'public record Pair(String left, boolean right) {}',
      Named: 'public class Named { String name; Named(String text) { name = text; } }',
      Built: '@Builder public class Built extends Named { @Builder.Default Integer size = 3; String label; }',
      Odd: 'public class Odd { String name; Odd(String text) { name = Text.clean(text); } }',
    });
    const factory = await factoryOf(database, output, [
      select(
        'sum',
        'shop.Sum',
        'select 1 as paid, 12 as code, sum(2.0) as total, null as missing, 9007199254740993 as big, null as sort',
      ),
      select('pair', 'shop.Pair', 'select 5 as a, 1 as b'),
      select('named', 'shop.Named', 'select 5 as a'),
      select('odd', 'shop.Odd', 'select 5 as a'),
    ]);
    expect(await factory.selectOne('m.sum')).toEqual({
      paid: true,
      code: '12',
      total: 2,
      missing: 7,
      sort: 3,
      big: 9007199254740993n,
    });
    expect(await factory.selectOne('m.pair')).toEqual({ left: '5', right: true });
    expect(await factory.selectOne('m.named')).toEqual({ name: '5' });
    await expect(factory.selectOne('m.odd')).rejects.toThrow(/constructor of Odd does more/);
    expect(new output.loaded.Built()).toEqual({ name: null, size: 3, label: null });
    if (database.key === 'sqlite') expect(output.compile()).toBe('');
  });

  test('an entity works through crud, with its enums', async () => {
    const output = await converted(
      {
        Base: 'public class Base { Integer id; Boolean gone; String scratch; }',
        Size: '@AllArgsConstructor public enum Size { S(10), L(20); @EnumValue final int code; }',
        Color: `public enum Color { RED("r"), BLUE("b"); final String letter; Color(String l) { letter = l; }
          public boolean isWarm() { return "r".equals(letter); } }`,
        ShopSKU: `@TableName(excludeProperty = "scratch") public class ShopSKU extends Base {
          String imageURL; Size size; Color color; @Version Integer version; transient String cache;
          @TableField("\`key\`") String name; @TableField(exist = false) List<String> extras;
          @TableField(typeHandler = com.baomidou.mybatisplus.extension.handlers.JacksonTypeHandler.class) List<String> tags; }`,
        Skus: 'interface Skus extends BaseMapper<ShopSKU> { @Select("#{s.color.letter} #{s.color.warm}") int f(ShopSKU s); }',
      },
      { dbConfig: { idType: 'NONE', tablePrefix: 't_', logicDeleteField: 'gone' } },
    );
    const { ShopSKU, Size, Color } = output.loaded;
    const key = database.key === 'mysql' ? '`key`' : '"key"';
    const sql = `create table t_shop_s_k_u (id ${database.types.key}, gone boolean, image_u_r_l text, size int,
      color text, version int, ${key} text, tags text)`;
    const factory = await factoryOf(database, output, [
      { id: 'create', kind: 'update', sql },
      select('raw', 'map', 'select size, color from t_shop_s_k_u where color = #{color}'),
      select('letter', 'string', 'select #{color.letter} from t_shop_s_k_u where #{color.warm}'),
    ]);
    await factory.update('m.create');
    const skus = factory.getMapper(
      defineMapper('shop.Skus', {}, { extends: BaseMapper(ShopSKU) }),
    ) as never as ReturnType<typeof Object>;
    const values = { imageURL: 'u', size: Size.L, color: Color.RED, version: 1, name: 'n', tags: ['a'] };
    const sku = Object.assign(new ShopSKU(), values, { cache: 'c', scratch: 's', extras: [] });
    await skus.insert(sku);
    expect(await skus.selectById(sku.id)).toEqual({ ...new ShopSKU(), ...values, id: 1, gone: false });
    expect(await factory.selectOne('m.letter', sku)).toBe('r');
    await skus.deleteById(1);
    expect(await skus.selectCount()).toBe(0);
    expect(await factory.selectList('m.raw', sku)).toEqual([{ size: 20, color: 'RED' }]);
    if (database.key === 'sqlite') expect(output.compile()).toBe('');
  });
});

test('what crud lacks or would refuse is reported', async () => {
  const { findings } = await converted({
    Twice: 'public class Twice { Long id; String a; @TableField("A") String b; }',
    Always: `@KeySequence("s") public class Always { @TableId(type = IdType.INPUT) Long id;
      @TableField(updateStrategy = FieldStrategy.ALWAYS) String note; }`,
    Mappers: 'interface A extends BaseMapper<Always> {} interface B extends BaseMapper<Twice> {}',
  });
  expect(findings).toEqual([
    expect.stringMatching(/^note Always.id comes from a @KeySequence/),
    expect.stringMatching(/^todo Always.note has updateStrategy = ALWAYS/),
    expect.stringMatching(/^todo Twice has two fields for the column a,/),
  ]);
});
