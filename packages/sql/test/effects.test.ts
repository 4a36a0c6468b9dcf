import { mysqlSyntax, postgresSyntax, sqlClassifier, sqliteSyntax } from '@tybatis/sql';
import { describe, expect, it } from 'vitest';

const classifiers = {
  pg: sqlClassifier(postgresSyntax, ['Tax', 'util.slug']),
  mysql: sqlClassifier(mysqlSyntax),
  sqlite: sqlClassifier(sqliteSyntax),
};

function kindOf(database, sql) {
  const { isPure, isRead, needsConnection, setsConnection, writesOthers, holds } = classifiers[database](sql);
  if (isRead) return isPure ? 'pure' : needsConnection ? 'own' : 'changing';
  return setsConnection ? 'sets' : writesOthers ? 'unknown' : holds ? 'holds' : 'acts';
}

describe.each([
  [
    'pure',
    ['pg', "select coalesce(max(lower(a)), ''), count(*) filter (where b in (1)) from t"],
    [
      'pg',
      'with x (n) as (select a from t), y (m) as materialized (select 1) select cast(n as numeric(9, 2)) from x, (values (1)) v (z)',
    ],
    ['pg', 'select tax(a), util.slug(b), pg_catalog.lower(c)::varchar(9) from t, unnest(d) u (e);'],
    ['mysql', 'select ifnull(a, 0), unix_timestamp(b) from t force index (i) where match (c) against (?)'],
    ['sqlite', "select date(a), strftime('%Y', a) from docs(?)"],
  ],
  [
    'changing',
    ['pg', 'select 1'],
    ['pg', 'select * from t where a < now()'],
    ['pg', "select * from t where a < 'today'::date"],
    ['pg', 'select current_user from t'],
    ['pg', 'select * from t tablesample bernoulli (1)'],
    ['pg', 'select * from pg_stat_activity'],
    ['mysql', 'select unix_timestamp() from t'],
    ['mysql', 'select * from information_schema.processlist'],
    ['sqlite', "select strftime('%s') from t"],
    ['sqlite', 'select a from t; select b from t'],
  ],
  [
    'own',
    ['pg', "select current_setting('x') from t"],
    ['mysql', 'select @a from t'],
    ['mysql', 'show tables'],
    ['sqlite', 'pragma table_info(t)'],
  ],
  [
    'acts',
    ['pg', "select nextval('s')"],
    ['pg', "set lock_timeout = '1s'"],
    ['mysql', 'select next value for s'],
    ['mysql', 'set @a = 1, @@session.foreign_key_checks = 0'],
    ['sqlite', 'pragma foreign_keys = on'],
  ],
  [
    'holds',
    ['pg', 'select * from (select a from t for no key update) s'],
    ['pg', "select set_config('app.user', ?, true)"],
    ['pg', 'set local role reader'],
    ['pg', 'with d as (delete from t returning a) select * from d'],
    ['mysql', "select get_lock('a', 1)"],
    ['mysql', 'select a from t lock in share mode'],
  ],
  [
    'sets',
    ['pg', 'set search_path = a, b'],
    ['pg', "select set_config('app.user', ?, false)"],
    ['mysql', "set @a = 1, time_zone = '+02:00'"],
    ['mysql', 'use other'],
    ['sqlite', 'pragma case_sensitive_like = 1'],
  ],
  [
    'unknown',
    ['pg', 'select mine(a) from t'],
    ['pg', 'select other.lower(a) from t'],
    ['pg', 'select distinct on (a) "Mine"(b) from t'],
    ['pg', 'select * from mine(1) as (a int)'],
    ['pg', 'select * into u from t'],
    ['pg', 'explain analyze delete from t'],
    ['mysql', 'call p()'],
    ['mysql', 'select /*! mine(), */ a from t'],
    ['sqlite', 'drop table t'],
  ],
])('%s', (kind, ...texts) => {
  it.each(texts)('on %s: %s', (database, sql) => expect(kindOf(database, sql)).toBe(kind));
});

it('finds the tables of each statement of a text', () => {
  expect(
    classifiers.pg(
      'set local jit = off; insert into a (x) select x from b /* @tables c, d */; create temp table e (x int)',
    ),
  ).toMatchObject({
    writes: ['a'],
    reads: ['a', 'b'],
    declared: ['c', 'd'],
    temporary: ['e'],
  });
});

it.each([
  ['pg', 'create table a (x int); delete from b', false, true],
  ['pg', 'delete from b; vacuum b', false, false],
  ['pg', 'delete from b; create index concurrently i on b (x)', false, false],
  ['pg', 'delete from b; commit', true, false],
  ['mysql', 'delete from b; truncate a', true, false],
  ['mysql', 'create table a (x int)', true, true],
  ['mysql', 'call p()', true, false],
])('knows where %s may commit: %s', (database, sql, mayCommit, isAtomic) => {
  expect(classifiers[database](sql)).toMatchObject({ mayCommit, isAtomic });
});
