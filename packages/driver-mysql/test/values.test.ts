import { ConfigurationError, ParameterError, TypeConversionError } from '@tybatis/core';
import { createPool } from 'mysql2';
import { expect, it, onTestFinished } from 'vitest';
import { failureOf } from '../../../tests/support/app.js';
import { describeWith } from '../../../tests/support/servers.js';
import { connect, databaseWith, open } from './support.js';

const TABLE = `create table t (b bigint, u bigint unsigned, d decimal(30,2), f float, x double, bt bit(1), ti tinyint(1),
  j json, dt datetime(3), da date, tm time, bin blob, s varchar(20))`;
const [BIG, HUGE] = [-(2n ** 53n) - 1n, 2n ** 64n - 1n];
const WRITTEN = [
  BIG,
  HUGE,
  '12345678901234567890.10',
  0.1,
  1.2345678901234567e-30,
  true,
  2,
  [1, { a: 2 }],
  new Date('2024-02-29T13:05:00.120Z'),
  '2024-02-29',
  '13:05:00',
  Buffer.from([0, 255]),
  "😀'\\?",
];
// MySQL respaces JSON, and MariaDB keeps its text.
const READ = WRITTEN.with(7, expect.stringMatching(/^\[1, ?\{"a": ?2\}\]$/)).with(8, '2024-02-29 13:05:00.120');
const INSERT = `insert into t values (${WRITTEN.map(() => '?')})`;

describeWith('mysql', 'MySQL values', () => {
  it.each(['PREPARED', 'STATEMENT'])('round-trips every type, read as %s', async (type) => {
    const { run, rows } = await open(TABLE);
    await run(INSERT, WRITTEN);
    const { resultSets, count } = await run('select * from t', [], { type });
    expect([resultSets[0].rows, count]).toEqual([[READ], 0]);
    expect(resultSets[0].columns.map((column) => column.type).join(' ')).toBe(
      'bigint bigint decimal float float boolean integer json timestamp date time binary text',
    );
    const numbers = 'select max(bt), min(bt), 9007199254740991, 9007199254740994, 1000000000000000000 from t';
    await run('insert into t (bt) values (0)');
    expect(await rows(numbers, [], { type })).toEqual([[true, false, 2 ** 53 - 1, 2n ** 53n + 2n, 10n ** 18n]]);
  });

  it('keeps arithmetic exact, and binds LIMIT', async () => {
    const { run, rows } = await open(TABLE);
    await run(INSERT, WRITTEN);
    const parameters = [{}, {}, { jdbcType: 'DECIMAL' }];
    expect(await rows('select b + ?, u - ?, d + ? from t limit ?', [-2, 1n, '0.01', 1], { parameters })).toEqual([
      // MySQL 8 gives a bound decimal the widest scale.
      [BIG - 2n, HUGE - 1n, expect.stringMatching(/^12345678901234567890\.110*$/)],
    ]);
  });

  it('compares exactly, on later runs too', async () => {
    const { rows } = await open(`create table c (id bigint, d decimal(30,20));
      insert into c values (${2n ** 53n + 1n}, 0.99999999999999999999)`);
    const cases = [
      ['d >= ?', 1, 0],
      ['d in (?)', 1, 0],
      ['id > ?', 1, 1],
      [`id = ? + ${2n ** 53n - 1n}`, 1, 0],
      ['id = ?', 2n ** 53n, 0],
    ];
    for (const [test, value, count] of [...cases, ...cases]) {
      expect(await rows(`select * from c where ${test}`, [value]), test).toHaveLength(count);
    }
  });

  it('never interpolates, and refuses what it cannot bind', async () => {
    const { rows } = await open();
    expect(await rows("select ?, ?, '?' /* ? */", [{ toSqlString: () => 'x', a: 1 }, undefined])).toEqual([
      ['{"a":1}', null, '?'],
    ]);
    for (const value of [Number.NaN, new Date(Number.NaN), () => {}]) {
      await expect(rows('select ?', [value])).rejects.toThrow(ParameterError);
    }
    await expect(rows("select '%?%'", ['a'])).rejects.toThrow(/0 placeholder\(s\) for 1 value/);
    await expect(rows('select ??, ?', ['a'])).rejects.toThrow(ParameterError);
  });

  it('refuses a string that NO_BACKSLASH_ESCAPES would end elsewhere', async () => {
    const { run, rows } = await open();
    expect(await rows("select 'a\\'b'")).toEqual([["a'b"]]);
    await run("set sql_mode = 'NO_BACKSLASH_ESCAPES'");
    await expect(rows("select 'a\\'b'")).rejects.toThrow(/NO_BACKSLASH_ESCAPES/);
    expect(await rows('select ?', ["\\'"])).toEqual([["\\'"]]);
  });

  it('reads zero dates as zeroDateTimeBehavior says', async () => {
    const { url, rows } = await open(
      "set sql_mode = ''; create table z (d date, t datetime); insert into z values (0, 0)",
    );
    const read = async (how) => (await connect({ url: `${url}?zeroDateTimeBehavior=${how}` })).rows('select * from z');
    expect(await rows('select * from z')).toEqual([[null, null]]);
    expect(await read('round')).toEqual([['0001-01-01', '0001-01-01 00:00:00']]);
    await expect(read('EXCEPTION')).rejects.toThrow(TypeConversionError);
  });

  it.each(['UTC', 'GMT%2B8', 'Asia/Kolkata', 'Europe/Paris'])('agrees with Dates in %s', async (zone) => {
    const url = await databaseWith('create table z (ts timestamp null, dt datetime)');
    const { source, run, rows } = await connect({ url: `jdbc:${url}?useUnicode=true&serverTimezone=${zone}` });
    for (const date of [new Date('2024-01-15T12:00:00Z'), new Date('2024-07-15T12:00:00Z')]) {
      await run('delete from z');
      await run('insert into z values (?, ?)', [date, date]);
      const [[ts, dt, seconds, now, epoch]] = await rows(
        'select ts, dt, unix_timestamp(ts), now(), unix_timestamp() from z',
      );
      expect([ts, dt].map((text) => source.timeZone.parse(text))).toEqual([date, date]);
      expect([seconds * 1000, epoch * 1000]).toEqual([date.getTime(), source.timeZone.parse(now).getTime()]);
    }
  });

  it('never stores a TIMESTAMP an hour off where the server lacks the zone', async () => {
    const { run, rows } = await open('create table z (ts timestamp null); create table y (dt datetime)', {
      timeZone: 'Europe/Paris',
    });
    const dates = [new Date('2024-01-15T12:00:00Z'), new Date('2024-07-15T12:00:00Z')];
    expect((await run('insert into y values (?), (?)', dates)).count).toBe(2);
    const [[known]] = await rows("select convert_tz(now(), 'Europe/Paris', '+00:00')");
    if (known) expect((await run('insert into z values (?), (?)', dates)).count).toBe(2);
    else expect(await failureOf(run('insert into z values (?), (?)', dates))).toBeInstanceOf(ConfigurationError);
  });

  it('keeps columns until ALTER TABLE changes them', async () => {
    const { run } = await open('create table a (id int, v int); insert into a values (1, 2)');
    const read = async () => (await run('select * from a where id = ?', [1])).resultSets[0];
    expect((await read()).columns).toBe((await read()).columns);
    await run('alter table a add w int default 3, change v name varchar(5)');
    expect((await read()).rows).toEqual([[1, '2', 3]]);
    expect((await read()).columns[1]).toEqual({ name: 'name', type: 'text' });
  });

  it('bounds prepared statements, and runs those that cannot be prepared', async () => {
    const { run, rows } = await open();
    for (let n = 1; n <= 600; n++) await run(`select 1 in (${Array(n).fill('?')})`, Array(n).fill('1'));
    const status = Object.fromEntries(await rows("show session status like 'Com_stmt_%'"));
    expect(status.Com_stmt_prepare - status.Com_stmt_close).toBeLessThanOrEqual(256);
    await run("prepare p from 'select 7'");
    expect(await rows('execute p')).toEqual([[7]]);
  });

  it.each(['callback', 'promise'])(
    "reads the same through the user's %s pool, and leaves it as it was",
    async (kind) => {
      const pool = createPool({
        uri: await databaseWith(TABLE),
        connectionLimit: 1,
        charset: 'latin1',
        flags: ['-FOUND_ROWS'],
        nestTables: true,
        decimalNumbers: true,
        namedPlaceholders: true,
        typeCast: (field, next) => (field.type === 'TINY' ? `cast ${next()}` : next()),
      });
      onTestFinished(() => pool.promise().end());
      const sql = "select connection_id(), @@time_zone, @@character_set_client, 'é', 1.5";
      const state = async () => (await pool.promise().query({ sql, disableEval: true }))[0];
      const before = await state();
      const { connection, run, rows } = await connect({ pool: kind === 'promise' ? pool.promise() : pool });
      await run(INSERT, WRITTEN);
      expect(await rows('select * from t')).toEqual([READ]);
      expect((await run('update t set ti = 2')).count).toBe(1);
      await expect(run('select sleep(10)', [], { timeout: 0.05 })).rejects.toThrow(/timeout/);
      connection.release();
      expect(await state()).toEqual(before);
    },
  );
});
