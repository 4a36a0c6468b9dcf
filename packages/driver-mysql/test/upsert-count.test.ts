import { join } from 'node:path';
import mysql from '@tybatis/driver-mysql';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { expect, it, onTestFinished } from 'vitest';
import { folderWith } from '../../../tests/support/files.js';
import { describeWith } from '../../../tests/support/servers.js';
import { connect, databaseWith, open } from './support.js';

const SCHEMA = `create table t (id int auto_increment primary key, u varchar(9) unique, n int);
  insert into t (u, n) values ('a', 1), ('b', 1)`;
const upsert = (rows: string) => `insert into t (u, n) values ${rows} on duplicate key update n = values(n)`;

describeWith('mysql', 'upsertCount', () => {
  it.each([
    ['JDBC', [1, 2, 1, 4, 2, 3, 2]],
    ['ROWS', [1, 1, 1, 3, 1, 2, 2]],
  ])('counts as %s', async (upsertCount, expected) => {
    const { run } = await connect({ url: `${await databaseWith(SCHEMA)}?upsertCount=${upsertCount}` });
    const counts = [];
    for (const sql of [
      upsert("('c', 1)"),
      upsert("('a', 2)"),
      upsert("('a', 2)"),
      upsert("('a', 2), ('b', 2), ('d', 1)"),
      "replace into t (u, n) values ('a', 3)",
      "replace into t (u, n) values ('a', 4), ('e', 1)",
      "update t set n = 4 where u < 'c'",
    ])
      counts.push((await run(sql)).count);
    expect(counts).toEqual(expected);
  });

  it('gives the key of a changed row, and refuses what cannot have both keys and count', async () => {
    const { run, rows, keys } = await open(SCHEMA, { upsertCount: 'JDBC' });
    for (const keyColumns of [[], ['id']]) {
      const result = await run(upsert("('b', ?)"), [keyColumns.length + 2], { keyColumns });
      expect([result.count, result.keys.rows]).toEqual([2, [[2]]]);
    }
    await expect(keys(upsert("('a', 9), ('z', 9)"))).rejects.toThrow(/nothing was written/);
    expect(await rows('select count(*) from t where n = 9')).toEqual([[0]]);
    const added = await keys("insert into t (u) values ('x'), ('y')");
    expect(added).toEqual((await rows("select id from t where u > 'w' order by u")).flat());
  });

  it('is read from XML, and holds in a batch', async () => {
    const folder = folderWith({
      'config.xml': `<configuration><environments default="e"><environment id="e"><transactionManager type="JDBC"/>
        <dataSource type="POOLED"><property name="url" value="\${url}"/><property name="upsertCount" value="JDBC"/>
        </dataSource></environment></environments><mappers><mapper resource="t.xml"/></mappers></configuration>`,
      't.xml': `<mapper namespace="t">
        <insert id="put" useGeneratedKeys="true" keyProperty="id">${upsert('(#{u}, #{n})')}</insert></mapper>`,
    });
    const properties = { url: await databaseWith(SCHEMA) };
    const factory = await new SqlSessionFactoryBuilder().build(join(folder, 'config.xml'), { properties });
    onTestFinished(() => factory.close());
    const session = factory.openSession({ executorType: 'BATCH' });
    onTestFinished(() => session.close());
    const rows = ['c', 'b', 'a'].map((u) => ({ id: null, u, n: 2 }));
    for (const row of rows) await session.insert('t.put', row);
    expect((await session.flushStatements()).flatMap(({ updateCounts }) => updateCounts)).toEqual([1, 2, 2]);
    expect(rows.map(({ id }) => id)).toEqual([3, 2, 1]);
  });
});

it('refuses an unknown upsertCount', () => {
  expect(() => mysql.createDataSource({ url: 'mysql://localhost/shop', upsertCount: 'TWO' })).toThrow('ROWS or JDBC');
});
