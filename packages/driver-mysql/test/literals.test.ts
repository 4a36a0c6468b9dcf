import fc from 'fast-check';
import { expect, it } from 'vitest';
import { failureOf } from '../../../tests/support/app.js';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';
import { describeWith } from '../../../tests/support/servers.js';
import { open, statement } from './support.js';

const PETS = `create table pets (name varchar(20), born date, facts json);
  insert into pets values ('Rex', '2020-03-01', '{"legs": 4}'), ('Ada', '2020-08-09', '{}'), ('Tom', '2021-01-01', '{}')`;
const MODES = ['', 'NO_BACKSLASH_ESCAPES', 'ANSI_QUOTES', 'ANSI,NO_BACKSLASH_ESCAPES', 'TRADITIONAL'];
const AWKWARD = ["'", '"', '\\', '`', '?', ';', '-- ', '#', '/*', '*/', '\0', '\n', '\x1a', '%', 'ħ', '縗', 'a', ' '];
const texts = fc.oneof(
  fc.string({ unit: fc.constantFrom(...AWKWARD) }),
  fc.string({ unit: 'binary' }).map((text) => text.replace(/[^\0-\uffff]/gu, 'é')),
);

describeWith('mysql', 'a value where MySQL takes no placeholder', () => {
  it.each(MODES)("stays text in the SQL mode '%s'", async (mode) => {
    const { run, rows } = await open("create table two (a varchar(1)); insert into two values ('x'), ('y')");
    await run(`set sql_mode = '${mode}'`);
    const property = fc.asyncProperty(texts, async (text) => {
      const sql = "select group_concat(a order by a separator ?), '<'?'>', ? from two";
      expect(await rows(sql, [text, text, text])).toEqual([[`x${text}y`, `<${text}>`, text]]);
    });
    await fc.assert(property, fuzzRuns(60));
  });

  it('stays bound where a function does the same', async () => {
    const { rows } = await open(PETS);
    const sent = 'select info from information_schema.processlist where id = connection_id() and "abc" like "%"?"%"';
    const prepares = async () => Number((await rows("show session status like 'Com_stmt_prepare'"))[0][1]);
    expect(await rows(sent, ['b'])).toEqual([[expect.stringContaining('concat(')]]);
    const before = await prepares();
    expect(await rows(sent, ['z'])).toEqual([]);
    expect(await prepares()).toBe(before);
    expect(await rows("select ?'%', ? 'alias', N?", ['a', 'b', 'c'])).toEqual([['a%', 'b', 'c']]);
    expect(await rows("select upper(? '%')", ['a'])).toEqual([['A%']]);
    expect(await rows('select name from pets where born > date ?', ['2020-12-31'])).toEqual([['Tom']]);
    expect(await rows('select name from pets p where p.facts->>? = 4', ['$.legs'])).toEqual([['Rex']]);
  });

  it('works in types, definitions, SHOW and positions', async () => {
    const { run, rows } = await open(PETS);
    expect(await rows('select cast(? as decimal(?, ?))', ['1.239', 5, 2])).toEqual([['1.24']]);
    await run('create table notes (a int) comment ?', ["it's"]);
    expect((await rows('show table status like ?', ['not%']))[0]).toContain("it's");
    await run('create view old as select name from pets where born < ?', [new Date('2020-05-01')]);
    expect(await rows('select * from old')).toEqual([['Rex']]);
    const first = async (position) =>
      (await rows('select name, born from pets order by ? limit ?', [position, 1]))[0][0];
    expect([await first(1), await first(2)]).toEqual(['Ada', 'Rex']);
  });

  it('works in an expression that GROUP BY repeats, also for a cursor and a description', async () => {
    const { connection, run, rows } = await open(PETS);
    await run("set sql_mode = 'ONLY_FULL_GROUP_BY'");
    const sql = 'select left(born, ?) y, count(*) n from pets where name <> ? group by left(born, ?) order by 1';
    expect((await rows(sql, [4, 'Tom', 4])).flat()).toEqual(['2020', 2]);
    const cursor = await connection.openCursor(statement(sql, [4, 'Rex', 4]));
    expect((await cursor.read(5)).rows.flat()).toEqual(['2020', 1, '2021', 1]);
    await cursor.close();
    const { columns } = await connection.describe('select group_concat(name separator ?) names from pets limit ?');
    expect(columns.map(({ name }) => name)).toEqual(['names']);
  });

  it('stays out of errors', async () => {
    const { run } = await open(PETS);
    for (const sql of ['selec ?', 'select 1 from pets where 1 collate ?', 'select group_concat(nope separator ?)']) {
      const error = await failureOf(run(sql, ['hunter2']));
      expect(error.name).toBe('DatabaseError');
      expect(`${error.message} ${error.cause.sql}`).not.toContain('hunter2');
    }
  });

  it('is refused in a session that is not in UTF-8', async () => {
    const { run } = await open(PETS);
    await run('set character_set_client = gbk');
    await expect(run('select group_concat(name separator ?) from pets', ['縗\\'])).rejects.toThrow(/UTF-8/);
  });
});
