import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  CheckViolationError,
  ConnectionError,
  ForeignKeyViolationError,
  NotNullViolationError,
  ParameterError,
  UniqueViolationError,
} from '@tybatis/core';
import driver from '@tybatis/driver-sqlite';
import { describe, expect, it } from 'vitest';
import { expectedClient, open, statement, temporaryFile } from './support.js';

describe('options', () => {
  it.each([
    'a b.db',
    'sqlite:a b.db',
    'jdbc:sqlite:a b.db?foreign_keys=on',
    'jdbc:p6spy:sqlite:a b.db',
    'file:a%20b.db',
    `file://${resolve('a%20b.db')}`,
  ])('reads %s and opens nothing', (url) => {
    expect(driver.createDataSource({ url, username: 'sa', poolPingQuery: 'x' }).id).toBe(resolve('a b.db'));
    expect(existsSync('a b.db')).toBe(false);
  });

  it('gives each database in memory its own id', () => {
    const urls = [':memory:', ':memory:', 'jdbc:sqlite::memory:', 'file::memory:', 'file:x?mode=memory'];
    const ids = urls.map((url) => driver.createDataSource({ url }).id);
    expect(new Set(ids.filter((id) => id.startsWith(':memory:'))).size).toBe(urls.length);
  });

  it.each([
    [{ busyTimout: '1' }, "Did you mean 'busyTimeout'"],
    [{ busyTimeout: 'soon' }, 'milliseconds'],
    [{ journalMode: 'x; drop' }, 'one of WAL'],
    [{ url: 'postgres://u:secret@localhost/db' }, "cannot open a 'postgres:' URL"],
    [{ dateClass: 'REAL' }, 'TEXT or INTEGER'],
    [{ datePrecision: 'SECONDS' }, 'must be MILLISECONDS'],
    [{ url: undefined }, "needs a 'url'"],
  ])('refuses %j', (options, message) => {
    expect(() => driver.createDataSource({ url: ':memory:', ...options })).toThrow(message);
  });

  it.each([
    '\tpostgres://u:hunter2@far/db',
    "'jdbc:mysql://far/db?password=hunter2'",
    'DATABASE_URL=mysql://u:hunter2@far/db',
    'postgres:/u:hunter2@far/db',
    'postgres//u:hunter2@far/db',
    '//u:hunter2@far/db',
    'u:hunter2@far',
    'u:hunter2@tcp(far:3306)/db',
    'host=far password=hunter2',
    'localhost:5432/db',
    'sqlite:mysql://u:hunter2@far/db',
  ])('does not take %j for a file, or quote it', (url) => {
    expect(() => driver.createDataSource({ url })).toThrow(/^(?!.*hunter2).*cannot open/s);
  });

  it.each(['/var/me@10:20/a', 'copy@2024-03-01T10:20.db', '10:20@home.db', 'C:\\me@work\\a', 'mysql.db', 'mysql/a.db'])(
    'takes %j for a file',
    (url) => expect(driver.createDataSource({ url }).id).toBe(resolve(url)),
  );

  it('opens a file read-only, and says when it cannot open one', async () => {
    const file = temporaryFile();
    expect(await (await open(file)).db.rows('pragma journal_mode')).toEqual([['wal']]);
    const { db } = await open(file, { readOnly: 'true' });
    await expect(db.run('insert into t default values')).rejects.toMatchObject({ code: 'SQLITE_READONLY' });
    await expect(open(`${file}-missing/x.db`)).rejects.toThrow(ConnectionError);
  });
});

describe('values and columns', () => {
  it('answers at once, with the same columns each time', async () => {
    const { db } = await open(':memory:');
    await db.run('create table c (a BigInt, b bit(1), c datetime, d date, e decimal(5,2), f varchar(3), g json)');
    const [first, second] = [1, 2].map(() => db.execute(statement('select *, 1 from c')).resultSets[0].columns);
    expect(first.map(({ type }) => type).join()).toBe('bigint,boolean,timestamp,date,decimal,text,json,unknown');
    expect(second).toBe(first);
  });

  it('binds each kind of value', async () => {
    const { db } = await open(':memory:', { timeZone: '+02:00' });
    const values = [
      2,
      true,
      new Date('2024-02-29T10:00:00Z'),
      [1],
      { a: new Set([1]) },
      new Uint8Array([7]),
      undefined,
    ];
    expect(await db.rows('select 7 / ?, ?, ?, ?, ?, ?, ?', values)).toEqual([
      [3, 1, '2024-02-29 12:00:00', '[1]', '{"a":[1]}', Buffer.from([7]), null],
    ]);
    for (const bad of [Number.NaN, 2n ** 63n, new Date('x'), () => 1])
      await expect(db.run('select ?', [bad])).rejects.toThrow(ParameterError);
  });

  it('never rounds an integer', async () => {
    const { db } = await open(':memory:');
    const big = 2n ** 53n + 1n;
    expect(await db.rows('insert into t (id) values (?) returning id, 1', [big])).toEqual([[big, 1]]);
    expect(await db.rows('select id, 1, 1e17 from t')).toEqual([[big, 1, 1e17]]);
    expect((await (await db.openCursor(statement('select id, 1 from t'))).read(5)).rows).toEqual([[big, 1]]);
  });

  it('gives every row of a frequent read, also once its key is no longer unique', async () => {
    const { db } = await open(':memory:');
    await db.run('create table u (k, n); create unique index i on u (k); insert into u values (1, 1), (2, 1)');
    const byKey = 'select k from u where k = ?';
    const reads = [
      byKey,
      'select k from u where n = ?',
      `${byKey} union all select 5`,
      'select k from u where k in (?, 2)',
    ];
    for (let run = 0; run < 150; run++) {
      const results = await Promise.all(reads.map((sql) => db.rows(sql, [1])));
      expect(results.map((rows) => rows.length)).toEqual([1, 2, 2, 2]);
    }
    expect(await db.rows(byKey, [9])).toEqual([]);
    await db.run('drop index i; insert into u values (1, 2)');
    expect(await db.rows(byKey, [1])).toEqual([[1], [1]]);
  });

  it('follows schema changes: its own, undone ones, and those of others', async () => {
    const file = temporaryFile();
    const [{ db, connect }, other] = [await open(file), await open(file)];
    const last = async (on = db) => (await on.run('select * from t')).resultSets[0].columns.at(-1).name;
    await db.begin({});
    await db.run('alter table t rename v to w');
    expect([await last(), await last(connect())]).toEqual(['w', 'v']);
    await db.rollback();
    expect(await last()).toBe('v');
    await other.db.run('alter table t rename v to x');
    await sleep(2);
    expect(await last()).toBe('x');
  });
});

describe('several statements in one text', () => {
  it('runs a script with a trigger', async () => {
    const { db } = await open(':memory:');
    const script = `pragma foreign_keys = on; create table log (v); -- a;
      create trigger g after insert on t begin insert into log values (case when 1 then ';' end); end;
      insert into t default values;; select v from log; /* end */`;
    expect(await db.rows(script, [], { type: 'STATEMENT' })).toEqual([[';']]);
  });

  it('shares out the values, all or nothing', async () => {
    const { db } = await open(':memory:');
    const sql = 'insert into t (v) values (?); insert into t (v) values (?);';
    expect(await db.run(sql, ['a', 'b'], { keyColumns: ['id'] })).toMatchObject({
      count: 2,
      keys: { rows: [[1], [2]] },
    });
    await expect(db.run(sql, ['c', 'a'])).rejects.toThrow(UniqueViolationError);
    expect(await db.rows('select v from t')).toEqual([['a'], ['b']]);
  });
});

describe('generated keys', () => {
  it.each([
    ["insert into t (v) values ('b'), ('c'); -- done", ['id'], [[2], [3]], []],
    ["replace into t (v) values ('b') -- done", [], [[2, 2, 'b']], []],
    ["with x(v) as (select 'b') insert into t (v) select v from x returning v", ['ID'], [[2]], [[['b']]]],
    // Node's SQLite is built without this form.
    [`update t set v = 'z' ${expectedClient === 'node:sqlite' ? '' : 'order by id limit 1'}`, ['v'], [['z']], []],
    ["insert into w values ('k')", [], [['k']], []],
    ["insert or ignore into t (v) values ('a')", ['id'], [], []],
  ])('%s', async (sql, keyColumns, keys, own) => {
    const { db } = await open(':memory:');
    await db.run("create table w (k primary key) without rowid; insert into t (v) values ('a')");
    const result = await db.run(sql, [], { keyColumns });
    expect([result.keys.rows, result.count, result.resultSets.map(({ rows }) => rows)]).toEqual([
      keys,
      keys.length,
      own,
    ]);
  });

  it("gives each caller its own insert's id", async () => {
    const { db, connect } = await open(':memory:');
    await db.run('insert into t default values');
    await connect().run('insert into t default values');
    const { resultSets } = await db.run('select last_insert_rowid()');
    expect(resultSets).toMatchObject([{ columns: [{ name: 'last_insert_rowid()' }], rows: [[1]] }]);
  });
});

describe('errors', () => {
  it.each([
    ['insert into e (u) values (?), (?)', UniqueViolationError],
    ['insert into e (u, f) values (?, ?)', ForeignKeyViolationError],
    ['insert into e (u, n) values (?, ? || null)', NotNullViolationError],
    ['insert into e (u, c) values (?, ?)', CheckViolationError],
    ["select json_extract('{}', ?), ?", /bad JSON path/],
    ["select ?, '%?%'", /1 placeholder.*2 value.*inside quotes/],
  ])('%s', async (sql, expected) => {
    const { db } = await open(':memory:');
    await db.run('create table e (u unique, f references t, n not null default 1, c check (c = 1))');
    const failing = db.run(sql, ['secret', 'secret']);
    await expect(failing).rejects.toThrow(expected);
    await expect(failing).rejects.not.toThrow('secret');
  });

  it('explains what SQLite cannot do', async () => {
    const { db } = await open(':memory:');
    await expect(db.run('{call p()}', [], { type: 'CALLABLE' })).rejects.toThrow('no stored procedures');
    const list = (length: number) => db.rows(`select 1 in (${Array(length).fill('?')})`, Array(length).fill(1));
    expect(await list(32_766)).toEqual([[1]]);
    await expect(list(32_767)).rejects.toThrow('at most 32766');
  });
});
