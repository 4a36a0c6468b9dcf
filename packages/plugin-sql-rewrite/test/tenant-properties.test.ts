import { TenantInterceptor, withoutTenant, withTenant } from '@tybatis/plugin-sql-rewrite';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { failureOf, sql } from '../../../tests/support/app.js';
import { type Database, has, onDatabases } from '../../../tests/support/databases.js';
import { openDatabase } from './support.js';

const TABLES = ['a', 'b', 'c'];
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

/** Writes random SQL. Every source has the columns k and v. */
function generator(random: fc.GeneratorValue, database: Database) {
  const { key } = database;
  let aliases = 0;
  const pick = (...choices) => choices[random(fc.nat, choices.length - 1)]();
  const one = (...texts: string[]) => texts[random(fc.nat, texts.length - 1)];

  const condition = (x: string, depth: number) =>
    pick(
      () => `${x}.v ${one('=', '<', '>=', '<>')} #{${one('one', 'two')}}`,
      () => `${x}.k = 1 or ${x}.v is null`,
      () =>
        depth
          ? `${x}.k ${one('in', 'not in')} (select k from (${query(depth - 1)}) i${aliases++} where k is not null)`
          : '1 = 1',
      () => `${one('', 'not')} exists (select 1 from ${one(...TABLES)} e where e.k = ${x}.k or e.v = 3)`,
      () => `coalesce((select max(v) from ${one(...TABLES)} where k = ${x}.v), 0) > 1`,
    );

  function from(depth: number) {
    const source = () => {
      const alias = `t${aliases++}`;
      return [
        alias,
        `${depth && one('', '', 'x') ? `(${query(depth - 1)})` : one(...TABLES, 's')} ${one('', 'as')} ${alias}`,
      ];
    };
    let [first, text] = source();
    let last = first;
    for (let joins = random(fc.nat, 2), i = 0; i < joins; i++) {
      const [alias, next] = source();
      const type = one('join', 'left join', 'right outer join', key === 'mysql' ? 'left join' : 'full join', ',');
      const extra = type.startsWith('full') ? '' : one('', `or ${alias}.v = 2`, `and ${alias}.v > #{one}`);
      if (type === ',') text += `, ${next}`;
      else text += ` ${type} ${next} ${i === 0 && one('', 'x') ? 'using (k)' : `on ${alias}.k = ${last}.v ${extra}`}`;
      if (type !== ',' && i === 0 && one('', '', 'x')) text = `(${text})`;
      last = alias;
    }
    return { text, first, last };
  }

  function select(depth: number) {
    const { text, first, last } = from(depth);
    const where = one('', 'x') && `where ${condition(one(first, last), depth)}`;
    return pick(
      () => `select ${one('', 'distinct')} ${first}.k, ${last}.v from ${text} ${where}`,
      () =>
        `select ${first}.k, count(${last}.v) as v from ${text} ${where} group by ${first}.k having count(*) < (select count(*) from a)`,
    );
  }

  function query(depth: number): string {
    return pick(
      () => select(depth),
      () => `${select(depth)} ${one('union', 'union all', has(database, 'except') ? 'except' : 'union')} ${select(0)}`,
      () => {
        if (!has(database, 'with')) return select(depth);
        const [name, other] = one('a b', 'b c', 'w a').split(' ');
        return `with ${name} as (select k, v + 1 as v from ${key === 'sqlite' ? 's' : one(name === 'w' ? 'c' : name, other)}) ${select(depth)}`;
      },
    );
  }

  const write = (table = one(...TABLES)) =>
    pick(
      () =>
        `update ${table} set v = (select count(*) from (${query(0)}) q) % 4 ${one('', `where ${condition(table, 1)}`)}`,
      () => `delete from ${table} ${one('', `where ${condition(table, 1)}`)}`,
      () => `insert into ${table} (k, v) ${query(1)}`,
      () => `insert into ${table} (v, k) values (#{two}, (select count(*) from (${query(0)}) q)), (1, null)`,
      () =>
        key === 'mysql'
          ? `update ${table} ${one('', 'left')} join ${one(...TABLES)} o on o.k = ${table}.v set ${table}.k = 7 where o.v is null or o.v > 1`
          : `update ${table} set k = 7 from ${one(...TABLES)} o where o.k = ${table}.v or o.v = 9`,
    );
  return { query, write };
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
