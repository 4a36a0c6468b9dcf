// What the two clients would do differently. `npm run test-node-sqlite` runs these on node:sqlite.
import { writeFileSync } from 'node:fs';
import { ConnectionError, ParameterError } from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { expectedClient, open, statement, temporaryFile } from './support.js';

it(`runs on ${expectedClient}`, async () => {
  const { db } = await open(':memory:');
  const { cause } = await db.run('select nothing_here').catch((error) => error);
  const clients = { SQLITE_ERROR: 'better-sqlite3', ERR_SQLITE_ERROR: 'node:sqlite' };
  expect(clients[cause.code]).toBe(expectedClient);
});

describe('values', () => {
  it('reads blobs as Buffers on every route, and keeps an empty one apart from NULL', async () => {
    const { db } = await open(':memory:');
    const values = [new ArrayBuffer(0), new Uint8Array([1, 2, 3]).subarray(1)];
    const expected = [[Buffer.alloc(0), Buffer.from([2, 3])]];
    for (let run = 0; run < 110; run++) expect(await db.rows('select ?, ?', values)).toStrictEqual(expected);
    expect(await db.rows('select * from (select ?, ?)', values)).toStrictEqual(expected);
    expect((await (await db.openCursor(statement('select ?, ?', values))).read(5)).rows).toStrictEqual(expected);
  });

  it.each(['select id, 1 from t where id = ?', 'select * from (select id, 1 from t where id = ?)'])(
    'meets big integers late in %s',
    async (sql) => {
      for (const id of [2n ** 53n, 2n ** 63n - 1n, -(2n ** 63n)]) {
        const { db } = await open(':memory:');
        await db.run('insert into t (id) values (1), (?)', [id]);
        expect(await db.rows('select last_insert_rowid()')).toEqual([[id]]);
        for (let run = 0; run < 110; run++) await db.rows(sql, [1]);
        expect([await db.rows(sql, [id]), await db.rows(sql, [1])]).toEqual([[[id, 1]], [[1, 1]]]);
      }
    },
  );

  it('binds whole numbers as integers, and counts in numbers', async () => {
    const { db } = await open(':memory:');
    const types = await db.rows('select typeof(?), typeof(?), typeof(?), typeof(?)', [42, 2 ** 40, 0.5, 1e30]);
    expect(types).toEqual([['integer', 'integer', 'real', 'real']]);
    expect((await db.run('insert into t (v) values (?)', [42])).count).toBe(1);
    expect(await db.rows('select v from t')).toEqual([['42']]);
  });

  it('keeps text with NUL whole, or refuses it where Node would cut it short', async () => {
    const { db } = await open(':memory:');
    const [[read]] = await db.rows('select char(97, 0, 98)');
    const echo = db.rows('select ?', ['a\0b']);
    if (expectedClient === 'node:sqlite' && read === 'a') await expect(echo).rejects.toThrow('character NUL');
    else expect(await echo).toEqual([['a\0b']]);
  });
});

describe('statements', () => {
  it('gives all the columns of a * in the first run after a change', async () => {
    const { db } = await open(':memory:');
    const both = async () => [await db.rows('select * from t'), await db.rows('update t set v = v returning *')];
    await db.run("insert into t values (1, 'a')");
    await both();
    await db.run('alter table t add w default 5');
    expect(await both()).toEqual([[[1, 'a', 5]], [[1, 'a', 5]]]);
    await db.run('alter table t drop w');
    expect(await both()).toEqual([[[1, 'a']], [[1, 'a']]]);
  });

  it.each([
    ['select :a', []],
    ['select 1=@a, ?', [1]],
    ['select $1', []],
    ['select #a', []],
    ['select ?2, ?1', [1, 2]],
    ['insert into t (v) values (:v)', []],
    ['create table u as select :v', []],
  ])('refuses the parameters of %s', async (sql, values) => {
    const { db } = await open(':memory:');
    await expect(db.run(sql, values, { keyColumns: ['id'] })).rejects.toThrow(ParameterError);
    await expect(async () => db.openCursor(statement(sql, values))).rejects.toThrow('Write #{name} instead');
  });

  it('takes no text or name for a parameter', async () => {
    const { db } = await open(':memory:');
    expect(await db.rows(`select ':a' as [@b], 1 as "$c", 2 as d$e, ? -- :f`, [3])).toEqual([[':a', 1, 2, 3]]);
  });

  it('undoes only the failed text inside a transaction', async () => {
    const { db } = await open(':memory:');
    await db.begin({});
    await db.run('insert into t (id) values (1); insert into t (id) values (2)');
    await expect(db.run('insert into t (id) values (3); insert into t (id) values (1)')).rejects.toThrow('UNIQUE');
    await db.commit();
    expect(await db.rows('select id from t')).toEqual([[1], [2]]);
  });
});

describe('errors and defaults', () => {
  it.each([
    ['insert into t (id) values (1), (1)', 'SQLITE_CONSTRAINT_PRIMARYKEY', 't.id'],
    ["insert into t (v) values ('a'), ('a')", 'SQLITE_CONSTRAINT_UNIQUE', 't.v'],
    ['insert into s (n) values (0)', 'SQLITE_CONSTRAINT_CHECK', 'positive'],
    ['insert into s (n) values (1)', 'SQLITE_CONSTRAINT_FOREIGNKEY', undefined],
    ["insert into s (n) values (x'00')", 'SQLITE_CONSTRAINT_DATATYPE', undefined],
    ["insert into t (id) values ('a')", 'SQLITE_MISMATCH', undefined],
    ["select 'a' < 'b' collate nothing_here", 'SQLITE_ERROR_MISSING_COLLSEQ', undefined],
    ['select "no text"', 'SQLITE_ERROR', undefined],
  ])('names the code of %s', async (sql, code, constraint) => {
    const { db } = await open(':memory:');
    await db.run('create table s (n integer references t constraint positive check (n > 0)) strict');
    const error = await db.run(sql).catch((thrown) => thrown);
    expect([error.code, error.constraint]).toEqual([code, constraint]);
  });

  it('says that a file is no database', async () => {
    const file = temporaryFile();
    writeFileSync(file, 'text '.repeat(100));
    const error = await open(file).catch((thrown) => thrown);
    expect([error.constructor, error.code]).toEqual([ConnectionError, 'SQLITE_NOTADB']);
  });

  it.each([
    [{}, [1, 1]],
    [{ foreignKeys: false, journalMode: 'DELETE' }, [0, 2]],
  ])('sets a file up for %j', async (options, expected) => {
    const { db } = await open(temporaryFile(), options);
    const names = ['foreign_keys', 'synchronous', 'busy_timeout', 'cache_size'];
    const values = await Promise.all(names.map((name) => db.rows(`pragma ${name}`)));
    expect(values.flat(2)).toEqual([...expected, 0, -16_000]);
  });
});
