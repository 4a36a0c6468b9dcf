import { init, parse } from '@guanmingchiu/sqlparser-ts';
import { mysqlSyntax, postgresSyntax, readSql, sqliteSyntax } from '@tybatis/sql';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';

const syntaxes = { pg: postgresSyntax, mysql: mysqlSyntax, sqlite: sqliteSyntax };

function read(sql, dialect = 'pg') {
  const structure = readSql(sql, syntaxes[dialect]);
  expect(structure.problem).toBeUndefined();
  return structure;
}
/** Sorted, with a ! after each that may be written. */
const tablesOf = (sql, dialect) =>
  read(sql, dialect)
    .tables.map(({ name, isTarget }) => name.value + (isTarget ? '!' : ''))
    .sort()
    .join(' ');

describe('tables', () => {
  it.each([
    [
      'pg',
      'select (select 1 from a), array(table b) from c join d on exists (select from e) where x in ((select 1 from f), 2) group by (select 1 from g) having 1 = any (select 1 from h) window w as (order by (select 1 from i)) order by (select 1 from j) limit (select 1 from k)',
      'a b c d e f g h i j k',
    ],
    [
      'pg',
      'select extract(day from x), y is not distinct from z, 1 as from, 2 as as from only s.a, lateral (select * from b) l, unnest((select v from c)) u',
      'a b c',
    ],
    ['pg', '((select 1 from a) union table b) except values ((select 1 from c))', 'a b c'],
    ['pg', 'select * from lock join b on conflict = 1; select 1 from c', 'b c lock'],
    ['pg', 'with a as (select * from a, b), b as (select * from a) select * from b, s.b, "A"', 'A a b b'],
    ['pg', 'with recursive a as (select * from b), b as not materialized (select * from c) select * from A', 'c'],
    ['pg', 'select * from (with a as (select 1) select * from a) x, a', 'a'],
    ['pg', 'with a as (delete from b using c returning *) update a set x = 1 from d', 'a! b! c d'],
    ['pg', 'merge into a using b on a.x = b.x when matched then update set y = (select 1 from c)', 'a! b c'],
    ['pg', 'truncate a, only b cascade', 'a! b!'],
    ['sqlite', 'with a as (select * from b), b as (select 1) select * from a, c indexed by i', 'c'],
    ['sqlite', "select :from from 'a', [b] where x in c and y not in json_each(z)", 'a b c'],
    [
      'sqlite',
      'insert or replace into a select * from b where true on conflict (x) do update set y = (select 1 from c)',
      'a! b c',
    ],
    ['mysql', 'select 1e1from a union select \\Nfrom b union select @as from c', 'a b c'],
    ['mysql', 'select a.from, order.id, offset from a force index for join (i), lateral x, dual', 'a lateral'],
    ['mysql', 'update quick q join b using (x) set q.y = 1', 'b! quick!'],
    ['mysql', 'delete quick x, y.* from a x left join b y on x.i = y.i', 'a! b!'],
    ['mysql', 'delete from x using a x, b', 'a! b!'],
    [
      'mysql',
      'insert ignore a select * from b join c on duplicate key update x = values(x) + (select 1 from d)',
      'a! b c d',
    ],
  ])('%s: %s', (dialect, sql, tables) => expect(tablesOf(sql, dialect)).toBe(tables));

  it.each([
    ['mysql', 'select * from .t'],
    ['mysql', 'select * from.`t`'],
    ['mysql', 'select * from a join .t'],
    ['mysql', 'select 1 /*! from t */'],
    ['mysql', 'select 1.efrom t'],
    ['sqlite', 'select * \ufefffrom t'],
    ['sqlite', 'select * from t --\0\n where a'],
    ['pg', "select E'a'\n'\\'', x from t --'"],
    ['pg', 'select * into u from t'],
    ['pg', 'select (1 from t'],
    ['pg', 'select 1 for update wait'],
    ['pg', 'drop table t'],
  ])('%s: has a problem with %j', (dialect, sql) => {
    expect(readSql(sql, syntaxes[dialect])).toMatchObject({
      problem: expect.stringMatching(/at character \d+$/),
      tables: [],
    });
  });

  it('are those that another parser finds', async () => {
    await init();
    const table = fc.constantFrom('a', 'b', 'c', 'd', 'e');
    const shaped = (shapes, ...parts) =>
      fc.tuple(fc.constantFrom(...shapes), ...parts).map(([shape, ...texts]) => shape.replace(/\d/g, (i) => texts[i]));
    const queryOf = (depth) => {
      if (depth === 0) return table.map((name) => `select x from ${name}`);
      const query = queryOf(depth - 1);
      const value = shaped(['x', '(0)', 'exists (0)', 'x in (0)', 'f(x, (0))', 'x = (0)'], query);
      const source = shaped(
        ['0', '0 t', '(1) t', '0 left join (1) t on 2', '(0 cross join (1) t)', '0, (1) t'],
        table,
        query,
        value,
      );
      return shaped(
        ['select 0 from 1 where 2', 'select x from 1 group by 0 having 2', 'select 0 union select x from 1 order by 2'],
        value,
        source,
        value,
      );
    };
    const named = (node) =>
      node && typeof node === 'object'
        ? [...(node.Table?.name ?? []).map((part) => part.Identifier.value), ...Object.values(node).flatMap(named)]
        : [];
    fc.assert(
      fc.property(queryOf(2), (sql) => {
        const expected = named(parse(sql, 'postgresql')).sort().join(' ');
        for (const dialect of Object.keys(syntaxes)) expect(tablesOf(sql, dialect)).toBe(expected);
      }),
      fuzzRuns(200),
    );
  });
});

describe('nodes', () => {
  const shape = (source) =>
    source.kind === 'join' ? `(${shape(source.left)} ${source.type} ${shape(source.right)})` : source.name.value;

  it.each([
    ['pg', 'a, b right join c on x', '(a inner (b right c))'],
    ['sqlite', 'a, b right join c on x', '((a inner b) right c)'],
    ['pg', 'a left join b join c on x on y', '(a left (b inner c))'],
    ['pg', 'a natural full outer join b cross join c', '((a full b) inner c)'],
    ['mysql', 'a join b left join c on left(x, 1) = y straight_join d', '(((a inner b) left c) inner d)'],
  ])('%s joins %s', (dialect, from, expected) => {
    expect(shape(read(`select * from ${from}`, dialect).selects[0].from)).toBe(expected);
  });

  it('spans each clause', () => {
    const structure = read(
      'select distinct on (a) a from t /* c */ where b group by c, d having e order by f desc limit all offset 2 for update skip locked -- end',
    );
    const [{ distinct, where, groupBy, having }] = structure.selects;
    const [{ orderBy, limit, locking }] = structure.statements;
    expect(
      [distinct, where.body, groupBy, having, orderBy, limit, locking].map((span) => structure.textOf(span)),
    ).toEqual([
      'distinct on (a)',
      'b',
      'group by c, d',
      'having e',
      'order by f desc',
      'limit all offset 2',
      'for update skip locked',
    ]);
  });

  it('ends a condition at RETURNING, and reads upserts', () => {
    const structure = read(
      'insert into t (a, b) values (1, 2) on conflict (a) where b do update set (a, b) = (3, 4) where c < d::time with time zone returning a',
    );
    const [{ columns, upserts, returning }] = structure.writes;
    expect(
      [columns, upserts[0].assignments[0].value, upserts[0].where.body, returning].map((span) =>
        structure.textOf(span),
      ),
    ).toEqual(['(a, b)', '(3, 4)', 'c < d::time with time zone', 'returning a']);
  });

  it.each([
    ['a b', 'b'],
    ['a as `x``y`', 'x`y'],
    ["count(*) 'n'", 'n'],
    ['case when a then b end c', 'c'],
    ['zone z', 'z'],
    ['d + interval 1 day day', 'day'],
    ['d + interval n + 1 day', undefined],
    ['a is null', undefined],
    ['a div b', undefined],
    ["date '2024-02-29'", undefined],
    ['sum(a) over w', undefined],
    ['t.*', undefined],
  ])('finds the alias of %s', (item, alias) => {
    expect(read(`select ${item} from t`, 'mysql').selects[0].items[0].alias?.value).toBe(alias);
  });
});

describe('editing', () => {
  it('moves values with their placeholders', () => {
    const structure = read("select ?, '?' from t where a = ? order by ?");
    const { where } = structure.selects[0];
    expect(
      structure.splice([{ ...where.body, parts: [{ value: 7 }, ' and ', where.body, ' and ', where.body] }]),
    ).toEqual({
      sql: "select ?, '?' from t where ? and a = ? and a = ? order by ?",
      sources: [0, { value: 7 }, 1, 1, 2],
    });
    expect(() =>
      structure.splice([
        { ...where, parts: [] },
        { ...where.body, parts: [] },
      ]),
    ).toThrow(/overlap/);
  });

  it('copies a name as text, and keeps pieces apart', () => {
    const structure = read('select 1 from é -- note');
    expect(structure.compose(['table', structure.tables[0].name])).toEqual({ sql: 'table é', sources: [] });
    expect(structure.compose([{ start: 0, end: structure.sql.length }, 'limit 1']).sql).toBe(
      'select 1 from é -- note\nlimit 1',
    );
  });
});

describe('any text', () => {
  const many = (text) => text.repeat(10_000);

  it('may be long', () => {
    expect(read(`select * from t${many(' left join t on a')}`).tables).toHaveLength(10_001);
    expect(read(`table t${many(' union select 1 from t')}`).tables).toHaveLength(10_001);
    expect(read(`insert into t values (?)${many(', (?)')}`).writes[0].query.terms[0].rows).toHaveLength(10_001);
    expect(read(`select ${many('(1 + ')}(table t)${many(')')}`).tables).toHaveLength(1);
  });

  it.each([
    ['(', ')'],
    ['(select ', ')'],
    ['(with a as ', ' select 1)'],
    ['t join ', ' on a'],
  ])('is refused when %s nests too deep', (open, close) => {
    expect(readSql(`select * from ${many(open)}(select 1)${many(close)}`, postgresSyntax).problem).toMatch(
      /nest more than/,
    );
  });

  it('gives a structure, whose spans lie in the text', () => {
    const words =
      "select from where with recursive as t u ( ) , . ; ? * ' join left on using union values insert into update set delete table in for wait order by limit conflict do 1e1 \\N @ --".split(
        ' ',
      );
    const start = fc.constantFrom('', 'select ', 'select * from t ', 'update t set a = ', 'insert into t ');
    const rest = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.array(fc.constantFrom(...words)).map((list) => list.join(' ')),
    );
    fc.assert(
      fc.property(start, rest, fc.constantFrom(...Object.values(syntaxes)), (head, tail, syntax) => {
        const structure = readSql(head + tail, syntax);
        for (const { start, end } of [...structure.statements, ...structure.tables, ...structure.selects])
          expect(start < end && end <= structure.sql.length).toBe(true);
        expect(structure.splice([]).sql).toBe(head + tail);
      }),
      fuzzRuns(5000),
    );
  });
});
