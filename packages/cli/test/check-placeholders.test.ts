import { join } from 'node:path';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { expect, test } from 'vitest';
import { freshUrl, onDatabases } from '../../../tests/support/databases.js';
import { execute, projectOn, tybatis } from './support.js';

const select = (where: string, attributes = ''): string =>
  `<select resultType="map" ${attributes}>select id from pet where ${where}</select>`;
const plain = (where: string): string => select(where, 'statementType="STATEMENT"');

const COMMON = {
  unbound: [
    select('id = ?'),
    select('id = #{id} and nick = ?'),
    select('id = :id'),
    select('id in (:1, :2)'),
    select('id = #{id} <if test="id == 1">or id = $2</if>'),
    select('id > 0 <choose><when test="id == 2">and 1 = 1</when><otherwise>limit :size</otherwise></choose>'),
    select(`id = ? order by \${id}, \${id} + 1`),
    '<update>update pet set nick = #{id}; delete from pet where id = ?</update>',
    '<update>create table copied as select ? as id</update>',
  ],
  bound: [select("id = #{id} and nick not in ('?', ':a', '$1', '@b') /* ? :c $2 */")],
};
const OWN = {
  sqlite: {
    unbound: ['id = @id', 'id = $id', 'id = $1', 'id = ?1', 'id = #{id} or id = ?1', 'id = ??']
      .map((each) => select(each))
      .concat(plain('id = ?')),
    bound: [select("'{}' ->> '$.a' is null"), '<select resultType="map">select id as [a:b?] from pet</select>'],
  },
  pg: {
    unbound: [
      select('id = $1'),
      select("'{}'::jsonb ? 'a'"),
      select("'{}'::jsonb ?| array['a']"),
      select("'{}'::jsonb @? '$.a'"),
      select('id = any(array[:a])'),
      plain('id = $1'),
    ],
    bound: [
      select('id = #{id} or id + 1 = $1'),
      select('id::text = $$ $1 :a ? $$ and (array[1])[1:id] = (array[1])[:id] and @id > 0'),
      select("'{}'::jsonb ?? 'a' or '{}'::jsonb ??| array['a'] or '{}'::jsonb @?? '$.a'"),
      select('make_interval(days := id) is null'),
      plain("'{}'::jsonb ? 'a'"),
      '<update>create function twice(int) returns int language sql return $1 * 2</update>',
    ],
  },
  mysql: {
    unbound: [select('id = ??'), select('id = $1'), plain('id = ?')],
    bound: [
      select('id = @last or (@n:=id) > @@max_connections'),
      '<update>create procedure idle() here:begin leave here; end</update>',
    ],
  },
};

onDatabases((database) => {
  test('reports exactly the placeholders on which a call fails, offline too', async () => {
    const own = OWN[database.key];
    const unbound = [...COMMON.unbound, ...own.unbound];
    const all = [...unbound, ...COMMON.bound, ...own.bound];
    const lines = all.map((xml, i) => xml.replace(/^<\w+/, (tag) => `${tag} id="s${i}"`));
    const url = await freshUrl(database);
    await execute(database, url, ['create table pet (id integer, nick varchar(20))']);
    const files = { 'pets.xml': `<mapper namespace="p">${lines.join('\n')}</mapper>` };
    const folder = projectOn(database.key, url, files, '<mappers><mapper resource="pets.xml"/></mappers>');
    const errorsOf = async (...flags: string[]) => {
      const { findings } = JSON.parse((await tybatis(['check', '--json', ...flags], folder)).stdout);
      return findings.filter(({ severity }) => severity === 'error');
    };
    const [online, offline] = [await errorsOf(), await errorsOf('--offline')];

    await using factory = await new SqlSessionFactoryBuilder().build(join(folder, 'mybatis-config.xml'));
    const failing: string[] = [];
    for (const [i, xml] of all.entries()) {
      const call = xml.startsWith('<select')
        ? factory.selectList(`s${i}`, { id: 1 })
        : factory.update(`s${i}`, { id: 1 });
      await call.catch(() => failing.push(xml));
    }
    expect(failing).toEqual(unbound);
    for (const errors of [online, offline])
      expect([...new Set(errors.map(({ line }) => all[line - 1]))]).toEqual(unbound);
    expect(new Set(offline.map(({ rule }) => rule))).toEqual(new Set(['unbound-placeholder']));
    expect(online[2].message).toContain('Write #{id}');
    expect(online.find(({ line }) => line === 6).branch).toBe('<otherwise>');
    if (database.key !== 'pg') return;
    const advice = online.map(({ message }) => message).join('\n');
    for (const spelling of ['?? for the operator ?.', '??| for the operator ?|.', '@?? for the operator @?.'])
      expect(advice).toContain(spelling);
  });
});
