import { SqlRefusedError, TableRenameInterceptor, WriteGuardInterceptor } from '@tybatis/plugin-sql-rewrite';
import { expect, it } from 'vitest';
import { sql } from '../../../tests/support/app.js';
import { has, onDatabases } from '../../../tests/support/databases.js';
import { openDatabase } from './support.js';

onDatabases((database) => {
  it('refuses a write with no effective WHERE, and no other', async () => {
    const { factory, write } = await openDatabase(database, {
      schema: "create table t (x integer, s varchar(9)); insert into t values (1, 'a'), (2, 'b')",
      plugins: [new WriteGuardInterceptor()],
      xml: '<delete id="empty">delete from t <where><if test="x != null">x = #{x}</if></where></delete>',
    });
    const parameter = { nine: 9, all: '%%', text: 'z' };
    await expect(factory.delete('empty', {})).rejects.toThrow(/DELETE has no WHERE.*t\.empty/);
    for (const where of [
      'x = 1 or 1 = 1',
      '(1 = 1) and (true)',
      '2 > 1',
      "'a' = 'a'",
      'x = x',
      'not (1 = 0 and x = 1)',
      'x = 1 or (x = 2 or not false)',
      '#{none} is null or x = #{none}',
      '#{nine} = 9',
      's like #{all}',
      "lower('A') = 'a'",
      '1 between 0 and 2',
      'exists (select 1)',
      'x is null or x is not null',
      'x = 9 or round(2.5) > 1',
      'coalesce(#{nine}, x) > round(2.5)',
    ]) {
      await expect(write(`delete from t where ${where}`, parameter), where).rejects.toBeInstanceOf(SqlRefusedError);
    }
    for (const statement of [
      'update t set x = (select 1 where 1 = 2)',
      'truncate table t',
      'delete from t where x = 9; delete from t',
      'delete from t where',
    ]) {
      await expect(write(statement), statement).rejects.toBeInstanceOf(SqlRefusedError);
    }
    for (const where of [
      'x <> x + 0',
      '1 = 1 and x = 9',
      '1 = 0',
      '1 <> 1 or x = 9',
      'x between 8 and 9',
      '#{nine} is null or x = #{nine}',
      "#{text} = '' or s = #{text}",
      's like #{text}',
      'x = 9 or coalesce(#{nine}, x) = round(2.5)',
      'case when x = 9 or 1 = 1 then x else 0 end = 9',
      'x in (select 9 where 1 = 1 or 1 = 1)',
    ]) {
      expect(await write(`delete from t where ${where}`, parameter), where).toBe(0);
    }
    expect(await write('update t set s = #{text} where x <> 1', parameter)).toBe(1);
    await write('create table other (a integer)');
    expect(await sql(factory, 'select count(*) from t')).toEqual([[2]]);
  });

  it('renames tables, and keeps the columns that they qualify', async () => {
    const { rows, write } = await openDatabase(database, {
      schema:
        'create table p_t (id integer primary key, t integer); create table kept (id integer); insert into kept values (1)',
      plugins: [new TableRenameInterceptor({ prefix: 'p_', exceptTables: 'kept' })],
    });
    const upsert =
      database.key === 'mysql' ? 'on duplicate key update t = t.t + 1' : 'on conflict (id) do update set t = t.t + 1';
    await write('insert into t (id, t) values (1, 5), (2, 5)');
    await write(`insert into t (id, t) values (1, 0) ${upsert}`);
    await write('update t set t = t.t * 2 where t.id in (select id from kept)');
    await write('delete from t where t.id = 2');
    expect(await rows("select t.t, 't.t' as text, x.id from t join t x on x.id = t.id")).toEqual(['12|t.t|1']);
    if (has(database, 'with'))
      expect(await rows('with kept2 as (select t.* from t) select kept2.t from kept2')).toEqual(['12']);
    await expect(write('drop table t')).rejects.toBeInstanceOf(SqlRefusedError);
  });

  it('picks a shard for each call, whose name stays a name', async () => {
    const { rows } = await openDatabase(database, {
      schema:
        'create table t_0 (n integer); create table t_1 (n integer); insert into t_0 values (0); insert into t_1 values (1)',
      plugins: [new TableRenameInterceptor({ rename: ({ name }, { shard }) => `${name}_${shard}` })],
    });
    expect([await rows('select t.n from t', { shard: 0 }), await rows('select t.n from t', { shard: 1 })]).toEqual([
      ['0'],
      ['1'],
    ]);
    await expect(rows('select 1 from t', { shard: '0, t_1' })).rejects.toThrow(/t_0, t_1/);
  });
});
