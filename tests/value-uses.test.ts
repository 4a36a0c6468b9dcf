import { readSql, valueUses } from '@tybatis/sql';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { direct } from './support/app.js';
import { freshDataSource, onDatabases } from './support/databases.js';
import { fuzzRuns } from './support/fuzz-runs.js';

const COLUMNS = ['a', 'b', 'c'];
const TABLES = ['t', 'u'];
/** Each keeps its value whole, or marks it with an `!`. */
const CELLS = ['?', '(?)', '(select ?)', 'case when 1 = 1 then ? end', "replace(?, 'v', '!v')", "'fixed'"];

const cells = fc.array(fc.constantFrom(...CELLS), { minLength: 3, maxLength: 3 });
const shapes = fc.record({
  table: fc.constantFrom(...TABLES),
  columns: fc.shuffledSubarray(COLUMNS, { minLength: 3 }),
  rows: fc.tuple(cells, cells),
});

/** Writes in which every value reaches a row. Each table starts with the rows 1 and 2. */
function writes({ table, columns, rows }, key: string): string[] {
  const other = table === 't' ? 'u' : 't';
  const set = (prefix = '', row = rows[0]) => columns.map((column, i) => `${prefix}${column} = ${row[i]}`).join();
  const insert = `insert into ${table} (id, ${columns})`;
  const batch = columns.map((column, i) => `${column} = case id when 1 then ${rows[0][i]} else ${rows[1][i]} end`);
  const common = [
    `${insert} values (3, ${rows[0]}), (4, ${rows[1]})`,
    `${insert} select 3, ${rows[0]} union all select 4, ${rows[1]} from ${other} where id = 1`,
    `update ${table} as x set ${set()} where x.id = 1`,
    `update ${table} set ${batch}`,
  ];
  if (key === 'mysql')
    return [
      ...common,
      `insert into ${table} set id = 3, ${set()}`,
      `${insert} values (3, ${rows[1]}), (1, '', '', '') on duplicate key update ${set()}`,
      `update ${table} x join ${other} y on x.id = y.id set ${set('y.')}, ${set('x.', rows[1])} where x.id = 1`,
    ];
  return [
    ...common,
    `update ${table} set (${columns}) = (${rows[0]}) where id = 1`,
    `${insert} values (3, ${rows[1]}), (1, '', '', '') on conflict (id) do update set ${set()}`,
    `update ${table} set ${set()} from ${other} y where y.id = ${table}.id and y.id = 1`,
  ];
}

onDatabases((database) => {
  it('names the column in which each value lands, and the one by which it is found', async () => {
    const dataSource = await freshDataSource(database);
    onTestFinished(() => dataSource.close());
    const forTables = (sql: string) => direct(dataSource, TABLES.map((table) => sql.replaceAll('#', table)).join(';'));
    await forTables('create table # (id integer primary key, a text, b text, c text)');
    const usesOf = (sql: string) => valueUses(readSql(sql, database.driver.dialect.syntax));
    async function run(sql: string, values: string[]) {
      const connection = await dataSource.acquire('test');
      try {
        const parameters = values.map(() => ({}));
        const { resultSets } = await connection.execute({ id: 'test', sql, values, parameters, type: 'PREPARED' });
        return resultSets[0]?.rows;
      } finally {
        connection.release();
      }
    }

    const tests = fc.constantFrom('# = ?', '? = #', "# in ('', ?)", '# like ?', 'not # <> ?', '# between ? and ?');
    await fc.assert(
      fc.asyncProperty(shapes, fc.nat(6), tests, async (shape, choice, test) => {
        await forTables('delete from #; insert into # (id) values (1), (2)');
        const sql = writes(shape, database.key)[choice];
        const uses = usesOf(sql);
        await run(
          sql,
          uses.map((_, i) => `v${i}`),
        );
        for (const [i, { role, table, column, isDirect }] of uses.entries()) {
          const [name, stored] = [table.name.value, `${isDirect ? '' : '!'}v${i}`];
          const find = `select x.id from t y, ${name} x where y.id = 1 and ${test.replace('#', `x.${column.value}`)}`;
          const compared = usesOf(find);
          expect(role).toBe('written');
          expect(
            await run(
              find,
              compared.map(() => stored),
            ),
          ).toHaveLength(1);
          for (const use of compared)
            expect(use).toMatchObject({
              role: 'compared',
              table: { name: { value: name } },
              column: { value: column.value },
            });
        }
      }),
      fuzzRuns(50),
    );
  });
});
