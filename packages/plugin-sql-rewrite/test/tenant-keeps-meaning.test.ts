import { SqlRefusedError, TenantInterceptor, withTenant } from '@tybatis/plugin-sql-rewrite';
import { readSql } from '@tybatis/sql';
import { expect, it } from 'vitest';
import { failureOf, sql } from '../../../tests/support/app.js';
import { databases, onDatabases } from '../../../tests/support/databases.js';
import { placeConditions } from '../src/place-conditions.js';
import { openDatabase } from './support.js';

const [MINE, OTHER] = ['a', 'b'].map((digit) => `${digit.repeat(8)}-0000-0000-0000-000000000000`);

// These look only at the text, since a mistake here would crash a MariaDB server.
const rewrite = (text: string) => {
  const structure = readSql(text, databases.mysql.driver.dialect.syntax);
  return structure.splice(placeConditions(structure, (_table, qualifier) => [`${qualifier}.mine`])).sql;
};
const spellings = ['db.books', '`db`.`books`', 'db . /* c */ books', 'db.`books`'];
const joins = [
  (books) => `db.shelves left join ${books} using (shelf)`,
  (books) => `db.shelves natural left outer join ${books}`,
  (books) => `${books} right join db.shelves using (shelf)`,
  (books) => `(${books}, db.lamps) natural right join db.shelves`,
];

it('never hides a table that is named with its schema behind a subquery, on MySQL', () => {
  for (const name of spellings) {
    for (const from of joins.flatMap((join) => [join(name), join('books')])) {
      for (const text of [
        `select ${name}.title from ${from}`,
        `select ${name}.* from ${from}`,
        `select 1 from ${from} where exists (select * from lamps where ${name}.id = 1)`,
        `update ${from} set ${name}.title = ''`,
        `delete ${name} from ${from}`,
      ]) {
        expect(rewrite(text)).toMatch(/books`?\.mine/);
        expect(rewrite(text)).not.toMatch(/\) AS `?books/);
      }
      expect(() => rewrite(`select * from ${from} order by ${name}.id`)).toThrow(SqlRefusedError);
      expect(() => rewrite(`select *, ${name}.* from ${from}`)).toThrow(SqlRefusedError);
    }
  }
  expect(() => rewrite('select * from old.books left join db.books using (id)')).toThrow(SqlRefusedError);
  expect(() => rewrite('select 1 from (select 1 as id) books join db.books using (id)')).toThrow(SqlRefusedError);
});

it('locks the rows of a table that becomes a subquery', () => {
  expect(rewrite('select * from shelves left join books using (shelf) for update')).toContain('books.mine for update)');
});

onDatabases((database) => {
  const { key } = database;
  const owner = `tenant_id ${key === 'pg' ? 'uuid' : 'char(36)'} default '${MINE}'`;
  const own = `
    create table shelves (shelf integer primary key, room varchar(9), ${owner});
    create table books (id integer primary key, shelf integer, title varchar(9) default 'untitled',
      seen timestamp null default current_timestamp, ${owner});
    insert into shelves (shelf, room) values (1, 'hall'), (2, 'attic');
    insert into books (id, shelf, title, seen) values (1, 1, 'Emma', null), (2, 1, 'Kim', null), (3, 7, 'Ulysses', null)`;
  const others = `insert into shelves values (7, 'cellar', '${OTHER}'); insert into books values (50, 2, 'Nana', null, '${OTHER}')`;
  const upsert = (rows, set) => `insert into books (id, title) ${rows} on duplicate key update ${set}`;

  const statements = [
    'select * from shelves left join books using (shelf)',
    'select b.* from shelves natural left join books b',
    'select shelf, title from shelves right join books using (shelf)',
    'select s.room, count(*) as n from books left join shelves s using (shelf) group by s.shelf',
    'insert into books (id) select id + 10 from books union select shelf + 20 from shelves',
    'insert into books (id) select distinct shelf + 10 from books',
    'insert into books (id, tenant_id) select id + 10, tenant_id from books union select 30, tenant_id from shelves order by tenant_id',
    'insert into books (id, tenant_id) select max(id) + 10, tenant_id from books group by 2',
    ...(key === 'mysql'
      ? [
          'update shelves left join books b using (shelf) set b.title = room',
          'delete b from shelves natural left join books b',
          'delete shelves from shelves left join books using (shelf) where id is null',
          upsert("values (1, 'x')", 'title = DEFAULT, seen = default, shelf = default, tenant_id = default'),
          upsert('select books.id + 1, room from books left join shelves using (shelf)', 'title = room'),
          upsert('select books.shelf, books.room from shelves books', 'title = values(title)'),
          upsert("select id, 'x' from books where id in (select max(books.id) from books)", 'title = default'),
        ]
      : [
          'select SCHEMA.books.title, room from SCHEMA.shelves full join SCHEMA.books using (shelf)',
          `select room, b.${key === 'pg' ? 'ctid is null' : 'rowid'} as x from shelves left join books b using (shelf)`,
          'select * from shelves natural full join books',
          'select g.room, g.title from (shelves join books using (shelf)) g',
        ]),
    ...(key === 'pg'
      ? [
          'select *, b.tableoid is null as x from shelves s left join books b using (shelf) for update of s',
          'insert into books (id) values (11), (12) order by 1 limit 1',
          'insert into books (id) (select 11 except select id from books) on conflict (id) do update set title = default',
          "insert into books (id, seen) select distinct on (shelf) shelf + 10, '2020-01-01' from books",
        ]
      : []),
  ];

  it('keeps the meaning of joins with no ON, and of inserts from any query', async () => {
    const alone = await openDatabase(database, { schema: own });
    const shared = await openDatabase(database, { schema: `${own}; ${others}`, plugins: [new TenantInterceptor()] });
    const schemaName = { sqlite: "'main'", pg: 'current_schema()', mysql: 'database()' }[key];
    const outcome = async ({ factory, rows, write }, template) => {
      const text = template.replaceAll('SCHEMA', (await sql(factory, `select ${schemaName}`))[0][0]);
      return failureOf(
        factory.transaction(() =>
          withTenant(MINE, async () => {
            throw [
              await (text.startsWith('select') ? rows(text) : write(text)),
              await rows('select id, shelf, title, seen is null as unseen, tenant_id from books'),
              await rows('select * from shelves'),
            ];
          }),
        ),
      );
    };
    for (const text of statements) {
      const expected = await outcome(alone, text);
      expect(expected, text).toBeInstanceOf(Array);
      expect(await outcome(shared, text), text).toEqual(expected);
    }
    if (key !== 'mysql') return;
    await withTenant(MINE, () => shared.write(upsert("select 50, 'x' from books", 'title = default, seen = default')));
    expect(await sql(shared.factory, 'select title, seen from books where id = 50')).toEqual([['Nana', null]]);
  });
});
