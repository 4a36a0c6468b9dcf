import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../../../tests/support/files.js';
import { convertJavaProject } from '../src/index.js';
import { compile } from './examples-support.js';

const HEAD = `package shop; import lombok.*; import org.apache.ibatis.annotations.*;
import com.baomidou.mybatisplus.annotation.*; import com.baomidou.mybatisplus.core.mapper.BaseMapper;\n`;

const CLASSES = {
  Limits: 'public interface Limits { int MOST = 5; }',
  Level: '@Getter @AllArgsConstructor public enum Level { LOW(1), HIGH(9); private final int code; }',
  Size: '@AllArgsConstructor public enum Size { S("s"), L("l"); @EnumValue final String letter; }',
  Point: '@NoArgsConstructor @AllArgsConstructor public class Point { String x; Boolean y; }',
  Filter: `public class Filter { Integer page; String secret;
    public int getOffset() { return (page - 1) * 10; }
    public String getSecret() { return Crypto.hash(secret); } }`,
  Twice: 'public class Twice { Long id; String a; @TableField("a") String b; }',
  TwiceMapper: 'public interface TwiceMapper extends BaseMapper<Twice> {}',
  Queries: `@Mapper public interface Queries { Point point(); Filter filter(); int offset(Filter filter);
    String secret(Filter filter); String level(@Param("level") Level level); Size size();
    @Select("select \${@shop.Limits@MOST}") int most(); }`,
};

const XML = `<mapper namespace="shop.Queries">
  <cache/>
  <resultMap id="point" type="shop.Point"><constructor><arg column="a"/><arg column="b"/></constructor></resultMap>
  <select id="point" resultMap="point">select 1 as b, 2 as a</select>
  <select id="filter" resultType="shop.Filter">select 2 as page, 's' as secret</select>
  <select id="offset" resultType="int">select #{offset}</select>
  <select id="secret" resultType="string">select #{secret}</select>
  <select id="level" resultType="string">select #{level} || cast(#{level.code} as int)</select>
  <select id="size" resultType="shop.Size">select 'l'</select>
</mapper>`;

test('mappers use the classes as in Java, beside an entity that crud refuses', async () => {
  const files = Object.entries(CLASSES).map(([name, text]) => [`src/main/java/shop/${name}.java`, HEAD + text]);
  const project = folderWith({ ...Object.fromEntries(files), 'src/main/resources/shop/Queries.xml': XML });
  const out = folderWith();
  await convertJavaProject({ project, out });
  symlinkSync(fileURLToPath(new URL('../../../node_modules', import.meta.url)), join(out, 'node_modules'), 'junction');
  const { open, Queries, TwiceMapper, Level, Size, Filter } = await import(join(out, 'index.ts'));
  const factory = await open({ url: `sqlite:${join(out, 'test.db')}` });
  onTestFinished(() => factory.close());
  const queries = factory.getMapper(Queries);

  expect(await queries.point()).toEqual({ x: '2', y: true });
  expect([await queries.most(), await queries.level(Level.HIGH), await queries.size()]).toEqual([5, 'HIGH9', Size.L]);
  // The second comes from the cache.
  for (const filter of [await queries.filter(), await queries.filter()]) {
    expect(JSON.stringify(filter)).toBe('{"page":2,"_secret":"s"}');
    expect(await queries.offset(filter)).toBe(10);
    await expect(queries.secret(filter)).rejects.toThrow('Filter.getSecret() is not carried over');
  }
  expect(await queries.offset(Object.assign(new Filter(), { page: 3 }))).toBe(20);
  await expect(async () => factory.getMapper(TwiceMapper).selectById(1)).rejects.toThrow(/Twice has/);
  const program = `import { Filter, type Queries } from './index.js';
    declare const queries: Queries;
    queries.offset(new Filter());
    // @ts-expect-error A plain object has no getOffset().
    queries.offset({ page: 1 });`;
  expect(compile(out, program)).toBe('');
});
