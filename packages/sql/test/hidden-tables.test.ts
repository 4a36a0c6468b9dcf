import { readSql } from '@tybatis/sql';
import { expect, it, onTestFinished } from 'vitest';
import { direct } from '../../../tests/support/app.js';
import { freshDataSource, onDatabases } from '../../../tests/support/databases.js';

const shadow = "with t as (select 'shadow' as v)";
const statements = [
  'select v from t',
  'select v from .t',
  'select v from.t',
  'select v from.`t`',
  'select v, 1e1from t',
  'select v, 1.from t',
  'select v, \\Nfrom t',
  'select v, @as from t',
  'select v, 1 as as from t',
  'select v \ufefffrom t',
  'select v, 1 distinct from t',
  "select v --\x7f '\nfrom t -- '",
  "select E'a'\n'\\'', v from t --'",
  'select v /*!from t*/',
  'select (table t)',
  'with t as (select v from t) select v from t',
  `with a as (select v from t), t as (select 'shadow' as v) select v from a`,
  `with recursive a as (select v from t), t as (select 'shadow' as v) select v from a`,
  `${shadow} select v from T`,
  `${shadow} select v from (with a as (select v from t) select v from a) x`,
  `${shadow} select (with a as (select v from t) select v from a)`,
  `${shadow} select v from (with a as (select 1) select v from t) x`,
  `${shadow} select (with a as (select 1) select (select v from t))`,
  `${shadow}, a as (with b as (select v from t) select v from b) select v from a`,
  `${shadow}, a as (with b as (select 1) select v from t) select v from a`,
  `${shadow}, a as (with b as (with c as (select v from t) select v from c) select v from b) select v from a`,
  `${shadow}, a as (select v from (with b as (select 1) select v from t) x) select x.v from a x, a y`,
  `select v from (${shadow}, a as (with b as (select v from t) select v from b) select v from a) x`,
  `${shadow} select 'x' union (with a as (select v from t) select v from a)`,
  `(${shadow} select v from t) union select v from t`,
  `${shadow} insert into u values (2, 'x') returning (select v from t)`,
  `${shadow} update u set v = (select v from t) returning v`,
  `${shadow} insert into u values (1, 'x') on conflict (id) do update set v = (select v from t) returning v`,
  `insert into u ${shadow} select 3, v from t returning (select v from t)`,
  `${shadow} delete from u returning (select v from t)`,
];

onDatabases((database) => {
  it('reports the table, or a problem, whenever the database reads it', async () => {
    const source = await freshDataSource(database);
    onTestFinished(() => source.close());
    await direct(
      source,
      "create table t (v text); insert into t values ('stored'); create table u (id int primary key, v text); insert into u values (1, 'x')",
    );
    const reading = [];
    // Each is valid on only some of the databases.
    for (const sql of statements)
      if ((await direct(source, sql).catch(() => [])).flat().includes('stored')) reading.push(sql);
    const missed = reading.filter((sql) => {
      const { problem, tables } = readSql(sql, source.dialect.syntax);
      return !problem && !tables.some(({ name }) => name.value.toLowerCase() === 't');
    });
    expect(reading.length).toBeGreaterThan(2);
    expect(missed).toEqual([]);
  });
});
