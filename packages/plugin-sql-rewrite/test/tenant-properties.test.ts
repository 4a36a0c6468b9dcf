import { TenantInterceptor, withoutTenant, withTenant } from '@tybatis/plugin-sql-rewrite';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { failureOf, sql } from '../../../tests/support/app.js';
import { onDatabases } from '../../../tests/support/databases.js';
import { generator, TABLES } from './random-sql.js';
import { openDatabase } from './support.js';

const value = fc.option(fc.integer({ min: 0, max: 3 }), { freq: 6 });
const data = fc.sample(fc.array(fc.tuple(value, value, fc.constantFrom(1, 2, 3)), { minLength: 8, maxLength: 10 }), {
  seed: 5,
  numRuns: 3,
});

function schemaOf(keep: (tenant: number) => boolean): string {
  const fill = (table: string, i: number) =>
    `create table ${table} (k integer, v integer, tenant_id integer default 1);
     insert into ${table} values ${data[i].filter((row) => keep(row[2])).map((row) => `(${row.map(String)})`)}`;
  return `${TABLES.map(fill).join(';')}; create table s (k integer, v integer); insert into s values (0, 1), (1, 1), (5, 2)`;
}

onDatabases((database) => {
  const parameter = { one: 1, two: 2 };
  const open = async () => ({
    shared: await openDatabase(database, {
      schema: schemaOf(() => true),
      plugins: [new TenantInterceptor({ sharedTables: 's' })],
    }),
    alone: await openDatabase(database, { schema: schemaOf((tenant) => tenant === 1) }),
  });

  it("gives a tenant the answers of a database with only that tenant's rows", async () => {
    const { shared, alone } = await open();
    let answered = 0;
    const property = fc.asyncProperty(fc.gen(), async (random) => {
      const query = generator(random, database).query(2);
      const expected = await alone.rows(query, parameter);
      answered += Number(expected.length > 0);
      expect(await withTenant(1, () => shared.rows(query, parameter)), query).toEqual(expected);
    });
    await fc.assert(property, { seed: 11, numRuns: 300 });
    expect(answered).toBeGreaterThan(150);
  });

  it("writes as in that database, and leaves other tenants' rows untouched", async () => {
    const { shared, alone } = await open();
    const dump = TABLES.map((table) => `select '${table}' as t, k, v, tenant_id from ${table}`).join(' union all ');
    const others = (await sql(shared.factory, dump))
      .filter((row) => row[3] !== 1)
      .map((row) => row.map(String).join('|'));
    /** Runs a write, notes what it left, and undoes it. */
    const outcome = async ({ factory, write, rows }, statement) => {
      const error = await failureOf(
        factory.transaction(async () => {
          const count = await withTenant(1, () => write(statement, parameter));
          throw { count, rows: await withoutTenant(() => rows(dump)) };
        }),
      );
      // Unlike MariaDB, MySQL does not let a subquery read the table that is being written.
      fc.pre(factory !== alone.factory || error.code !== 'ER_UPDATE_TABLE_USED');
      return error instanceof Error ? Promise.reject(new Error(`${statement}: ${error.message}`)) : error;
    };
    const property = fc.asyncProperty(fc.gen(), async (random) => {
      const statement = generator(random, database).write();
      const { count, rows } = await outcome(alone, statement);
      expect(await outcome(shared, statement), statement).toEqual({ count, rows: [...rows, ...others].sort() });
    });
    await fc.assert(property, { seed: 12, numRuns: 150 });
  });
});
