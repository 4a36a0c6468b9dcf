import { expect, test } from 'vitest';
import { convert, javaFiles, RESOURCES } from './app-support.js';

const handler = (name: string, type: string, write: string, read: string) => ({
  [`types/${name}`]: `import java.sql.*; import org.joda.time.DateTime;
    public class ${name} extends org.apache.ibatis.type.BaseTypeHandler<${type}> {
      public void setNonNullParameter(PreparedStatement ps, int i, ${type} value, JdbcType type) { ${write}; }
      public ${type} getNullableResult(ResultSet rs, String name) { return ${read}; }
    }`,
});
const timeHandler = (millis: string) =>
  handler(
    'Time',
    'DateTime',
    `ps.setTimestamp(i, new Timestamp(${millis}))`,
    'new DateTime(rs.getTimestamp(name).getTime())',
  );

async function rowsWith(handlers: Record<string, string>) {
  const converted = await convert({
    [`${RESOURCES}/application.properties`]: 'mybatis.type-handlers-package=shop.types',
    ...javaFiles({
      ...handlers,
      Row: 'public class Row { String name; org.joda.time.DateTime at; org.money.Money price; java.util.UUID code; Long[] ids; String[] tags; }',
      Rows: `import org.apache.ibatis.annotations.*; @Mapper public interface Rows {
        @Select("select '2020-01-02 03:04:05' as at") Row at();
        @Select("select 5 as price") Row price();
        @Select("select '1,2' as ids") Row ids();
        @Select("select 'a,b' as tags") Row tags();
        @Select("select 'a' as code") Row code();
        @Select("select #{name} as name") Row name(Row row);
        @Select("select #{code,javaType=java.util.UUID}") String byCode(java.util.UUID code);
        @Select("select #{price}") String write(Row row);
      }`,
    }),
  });
  const { Rows, Row } = await converted.load();
  const row = (fields: object) => Object.assign(new Row(), fields);
  return { rows: (await converted.open()).getMapper(Rows), row, report: converted.report };
}

test("Joda's instants are Dates, also through a handler that only passes timestamps on", async () => {
  const { rows, report } = await rowsWith(timeHandler('value.getMillis()'));
  expect((await rows.at()).at).toEqual(new Date('2020-01-02T03:04:05Z'));
  expect(report).toContain('Time only writes and reads a timestamp');
});

test("a handler that is registered for a library's type is not passed by", async () => {
  const { rows, row } = await rowsWith({
    ...timeHandler('value.getMillis() * 1000'),
    ...handler('Ids', 'Long[]', 'ps.setString(i, join(value))', 'split(rs.getString(name))'),
    ...handler('Tags', 'String[]', 'ps.setString(i, join(value))', 'split(rs.getString(name))'),
    ...handler('Cents', 'org.money.Money', 'ps.setLong(i, value.cents())', 'Money.of(rs.getLong(name))'),
    ...handler('Packed', 'java.util.UUID', 'ps.setBytes(i, pack(value))', 'unpack(rs.getBytes(name))'),
  });
  await expect(rows.at()).rejects.toThrow('shop.types.Time is not converted');
  await expect(rows.price()).rejects.toThrow('shop.types.Cents is not converted');
  await expect(rows.write(row({ price: 5 }))).rejects.toThrow('shop.types.Cents is not converted');
  await expect(rows.code()).rejects.toThrow('shop.types.Packed is not converted');
  await expect(rows.byCode('a')).rejects.toThrow('shop.types.Packed is not converted');
  await expect(rows.ids()).rejects.toThrow('shop.types.Ids is not converted');
  await expect(rows.tags()).rejects.toThrow('shop.types.Tags is not converted');
  expect((await rows.name(row({ name: 'ann' }))).name).toBe('ann');
});
