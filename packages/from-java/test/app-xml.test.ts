import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { databases, freshUrl } from '../../../tests/support/databases.js';
import { convert, javaFiles, MODULES, mapperXml, RESOURCES } from './app-support.js';

const says = (text: string, id = 'say'): string => `<select id="${id}" resultType="string">select '${text}'</select>`;

test('a faulty file, statement or branch is reported, and fails alone', async () => {
  const { open, load, report } = await convert({
    ...javaFiles({
      Torn: '@org.apache.ibatis.annotations.Mapper public interface Torn { String say(); String lost(); }',
    }),
    [`${RESOURCES}/Torn.xml`]: mapperXml('shop.Torn', '<select id="say">select 1 < 2</select>'),
    [`${RESOURCES}/Odd.xml`]: mapperXml(
      'odd',
      `<select id="say" resultTyp="int">select 1</select><!-- <a> -->${says('fine', 'next')}<sql id="none"/>`,
    ),
    [`${RESOURCES}/a.xml`]: mapperXml(
      'a',
      [
        '<select id="noMap" resultMap="gone">select 1</select>',
        '<select id="noPart">select <include refid="gone"/></select>',
        says('1', 'twice'),
        says('2', 'twice'),
        '<select id="branch" resultType="int">select 1 <if test="x"><if test="y ==== 1">+ 1</if></if></select>',
        '<resultMap id="child" type="map" extends="gone"/>',
        '<select id="orphan" resultMap="child">select 1</select>',
        '<cache type="shop.RedisCache"/>',
        '<select id="noClass" resultType="shop.Gone">select 1 as n</select>',
        '<select id="spliced">select 1 ${params.scope}</select>',
        '<select id="statics">${@shop.Gone@X}',
        '${@org.apache.commons.lang3.StringUtils@isEmpty(x)}</select>',
        says('fine'),
      ].join('\n'),
    ),
  });
  for (const place of ['Torn.xml:2', 'Odd.xml:2', ...[2, 3, 5, 6, 7, 10, 12].map((line) => `a.xml:${line}`)])
    expect(report).toContain(`fault ${place} `);
  expect(report).toMatch(/todo a.xml:11 .*raw\(\)/);
  expect(report).toContain('todo a.xml:9 The cache shop.RedisCache');
  const factory = await open();
  expect([await factory.selectOne('a.say'), await factory.selectOne('a.branch', { x: false })]).toEqual(['fine', 1]);
  expect(await factory.selectOne('odd.next')).toBe('fine');
  expect(report).not.toContain('StringUtils');
  const failures = {
    'a.noMap': 'a.xml:2',
    'a.noPart': 'a.xml:3',
    'a.twice': 'a.xml:5',
    'a.branch': 'a.xml:6',
    'a.orphan': 'a.xml:7',
    'odd.say': 'Odd.xml:2',
  };
  for (const [id, place] of Object.entries(failures))
    await expect(factory.selectOne(id, { x: true })).rejects.toThrow(place);
  const torn = factory.getMapper<Record<string, () => Promise<unknown>>>((await load()).Torn);
  for (const name of ['say', 'lost']) await expect(async () => torn[name]?.()).rejects.toThrow('Torn.xml:2');
});

test("loads what the locations name, and each database's own variant", async () => {
  const { open, files } = await convert({
    ...javaFiles({
      Both: '@org.apache.ibatis.annotations.Mapper public interface Both { String say(); String only(); }',
    }),
    [`${RESOURCES}/application.properties`]: 'mybatis.mapper-locations[0]=classpath*:sql/mysql/**/*.xml',
    [`${RESOURCES}/sql/mysql/Both.xml`]: mapperXml('shop.Both', says('my') + says('my', 'only')),
    [`${RESOURCES}/sql/postgresql/Both.xml`]: mapperXml('shop.Both', says('pg')),
    [`${RESOURCES}/sql/oracle/Both.xml`]: mapperXml('shop.Both', says('ora')),
    [`${RESOURCES}/old/Ping.xml`]: mapperXml('shop.Ping', says('old', 'one')),
  });
  expect(files.filter((path) => path.endsWith('.xml')).sort()).toEqual(
    ['shop/Ping.xml', 'sql/mysql/Both.xml', 'sql/postgresql/Both.xml'].map((path) => `resources/${path}`),
  );
  expect(await (await open()).selectOne('shop.Both.say')).toBe('my');
  const onPg = await open({ url: await freshUrl(databases.pg) });
  expect(await onPg.selectOne('shop.Both.say')).toBe('pg');
  await expect(onPg.selectOne('shop.Both.only')).rejects.toThrow('shop.Both.only');
});

test('registers classes by alias and by name, though two share a simple name', async () => {
  const select = (id: string, type: string) => `<select id="${id}" resultType="${type}">select 1 as n</select>`;
  const { open } = await convert({
    [`${RESOURCES}/application.yml`]: 'mybatis.type-aliases-package: shop.*.model',
    ...javaFiles({
      'a/model/Item': 'public class Item { String n; }',
      'b/model/Item': 'public class Item { Boolean n; }',
      'b/model/deep/Line': '@org.apache.ibatis.type.Alias("row") public class Line { int n; int more = 3; }',
    }),
    [`${RESOURCES}/a.xml`]: mapperXml(
      'a',
      select('a', 'shop.a.model.Item') + select('b', 'shop.b.model.Item') + select('c', 'ROW'),
    ),
  });
  const factory = await open();
  const rows = await Promise.all(['a.a', 'a.b', 'a.c'].map((id) => factory.selectOne(id)));
  expect(rows).toEqual([{ n: '1' }, { n: true }, { n: 1, more: 3 }]);
});

test('copies GBK as it is, and finds it from compiled code', async () => {
  const [before = '', after = ''] = `<?xml version="1.0" encoding="GBK"?>\r\n${mapperXml('a', says('|'))}`.split('|');
  const bytes = Buffer.concat([Buffer.from(before), Buffer.from([0xd6, 0xd0]), Buffer.from(after)]);
  const { out } = await convert({ [`${RESOURCES}/a #1.xml`]: bytes });
  expect(readFileSync(join(out, 'resources/a #1.xml'))).toEqual(bytes);
  execFileSync(process.execPath, [join(MODULES, 'typescript/bin/tsc'), '-p', out, '--outDir', join(out, 'build/js')]);
  const program = `const { open } = await import('./build/js/index.js');
    const factory = await open({ url: 'jdbc:sqlite::memory:' });
    console.log(await factory.selectOne('a.say'));
    await factory.close();`;
  expect(String(execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd: out }))).toBe('中\n');
});

test("a faulty mapper class leaves the others' result maps in reach", async () => {
  const mapper = (text: string) => `import org.apache.ibatis.annotations.*; @Mapper public interface ${text}`;
  const { open } = await convert({
    ...javaFiles({
      Row: 'public class Row { int n; }',
      Bad: mapper('Bad { @Select("<script>select <if>1</script>") int a(); }'),
      Good: mapper('Good { @Select("select 1 as n") @Results(id = "row", value = {}) Row a(); Row b(); }'),
    }),
    [`${RESOURCES}/shop/Good.xml`]: mapperXml('shop.Good', '<select id="b" resultMap="row">select 2 as n</select>'),
  });
  expect(await (await open()).selectOne('shop.Good.b')).toEqual({ n: 2 });
});
