import { SqlRefusedError, WriteGuardInterceptor } from '@tybatis/plugin-sql-rewrite';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { has, onDatabases } from '../../../tests/support/databases.js';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';
import { openDatabase } from './support.js';

// Every pair of values is there, so a condition that depends on the row leaves one out.
const ROWS = [1, 2, 3, 4].flatMap((x) => ['a', 'b', 'other'].map((s) => `(${x}, '${s}', 0)`));
const schema = `create table t (x integer, s varchar(9), n integer); insert into t values ${ROWS};
  create table u (x integer, label varchar(9)); insert into u values (1, 'a'), (2, 'b'), (3, 'c'), (4, 'd')`;

onDatabases((database) => {
  const { key } = database;
  const text = key === 'pg' ? '#{text}::text' : '#{text}';
  const id = key === 'pg' ? '#{id}::int' : '#{id}';
  const joined = (...parts: string[]) => (key === 'mysql' ? `concat(${parts})` : `(${parts.join(' || ')})`);
  const searches = [
    `s like ${joined("'%'", text, "'%'")}`,
    `lower(s) like lower(${joined(`trim(${text})`, "'%'")})`,
    `s like ${joined("'%'", `coalesce(${text}, s)`, "'%'")}`,
    `s = coalesce(nullif(${text}, ''), s)`,
    `x = coalesce(${id}, x)`,
    `x between coalesce(${id}, x) and coalesce(${id}, x)`,
    `x = case when ${id} is null then x else ${id} end`,
    `case ${text} when '' then 1 = 1 else s = ${text} end`,
    `(${id} is null or x = ${id})`,
    `(${id} in (0, 1) or x = ${id})`,
    `(${id} not between 2 and 3 or x = 1)`,
    `(${text} = 'a' or x = 2)`,
    `(length(${text}) = 0 or s = ${text})`,
    `(coalesce(${id}, 0) + 1 > 2 or x = 3)`,
    ...{
      pg: [`s ~ ${joined("'^'", text)}`, `position(${text} in s) > 0`, `s ilike concat(${text}, '%')`],
      mysql: [
        `(${text} regexp '^b' or x = 1)`,
        // MariaDB can raise an error for a pattern that is null.
        `s regexp ${joined("'^'", `ifnull(${text}, '')`, "'.*$'")}`,
        `locate(${text}, s) > 0`,
        `x = if(${id} > 1, ${id}, x)`,
      ],
      sqlite: [`s glob ${joined(text, "'*'")}`, `instr(s, ${text}) > 0`, `x is ifnull(${id}, x)`],
    }[key],
  ];
  const open = async () => {
    const opened = await openDatabase(database, { schema, plugins: [new WriteGuardInterceptor()] });
    const outcome = (sql: string, parameter = {}) =>
      opened
        .write(sql, parameter)
        .catch((error) => (error instanceof SqlRefusedError ? 'refused' : Promise.reject(error)));
    return { ...opened, outcome };
  };

  it('refuses a search just when the database would match every row', async () => {
    const { rows, outcome } = await open();
    const search = fc.constantFrom(...searches);
    const condition = fc.oneof(
      search,
      fc.tuple(search, search).map(([a, b]) => `${a} and ${b}`),
      fc.tuple(search, search).map(([a, b]) => `${a} or ${b}`),
      search.map((a) => `not (not (${a}) or 1 = 0)`),
    );
    const parameter = fc.record({ text: fc.constantFrom(null, '', 'a', 'A', 'b'), id: fc.constantFrom(null, 0, 1, 2) });
    const seen = new Set();
    await fc.assert(
      fc.asyncProperty(condition, parameter, async (where, values) => {
        const count = Number(await rows(`select count(*) from t where ${where}`, values));
        const result = await outcome(`update t set n = n + 1 where ${where}`, values);
        expect(result).toBe(count === ROWS.length ? 'refused' : count);
        seen.add(typeof result);
      }),
      fuzzRuns(250),
    );
    expect(seen.size).toBe(2);
  });

  it.runIf(key !== 'sqlite')('knows the regular expressions that any text matches', async () => {
    const { outcome } = await open();
    const write = `update t set n = n + 1 where s ${key === 'pg' ? '~' : 'regexp'} #{pattern}`;
    for (const pattern of ['', '^', '.*', '^.*$', 'z*', 'a|', '^(z|.*)$', '(zz)?'])
      expect(await outcome(write, { pattern }), pattern).toBe('refused');
    // MySQL 5.7, the one server here without WITH, rejects an empty alternative.
    const zOrNothing = has(database, 'with') ? '^(z|)$' : '^(z)?$';
    for (const pattern of ['^$', '^z*$', 'z.*', '[|]', zOrNothing, 'z\\*'])
      expect(await outcome(write, { pattern }), pattern).toBe(0);
  });

  it.runIf(key === 'mysql')('counts an inner join that picks rows of the written table', async () => {
    const { outcome } = await open();
    for (const [join, expected] of [
      ['join u on u.x = t.x and u.x = 2', 3],
      ["join u on (u.x = t.x and label = 'a')", 3],
      ['join u on u.x = t.x join u v on v.x = u.x and v.x < 3', 6],
      ['join (select x from u where x = 1) d on d.x = t.x', 3],
      ['join u on u.x = t.x', 'refused'],
      ['join u on u.x = 2', 'refused'],
      ['join u on u.x = t.x and u.x = coalesce(#{none}, u.x)', 'refused'],
      ['join u on u.x = t.x or u.x = 2', 'refused'],
      ['left join u on u.x = t.x and u.x = 2', 'refused'],
      ['left join (u join u v on v.x = u.x and v.x = 2) on u.x = t.x', 'refused'],
    ])
      expect(await outcome(`update t ${join} set t.n = t.n + 1`), String(join)).toBe(expected);
    expect(await outcome("delete t from t join u on u.x = t.x where u.label like '%'")).toBe('refused');
    expect(await outcome('delete t from t join u on u.x = t.x and u.x = 1')).toBe(3);
  });
});
