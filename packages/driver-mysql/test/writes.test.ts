import * as core from '@tybatis/core';
import { expect, it } from 'vitest';
import { failureOf } from '../../../tests/support/app.js';
import { describeWith } from '../../../tests/support/servers.js';
import { connect, open } from './support.js';

const TABLE = 'create table t (id bigint unsigned auto_increment primary key, u varchar(9) unique, n int default 5)';

describeWith('mysql', 'MySQL generated keys', () => {
  it('follows the increment, explicit keys and selected rows', async () => {
    const { run, keys, isMariaDb } = await open(TABLE);
    await run('set auto_increment_increment = 5');
    expect(await keys('insert into t (u) values (?), (?); -- two', ['a', 'b'])).toEqual([1, 6]);
    const mixed = () => keys('insert into t (id) values (?), (?), (?)', [null, 100, null]);
    if (!(await isMariaDb())) return expect(mixed()).rejects.toThrow(/nothing was written/);
    expect(await mixed()).toEqual([11, 100, 101]);
    const selected = await keys("insert into t (u) select 'x' union all select 'y'");
    expect(selected).toEqual((await run("select id from t where u > 'w' order by u")).resultSets[0].rows.flat());
  });

  it.each([2n ** 53n + 1n, 2n ** 63n + 1n])('is exact from %s', async (start) => {
    const { keys } = await open(`${TABLE} auto_increment = ${start}`);
    expect(await keys('insert into t set u = ?', ['a'])).toEqual([start]);
    expect(await keys('insert into t () values (), ()')).toEqual([start + 1n, start + 2n]);
  });

  it('gives upserts and REPLACE the keys of their rows, and counts each row once', async () => {
    const { run, rows, keys, isMariaDb } = await open(`${TABLE}; insert into t (u, n) values ('a', 1), ('b', 1)`);
    const upsert = (list) => `insert into t (u, n) values ${list} on duplicate key update n = values(n)`;
    const ids = async () => (await rows('select id from t order by u desc')).flat();
    for (const sql of [upsert("('c', 1), ('b', 2), ('a', 1)"), "replace into t (u) values ('c'), ('b'), ('a')"]) {
      if (await isMariaDb()) expect(await keys(sql)).toEqual(await ids());
      else {
        await expect(keys(sql)).rejects.toThrow(/nothing was written/);
        expect((await run(sql)).count).toBe(3);
      }
    }
    expect(await keys(upsert("('a', 5)"))).toBeUndefined();
    expect(await keys(upsert("('a', 6)"))).toEqual((await ids()).slice(2));
    expect((await run(upsert("('a', 7)"))).count).toBe(1);
    expect((await run(upsert("('a', 8), ('z', 1)"))).count).toBe(2);
  });

  it('refuses a multi-row IGNORE before writing, and gives an ignored row no key', async () => {
    const { rows, keys } = await open(`${TABLE}; insert into t (u) values ('a')`);
    await expect(keys("insert ignore into t (u) values ('a'), ('b')")).rejects.toThrow(/nothing was written/);
    expect(await keys("insert ignore into t (u) values ('a')")).toBeUndefined();
    expect(await rows('select count(*) from t')).toEqual([[1]]);
  });

  it('reads named columns, and nothing from a table without a key', async () => {
    const { keys, isMariaDb } = await open(`${TABLE}; create table plain (a int)`);
    expect(await keys('insert into t () values ()', [], ['userId'])).toEqual([1]);
    const named = () => keys('insert into t () values ()', [], ['ID', 'n']);
    if (await isMariaDb()) expect(await named()).toEqual([2, 5]);
    else await expect(named()).rejects.toThrow(/only the auto-increment column/);
    expect(await keys('insert ignore into plain values (1), (2)')).toBeUndefined();
    expect(await keys('insert into plain values (1)')).toBeUndefined();
  });
});

describeWith('mysql', 'MySQL calls', () => {
  it('gives OUT and INOUT values, every result set, and the value of a function', async () => {
    const { run } = await open('create function twice(n int) returns int deterministic return n * 2');
    await run(`create procedure p(a int, inout b bigint, out c varchar(9), out d datetime) begin
      select a; select 1 x, 2 y; set b = b + a, c = 'é😀', d = '2024-02-29 13:05:00'; end`);
    const parameters = [{}, { mode: 'INOUT' }, { mode: 'OUT' }, { mode: 'OUT' }];
    for (const sql of ['{call p(?, ?, ?, ?)}', 'call p(?, ?, ?, ?)']) {
      const { resultSets, outValues } = await run(sql, [1, 2n ** 60n, null, null], { type: 'CALLABLE', parameters });
      expect(resultSets.map(({ rows }) => rows)).toEqual([[[1]], [[1, 2]]]);
      expect(outValues.map(({ rows }) => rows[0][0])).toEqual([2n ** 60n + 1n, 'é😀', '2024-02-29 13:05:00']);
    }
    const call = { type: 'CALLABLE', parameters: [{ mode: 'OUT' }, {}] };
    expect((await run('{ ? = call twice(?) }', [null, 4], call)).outValues[0].rows).toEqual([[8]]);
  });
});

describeWith('mysql', 'MySQL transactions and errors', () => {
  it('keeps read-only to one transaction', async () => {
    const { connection, run } = await open(TABLE);
    await connection.begin({ readOnly: true, isolation: 'SERIALIZABLE' });
    await expect(run('insert into t () values ()')).rejects.toThrow(/READ ONLY/);
    await connection.rollback();
    expect((await run('insert into t () values ()')).count).toBe(1);
  });

  it.each(['create table other (a int)', 'create table t (a int)'])('does not autocommit after %s', async (ddl) => {
    const { connection, run, rows } = await open(TABLE);
    await connection.begin({ isolation: 'READ_COMMITTED' });
    await run('insert into t () values ()');
    await run(ddl).catch(() => {});
    await run('insert into t () values ()');
    await connection.rollback();
    expect(await rows('select count(*) from t')).toEqual([[1]]);
    expect(await rows('select @@autocommit')).toEqual([[1]]);
  });

  it('fails all that follows a deadlock', async () => {
    const first = await open(`${TABLE}; insert into t (id) values (1), (2)`);
    const both = [first, await connect({ url: first.url })];
    const bump = ({ run }, id) => run('update t set n = n + 1 where id = ?', [id]);
    for (const [i, each] of both.entries()) await each.connection.begin({}).then(() => bump(each, i + 1));
    const outcomes = await Promise.allSettled(both.map((each, i) => bump(each, 2 - i)));
    const lost = outcomes.findIndex(({ status }) => status === 'rejected');
    expect(outcomes[lost].reason).toBeInstanceOf(core.DeadlockError);
    for (const work of [() => bump(both[lost], 1), () => both[lost].connection.commit()]) {
      expect(await failureOf(work)).toMatchObject({ name: 'TransactionError', cause: outcomes[lost].reason });
    }
    await both[1 - lost].connection.commit();
    expect(await both[lost].rows('select n from t')).toEqual([[6], [6]]);
  });

  it("does not lend again a connection in the caller's own transaction", async () => {
    const { source, connection, run } = await open();
    await run('start transaction');
    connection.release();
    expect(source.poolStatus().idle).toBe(0);
  });

  it('names the class, constraint and column, and never the value', async () => {
    const { run, isMariaDb } =
      await open(`create table e (id int primary key, u varchar(30), n int not null default 1, p int,
      constraint one_u unique (u), constraint positive check (n > 0), constraint parent foreign key (p) references e (id))`);
    const secret = "se'cret' for key 'x";
    await run('insert into e (id, u) values (1, ?)', [secret]);
    await run("create procedure shout(m text) signal sqlstate '45000' set message_text = m");
    const cases = [
      ['insert into e (id, u) values (2, ?)', secret, 'UniqueViolationError', 'one_u', /Duplicate entry '…' for key/],
      ['update e set n = ?', secret, 'DatabaseError', undefined, /Incorrect integer value: '…' for column .*n/],
      ['update e set n = ?', null, 'NotNullViolationError', undefined, /'n'/],
      ['update e set p = ?', 9, 'ForeignKeyViolationError', 'parent', /parent/],
      ['select nope, ? from e', secret, 'DatabaseError', undefined, /'nope'/],
      ['select ? frm e e', secret, 'DatabaseError', undefined, /near 'e e'/],
      ["call shout(concat('No such user: ', ?))", secret, 'DatabaseError', undefined, /No such user: …/],
    ];
    if (await isMariaDb()) {
      cases.push(
        ['update e set n = ?', -1, 'CheckViolationError', 'positive', /positive/],
        ['set statement max_statement_time = 0.01 for select sleep(?)', 5, 'TimeoutError', undefined, /exceeded/],
      );
    } else {
      const slow = 'select /*+ max_execution_time(10) */ id from e where sleep(?) = 0';
      cases.push([slow, 5, 'TimeoutError', undefined, /exceeded/]);
    }
    for (const [sql, value, name, constraint, message] of cases) {
      const error = await failureOf(run(sql, [value]));
      expect(error).toMatchObject({
        name,
        constraint,
        code: expect.any(String),
        message: expect.stringMatching(message),
      });
      expect(error.message).not.toContain('cret');
    }
  });
});
