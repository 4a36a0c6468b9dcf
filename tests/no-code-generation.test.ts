import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { projectOn, tybatis } from '../packages/cli/test/support.js';
import { direct } from './support/app.js';
import { freshUrl, onDatabases } from './support/databases.js';
import { redisCache } from './support/redis.js';
import { describeWith } from './support/servers.js';

const FORBIDDEN = { NODE_OPTIONS: '--disallow-code-generation-from-strings' };

const SCHEMA = `create table shelf (id integer primary key, label varchar(20), tenant_id integer);
  create table book (id integer primary key, shelf_id integer, weight real, tenant_id integer);
  insert into shelf values (1, 'top', 1), (2, 'low', 2);
  insert into book values (1, 1, 0.5, 1), (2, 1, null, 1)`;

const PLUGINS = ['otel', 'pagination', 'sql-rewrite#TenantInterceptor', 'sql-rewrite#WriteGuardInterceptor'];
const CONFIG = `<plugins>${PLUGINS.map((name) => `<plugin interceptor="@tybatis/plugin-${name}"/>`).join('')}</plugins>
  <mappers><mapper resource="shelves.xml"/></mappers>`;

const mapperWith = (cache: string) => `<mapper namespace="shelves">${cache}
  <resultMap id="shelf" type="Shelf">
    <id property="id" column="id"/><result property="label" column="label"/>
    <collection property="books" ofType="Book"><result property="weight" column="weight"/></collection>
  </resultMap>
  <select id="find" resultMap="shelf">
    select s.id, s.label, b.weight from shelf s left join book b on b.shelf_id = s.id
    <where><if test="label != null and label.length() > 0">s.label = #{label}</if></where>
  </select>
  <select id="books" resultType="map">select id, weight from book order by id</select>
</mapper>`;

const PROGRAM = `import { defineMapper } from '@tybatis/core';
  import { BaseMapper } from '@tybatis/crud';
  import { withTenant } from '@tybatis/plugin-sql-rewrite';
  import { SqlSessionFactoryBuilder } from '@tybatis/xml';

  class Shelf { id = null; label = null; }
  const factory = await new SqlSessionFactoryBuilder().build('mybatis-config.xml');
  const shelves = factory.getMapper(defineMapper('crud', {}, { extends: BaseMapper(Shelf) }));
  await withTenant(1, async () => {
    await factory.transaction(() => shelves.insert({ id: 3, label: 'new' }));
    const find = () => factory.selectList('find', { label: 'top' });
    const found = [await find(), await find()];
    const hits = factory.configuration.getCacheStatistics('shelves').hits;
    const streamed = [];
    for await (const book of factory.selectCursor('books')) streamed.push(book);
    const { total } = await shelves.selectPage({ size: 1 });
    console.log(JSON.stringify({ found, hits, streamed, total, added: await shelves.selectById(3) }));
  });
  await factory.close();`;

onDatabases((database) => {
  describeWith('redis', 'where code generation from strings is forbidden', () => {
    it('runs the commands, and an application with mapper files, entities, plugins and a Redis cache', async () => {
      const url = await freshUrl(database);
      const dataSource = database.driver.createDataSource({ url });
      await direct(dataSource, SCHEMA).finally(() => dataSource.close());
      const mapper = mapperWith(redisCache().replace('RedisCache', '@tybatis/cache-redis'));
      const cwd = projectOn(database.key, url, { 'shelves.xml': mapper, 'main.js': PROGRAM }, CONFIG);

      expect(await tybatis(['check'], cwd, FORBIDDEN)).toMatchObject({ code: 0, stderr: '' });
      const env = { ...process.env, ...FORBIDDEN };
      const { stdout } = await promisify(execFile)(process.execPath, ['main.js'], { cwd, env });

      const top = { id: 1, label: 'top', books: [{ weight: 0.5 }] };
      expect(JSON.parse(stdout)).toEqual({
        found: [[top], [top]],
        hits: 1,
        streamed: [
          { id: 1, weight: 0.5 },
          { id: 2, weight: null },
        ],
        total: 2,
        added: { id: 3, label: 'new' },
      });
    });
  });
});
