import { isPlainRead, mysqlSyntax, postgresSyntax, singleRowInsert, splitStatements } from '@tybatis/sql';
import { expect, it } from 'vitest';

it('splits statements, but not literals or the body of a routine', () => {
  expect(splitStatements("insert into t values (?, ';');; -- a;\n update t set a = ? ; ", mysqlSyntax)).toEqual([
    { sql: "insert into t values (?, ';')", verb: 'INSERT', placeholders: 1 },
    { sql: ' -- a;\n update t set a = ? ', verb: 'UPDATE', placeholders: 1 },
  ]);
  expect(
    splitStatements('drop procedure p; create procedure p() begin select 1; select 2; end', mysqlSyntax),
  ).toHaveLength(2);
  expect(splitStatements('begin; create function f() as $$ begin a; end $$; commit', postgresSyntax)).toHaveLength(3);
});

it.each([
  ["(select 'update' from t) union select 1;", true],
  ['with a as (select 1) select * from a', true],
  ['select * from t for update', false],
  ['select * from t lock in share mode', false],
  ['with a as (delete from t returning *) select * from a', false],
  ["select nextval('s')", false],
  ['select @a', false],
  ['select 1; select 2', false],
  ['show tables', false],
])('%s is a plain read: %s', (sql, expected) => {
  expect(isPlainRead(sql, mysqlSyntax)).toBe(expected);
});

it('finds the row of a plain insert, and of no other', () => {
  expect(singleRowInsert('insert into t (a, b) values (?, now()); -- c', postgresSyntax)).toEqual({
    head: 'insert into t (a, b) values ',
    row: '(?, now())',
  });
  const others = [
    'insert into t values (?) on conflict do nothing',
    'insert ignore into t values (?)',
    'insert into t values (?), (?)',
    'insert into t values ((select max(a) from t))',
    'insert into t values (next_number())',
    'insert into t select * from (values (?)) v',
  ];
  expect(others.filter((sql) => singleRowInsert(sql, postgresSyntax))).toEqual([]);
});
