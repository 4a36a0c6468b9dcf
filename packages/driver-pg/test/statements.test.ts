import { ClosedError, TimeoutError, TransactionError } from '@tybatis/core';
import { expect, it } from 'vitest';
import { failureOf } from '../../../tests/support/app.js';
import { describeWith } from '../../../tests/support/servers.js';
import { open, statement } from './support.js';

const table = 'create table t (name text, id serial primary key)';
const callable = (...modes) => ({ type: 'CALLABLE', parameters: modes.map((mode) => ({ mode })) });
const rowsOf = (sets) => sets.map(({ rows }) => rows);

describeWith('pg', 'PostgreSQL statements', () => {
  it.each([false, true])('survive changes of schema, and write once (in a transaction: %s)', async (isInside) => {
    const { rows, run, outside, connection } = await open('create table t (a text); create table log (n int)');
    const add = async (value) => {
      if (isInside) await connection.begin({});
      await run('insert into log values (1)');
      const added = await rows('insert into t values (?) returning *', value);
      if (isInside) await connection.commit();
      return added;
    };
    await add('1');
    await outside('alter table t add b int');
    expect(await add('2')).toEqual([['2', null]]);
    await outside('alter table t alter a type int using a::int');
    expect(await add('3')).toEqual([[3, null]]);
    await run('discard all');
    await add('4');
    expect(await rows('select count(*), (select count(*) from log) from t')).toEqual([[4, 4]]);
  });

  it("survive their own transaction's DDL, and an array column that becomes JSON", async () => {
    const { rows, run, connection } = await open('create table t (a int[])');
    await connection.begin({});
    const add = () => rows('insert into t values (?) returning a', []);
    expect(await add()).toEqual([[[]]]);
    await run('alter table t alter a type jsonb using to_jsonb(a)');
    expect(await add()).toEqual([['[]']]);
    await run('deallocate all');
    expect(await add()).toEqual([['[]']]);
  });

  it.each([false, true])("follow a column's new type (in a transaction: %s)", async (isInside) => {
    for (const [before, after, value, stored] of [
      ['real', 'float8', 1 / 3, '0.3333333333333333'],
      ['float8', 'numeric', 0.1 + 0.2, '0.30000000000000004'],
      ['date', 'timestamp', new Date('2023-05-06T07:08:09Z'), '2023-05-06 07:08:09'],
      ['int', 'text', '042', '042'],
      ['jsonb', 'json', '{"b":1,"a":2}', '{"b":1,"a":2}'],
    ]) {
      const { one, outside, connection } = await open(`create table t (a ${before})`);
      const add = async () => {
        if (isInside) await connection.begin({});
        const added = await one('insert into t values (?) returning a::text', value);
        if (isInside) await connection.commit();
        return added;
      };
      await add();
      await outside(`alter table t alter a type ${after}`);
      expect(await add()).toBe(stored);
    }
  });

  it('take 65,535 parameters whose types must be asked for', async () => {
    const { one, connection } = await open();
    const ids = Array.from({ length: 65_533 }, (_, i) => i);
    await connection.begin({});
    const sql = `select now() > ? and 7 = any(?) and 9 in (${ids.map(() => '?')})`;
    const { resultSets } = await connection.execute(statement(sql, [new Date(0), [7], ...ids]));
    expect(resultSets[0].rows).toEqual([[true]]);
    expect(await one("select count(*) from pg_prepared_statements where name = 'tybatis_probe'")).toBe(0);
  });

  it('are closed on the server when evicted', async () => {
    const { one } = await open();
    for (let n = 1; n <= 400; n++) {
      const values = Array.from({ length: n }, (_, i) => i + 1);
      expect(await one(`select ${n} in (${values.map(() => '?')})`, ...values)).toBe(true);
    }
    expect(await one('select count(*) from pg_prepared_statements')).toBe(257);
  });

  it('give generated keys', async () => {
    const { run } = await open(table);
    const keys = async (sql, keyColumns) => (await run(sql, ['a'], { keyColumns })).keys?.rows;
    expect(await keys('insert into t values (?); -- returning', [])).toEqual([[1, 'a']]);
    expect(await keys('insert into t values (?) -- note', ['ID'])).toEqual([[2]]);
    expect(await keys('insert into t values (?) returning name, id', ['id'])).toEqual([[3]]);
    expect(await keys('with n as (select ?) insert into t select * from n', ['id'])).toEqual([[4]]);
    expect(await keys('delete from t where name = ?', ['id'])).toBeUndefined();
  });

  it('reject a COMMIT that rolled back, with the first failure as its cause', async () => {
    const { run, connection } = await open();
    await connection.begin({});
    const first = await failureOf(run('select nope + ?', [1]));
    await failureOf(run('select 1'));
    const error = await failureOf(connection.commit());
    expect(error).toBeInstanceOf(TransactionError);
    expect(error.cause).toBe(first);
  });

  it("stop on the server at a timeout, be it ours or the server's", async () => {
    const { run, one } = await open(table);
    const slow = "insert into t select 'a' from pg_sleep(20)";
    await expect(run(slow, [], { timeout: 0.05 })).rejects.toThrow(TimeoutError);
    await run('set statement_timeout = 200');
    await expect(run(slow)).rejects.toMatchObject({ name: 'TimeoutError', code: '57014' });
    expect(await one('select count(*) from t')).toBe(0);
  });

  it('refuse COPY FROM STDIN without hanging', async () => {
    const { run, one } = await open(table);
    await expect(run('copy t from stdin')).rejects.toThrow(/COPY/);
    expect(await one('select 1')).toBe(1);
  });

  it.each(['', 'for update'])('commit writes between the reads of a cursor %s', async (lock) => {
    const { run, rows, connection, outside } = await open(
      `${table}; insert into t select 'a' from generate_series(1, 3)`,
    );
    const cursor = await connection.openCursor(statement(`select id from t where id > ? order by id ${lock}`, [0]));
    expect((await cursor.read(1)).rows).toEqual([[1]]);
    await failureOf(rows('select 1 / 0'));
    expect((await cursor.read(1)).rows).toEqual([[2]]);
    await run("insert into t values ('b')");
    expect(await outside('select count(*) from t')).toEqual([[4]]);
    expect((await cursor.read(5)).rows).toEqual([[3]]);
    expect(await rows("select name from pg_cursors where name <> ''")).toEqual([]);
  });

  it('compute only the rows that a cursor reads, and end it with its transaction', async () => {
    const { connection, one } = await open('create sequence s');
    await connection.begin({});
    const cursor = await connection.openCursor(statement("select nextval('s') from generate_series(1, 100)"));
    await cursor.read(3);
    await connection.commit();
    expect(await one('select last_value from s')).toBe(3);
    await expect(cursor.read(1)).rejects.toThrow(ClosedError);
  });

  it('call procedures and functions', async () => {
    const { run } = await open();
    await run(`
      create procedure p(a int, inout b int, out c text) language plpgsql as $$ begin b := a + b; c := 'c'; commit; end $$;
      create function f(a int, out b int, out c int) language sql as 'select a + 1, a + 2';
      create function one(n int) returns refcursor language plpgsql as
        $$ declare c refcursor; begin open c for select n; return c; end $$;
      create function two() returns setof refcursor language sql as 'select one(1) union all select one(2)'`);
    const outs = async (sql, values, ...modes) => rowsOf((await run(sql, values, callable(...modes))).outValues);
    expect(await outs('{call p(?, ?, ?)}', [1, 2, null], 'IN', 'INOUT', 'OUT')).toEqual([[[3]], [['c']]]);
    expect(await outs('call p(1, 2, ?)', [null], 'OUT')).toEqual([[['c']]]);
    expect(await outs('{ call f(?, ?, ?) }', [1, null, null], 'IN', 'OUT', 'OUT')).toEqual([[[2]], [[3]]]);
    expect(await outs('call p(1, C => ?, "b" := ?)', [null, 2], 'OUT', 'INOUT')).toEqual([[['c']], [[3]]]);
    expect(await outs('call p(a => 1, b => 2, c => ?)', [null], 'OUT')).toEqual([[['c']]]);
    expect(await outs('call f(c => ?, a => ?, b => ?)', [null, 1, null], 'OUT', 'IN', 'OUT')).toEqual([[[3]], [[2]]]);
    expect(await outs('{? = call upper(?)}', [null, 'a'], 'OUT', 'IN')).toEqual([[['A']]]);
    expect(await outs('{? = call one(?)}', [null, 7], 'OUT', 'IN')).toEqual([[[7]]]);
    expect(rowsOf((await run('{call two}', [], callable())).resultSets)).toEqual([[[1]], [[2]]]);
    await expect(run('{call nope()}', [], callable())).rejects.toMatchObject({ code: '42883' });
  });
});
