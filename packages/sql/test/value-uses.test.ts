import { mysqlSyntax, postgresSyntax, readSql, sqliteSyntax, valueUses } from '@tybatis/sql';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';

/** `>` is written and `=` is compared; `~` is inside an expression, and `_` is not told. */
function usesOf(sql: string, syntax = postgresSyntax): string {
  return valueUses(readSql(sql, syntax))
    .map(({ role, table, column, isDirect }) => {
      if (role === 'other' || role === 'unknown') return role;
      const place = `${table?.name.value ?? '_'}.${column?.value ?? '_'}`;
      return `${role === 'written' ? '>' : '='}${place}${column && !isDirect ? '~' : ''}`;
    })
    .join(' ');
}

const everywhere = [
  ['insert into t (a, b) values (?, ?), (1, ?), ((?), lower(?))', '>t.a >t.b >t.b >t.a >t.b~'],
  ['insert into t values (?, ?)', '>t._ >t._'],
  ['insert into t (a, b) values (?, ?, ?)', '>t._ >t._ >t._'],
  ['insert into t (a, b) select ?, x + ? from u where y = ? union all select 1, ? as z', '>t.a >t.b~ =u.y >t.b'],
  ['insert into t (a, b, c, d) select ?, u.*, ? from u', '>t.a >t.d'],
  ['insert into t (a, b, c, d) select u.*, ?, v.* from u, v', '>t._'],
  ['insert into t (a) select ? except select ?', '>t.a unknown'],
  ['insert into t (a) select x from (select ? as x) d', 'unknown'],
  ['with w as (select ? as x) insert into t (a) select x from w where x = ?', 'unknown =_._'],
  ['update t as x set a = ?, b = b + ?, c = coalesce(?, c) where x.id = ?', '>t.a >t.b~ >t.c~ =t.id'],
  ['update t set (a, b) = (?, ?), (c, d) = (select ?, y from u where u.id = ?)', '>t.a >t.b >t.c =u.id'],
  ['update t set a = case id when ? then ? when ? then ? else ? end', '=t.id >t.a =t.id >t.a >t.a'],
  [
    'update t set a = case when id = ? and ? then case when b > ? then ? end else -? end',
    '=t.id other =t.b >t.a >t.a~',
  ],
  ['update t set a = 1 + case when id = ? then ? end, b = c = ?', '=t.id >t.a~ =t.c'],
  ['select 1 from t where ? = a or not b <> ? and (? < t.c)', '=t.a =t.b =t.c'],
  ['select 1 from t where a not in (?, ? + 1) and b not between ? and ? and c = ?', '=t.a =t.a~ =t.b =t.b =t.c'],
  ["select 1 from t where a like ? escape ? and b not like concat('%', ?)", '=t.a other =t.b~'],
  ['select 1 from t where (a, b) in ((?, ?), (?, ?)) and (?, ?) > (c, d)', '=t.a =t.b =t.a =t.b =t.c =t.d'],
  ['select 1 from t where lower(a) = ? and a + b = ? and coalesce(a, b) = ?', '=t.a~ =_._ =_._'],
  ['select 1 from t where ? is null or ? between a and b or ? = current_date', 'other =_._ =_._'],
  ['select 1 from t where a is not distinct from ? and a = b = ?', '=t.a unknown'],
  ['select 1 from t join u x on x.a = ? where t.b = ? and c = ?', '=u.a =t.b =_.c'],
  ['select 1 from t where exists (select ? from u where u.a = ? and t.b = ? and c = ?)', 'other =u.a =t.b =_.c'],
  ['select 1 from t x where a in (select ? from u x where x.b = ?)', '=t.a =u.b'],
  ['select 1 from t, (select b as a from u where c = ?) d where d.a = ? and a = ?', '=u.c =_._ =_._'],
  ['with u as (select 1) select 1 from t where a in (select 1 from u where u.b = ?)', '=_._'],
  ['select ?, b as a from t group by b having a > ? order by c = ? limit ? offset ?', 'other =_._ =t.c other other'],
  ['select count(*) filter (where a = ?) from t', '=t.a'],
  ['delete from t where a = ?; update u set b = ? returning ?', '=t.a >u.b other'],
  ['call p(?, ?)', 'unknown unknown'],
  ['merge into t using u on t.a = ? when matched then update set b = ?', 'unknown unknown'],
  ['select 1', ''],
];

const upserts = [
  ['insert into t (a) values (?) on conflict (a) do update set b = ? where excluded.c > ?', '>t.a >t.b =t.c'],
  ['update t set a = ? from u where u.b = ? and c = ?', '>t.a =u.b =_.c'],
  ['update "T" set "a b" = ?', '>T.a b'],
];

describe.each([
  {
    syntax: postgresSyntax,
    own: [
      ...upserts,
      [
        'update t set a.f = ?, b[?] = ?, c = ?::text, d = array[?] where e = any(?)',
        '>t.a~ unknown >t.b~ >t.c~ >t.d~ =t.e~',
      ],
      ['insert into t (a.f, b[1]) values (?, ?)', '>t.a~ >t.b~'],
      ['with w as (update t set a = ? returning ?) select 1 from u x (b) where b = ?', '>t.a unknown =_._'],
      ['update t set a = v.a from (values (?)) v (a)', 'unknown'],
      ['select 1 from t, lateral (select 1 from u where a = ?) d where t.b ~ ?', '=_._ =t.b'],
    ],
  },
  {
    syntax: sqliteSyntax,
    own: [...upserts, ['select b as a from t where a = ? and c is ?', '=_._ =t.c']],
  },
  {
    syntax: mysqlSyntax,
    own: [
      ['insert into t set a = ?, `b` = ? on duplicate key update a = if(c > ?, ?, a)', '>t.a >t.b =t.c >t.a~'],
      ['replace into t (t.a) value (?)', '>t.a'],
      ['update t x join u y on y.id = ? set x.a = ?, y.b = ?, c = ?', '=u.id >t.a >u.b >_.c'],
      ['update d.t, e.t set d.t.a = ?, t.b = ?', '>t.a >_.b'],
      ['delete from t where a = ? && @b = ? limit ?', '=t.a =_._ other'],
      ['select @a := ?', 'unknown'],
    ],
  },
])('in $syntax.name', ({ syntax, own }) => {
  it.each([...everywhere, ...own])('%s', (sql, expected) => {
    expect(usesOf(sql, syntax)).toBe(expected);
  });

  it('gives one use for each placeholder of any text', () => {
    const word = fc.constantFrom(
      ...'? ? ? a t.b ( ) (?) (a,?) , = and not in is between case when then end row . [?] escape'.split(' '),
    );
    const start = fc.constantFrom('select', 'update t set a =', 'delete from t where', 'insert into t (a) select');
    fc.assert(
      fc.property(start, fc.array(word, { maxLength: 9 }), (head, rest) => {
        const structure = readSql([head, ...rest].join(' '), syntax);
        expect(valueUses(structure)).toHaveLength(structure.placeholderCount);
      }),
      fuzzRuns(2000),
    );
  });
});

it('works a structure out once', () => {
  const structure = readSql('update t set a = ?', postgresSyntax);
  expect(valueUses(structure)).toBe(valueUses(structure));
});

it('reads long lists, and leaves what is nested too deep unknown', () => {
  expect(usesOf(`insert into t (a) values ${'(?), '.repeat(20_000)}(?)`)).toBe(`${'>t.a '.repeat(20_000)}>t.a`);
  expect(usesOf(`update t set a = ${'('.repeat(20_000)}?${')'.repeat(20_000)}`)).toBe('unknown');
});
