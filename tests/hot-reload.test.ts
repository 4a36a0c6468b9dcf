import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineMapper, ResultSetHandler, SelectOne } from '@tybatis/core';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { expect, it, onTestFinished } from 'vitest';
import { recordingLogger, sql } from './support/app.js';
import { freshUrl, onDatabases } from './support/databases.js';
import { folderWith } from './support/files.js';

const mapper = (name, body) => `<mapper namespace="${name}">${body}</mapper>`;
const value = (what) => `<select id="value" resultType="int">select ${what}</select>`;
const soon = (read) => expect.poll(read, { timeout: 10_000 });

async function open(url, files, hotReload = true) {
  const folder = folderWith({
    'config.xml': `<configuration><environments default="e"><environment id="e"><transactionManager type="JDBC"/>
      <dataSource type="POOLED"><property name="url" value="${url}"/></dataSource></environment></environments>
      <mappers><mapper resource="m/**/*.xml"/></mappers></configuration>`,
    ...Object.fromEntries(Object.entries(files).map(([name, body]) => [`m/${name}.xml`, mapper(name, body)])),
  });
  const logger = recordingLogger();
  const factory = await new SqlSessionFactoryBuilder().build(join(folder, 'config.xml'), { hotReload, logger });
  onTestFinished(() => factory.close());
  /** Saves as editors do: to another file, which then takes the name. */
  const save = (name, body) => {
    writeFileSync(join(folder, 'm', 'saving'), mapper(name, body));
    renameSync(join(folder, 'm', 'saving'), join(folder, 'm', `${name}.xml`));
  };
  return { factory, logger, save, folder: join(folder, 'm') };
}

onDatabases((database) => {
  it("swaps in an edit, for a mapper that is held and for others' includes", async () => {
    const { factory, save } = await open(await freshUrl(database), {
      a: value('<include refid="b.n"/>'),
      b: '<sql id="n">1</sql>',
    });
    const held = factory.getMapper(defineMapper('a', { value: SelectOne() }));
    for (const n of [2, 3]) {
      save('b', `<sql id="n">${n}</sql>`);
      await soon(() => held.value()).toBe(n);
    }
  });
});

it('follows files as they come, move and go, in new folders too', async () => {
  const { factory, logger, save, folder } = await open(':memory:', { a: value(1) });
  mkdirSync(join(folder, 'x/y'), { recursive: true });
  writeFileSync(join(folder, 'x/y/b.xml'), mapper('b', `${value('<include refid="a.n"/>')}<sql id="n">3</sql>`));
  await soon(() => logger.warnings).toEqual([expect.stringMatching(/b\.xml was not loaded.*'a\.n'/)]);
  save('a', `${value('<include refid="b.n"/>')}<sql id="n">2</sql>`);
  await soon(() => Promise.all([factory.selectOne('a.value'), factory.selectOne('b.value')])).toEqual([3, 2]);

  renameSync(join(folder, 'x'), join(folder, 'z'));
  await soon(() => factory.configuration.getMappedStatement('b.value').location.file).toBe(join(folder, 'z/y/b.xml'));
  save('a', value(1));
  rmSync(join(folder, 'z'), { recursive: true });
  await soon(() => factory.configuration.hasStatement('b.value')).toBe(false);
});

it('keeps the last good version of a broken edit, and says why', async () => {
  const { factory, logger, save } = await open(':memory:', { a: value(1), b: value(1) });
  save('a', value('1 < 2'));
  await soon(() => logger.warnings).toEqual([expect.stringMatching(/last good version.*&lt;.*a\.xml:1/)]);
  save('a', value('<include refid="b.later"/>'));
  save('b', value(2));
  await soon(() => factory.selectOne('b.value')).toBe(2);
  expect([await factory.selectOne('a.value'), logger.warnings[1]]).toEqual([1, expect.stringContaining("'b.later'")]);
  save('b', `${value(2)}<sql id="later">5</sql>`);
  await soon(() => factory.selectOne('a.value')).toBe(5);
});

it("refuses an edit that leaves a mapper's method with no statement", async () => {
  const { factory, logger, save } = await open(':memory:', { a: value(1) });
  const held = factory.getMapper(defineMapper('a', { value: SelectOne() }));
  save('a', '');
  await soon(() => logger.warnings).toEqual([expect.stringContaining('has no SQL')]);
  expect(await held.value()).toBe(1);
});

it('lets a call under way finish on the old version', async () => {
  const graph = (
    n,
  ) => `${value(n)}<resultMap id="m" type="map"><association property="v" column="k" select="value"/></resultMap>
    <select id="graph" resultMap="m">select 1 as k</select>`;
  const { factory, save } = await open(':memory:', { a: graph(1) });
  factory.configuration.addInterceptor({
    signatures: [{ type: ResultSetHandler, method: 'handleResultSets' }],
    async intercept(invocation) {
      if (invocation.target.mappedStatement.id !== 'a.graph') return invocation.proceed();
      save('a', graph(2));
      await soon(() => factory.selectOne('a.value')).toBe(2);
      return invocation.proceed();
    },
  });
  expect([await factory.selectOne('a.graph'), await factory.selectOne('a.graph')]).toEqual([{ v: 1 }, { v: 2 }]);
});

it("clears the edited mapper's cache, and no other", async () => {
  const cached = `<cache/>${value('n from t')}`;
  const { factory, save } = await open(':memory:', { a: cached, b: cached });
  await sql(factory, 'create table t (n integer); insert into t values (1)');
  expect([await factory.selectOne('a.value'), await factory.selectOne('b.value')]).toEqual([1, 1]);
  await sql(factory, 'update t set n = 2');
  save('a', `${cached}<!-- edited -->`);
  await soon(() => factory.selectOne('a.value')).toBe(2);
  expect(await factory.selectOne('b.value')).toBe(1);
});

it('is off unless asked for, and after close', async () => {
  const [off, closed] = [await open(':memory:', { a: value(1) }, false), await open(':memory:', { a: value(1) })];
  await closed.factory.close();
  for (const { save } of [off, closed]) save('a', value(2));
  await sleep(200);
  expect(
    [off, closed].map(({ factory }) => factory.configuration.getMappedStatement('value').getBoundSql().sql),
  ).toEqual(['select 1', 'select 1']);
});
