import { ResultSetHandler, Signature } from '@tybatis/core';
import TelemetryInterceptor from '@tybatis/plugin-otel';
import PaginationInterceptor, { selectPage } from '@tybatis/plugin-pagination';
import {
  RowFilterInterceptor,
  SqlRefusedError,
  TableRenameInterceptor,
  TenantInterceptor,
  WriteGuardInterceptor,
  withTenant,
} from '@tybatis/plugin-sql-rewrite';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { generator, TABLES } from '../packages/plugin-sql-rewrite/test/random-sql.js';
import { direct, failureOf, openApp } from './support/app.js';
import { freshDataSource, onDatabases } from './support/databases.js';
import { fuzzRuns } from './support/fuzz-runs.js';

const textOf = (row): string => `${row?.k ?? null}|${row?.v ?? null}`;
const exemptStatements = 'any.dump';
const PLUGINS = {
  tenant: () => new TenantInterceptor({ sharedTables: 's', exemptStatements }),
  rowFilter: () =>
    new RowFilterInterceptor({
      exemptStatements,
      condition: ({ name, qualifier }) => (name === 's' ? undefined : { sql: `${qualifier}.gone = ?`, values: [0] }),
    }),
  rename: () => new TableRenameInterceptor({ prefix: 'p_' }),
  guard: () => new WriteGuardInterceptor(),
  pagination: () => new PaginationInterceptor(),
  telemetry: () => new TelemetryInterceptor(),
  reshape: () => ({
    signatures: [Signature({ type: ResultSetHandler, method: 'handleResultSets' })],
    intercept: async (invocation) => (await invocation.proceed()).map((row) => ({ wrapped: row })),
  }),
};
const names = Object.keys(PLUGINS);
const stacks = [
  names,
  names.toReversed(),
  ...fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), fuzzRuns(1)),
  ...fc.sample(fc.shuffledSubarray(names, { minLength: 2, maxLength: 5 }), fuzzRuns(5)),
];

const value = fc.option(fc.integer({ min: 0, max: 3 }), { freq: 6 });
const drawn = fc.record({ k: value, v: value, tenant: fc.constantFrom(1, 1, 2), gone: fc.constantFrom(0, 0, 1) });
const data = TABLES.flatMap((table, seed) => fc.sample(drawn, { seed, numRuns: 10 }).map((row) => ({ table, ...row })));

function schemaOf(rows: typeof data, prefix: string): string {
  const columns = 'k integer, v integer, tenant_id integer default 1, gone integer default 0';
  return [
    ...TABLES.map((table) => `create table ${prefix}${table} (${columns})`),
    `create table ${prefix}s (k integer, v integer)`,
    `insert into ${prefix}s values (0, 1), (1, 1), (5, 2)`,
    ...TABLES.map((table) => {
      const own = rows.filter((row) => row.table === table);
      return `insert into ${prefix}${table} values ${own.map(({ k, v, tenant, gone }) => `(${k}, ${v}, ${tenant}, ${gone})`)}`;
    }),
  ].join(';');
}

const dump = TABLES.map((table) => `select '${table}' as t, k, v, tenant_id, gone from ${table}`).join(' union all ');
const mapper = {
  namespace: 'any',
  statements: [
    { id: 'select', kind: 'select', sql: ({ sql }) => sql },
    { id: 'write', kind: 'update', sql: ({ sql }) => sql },
    { id: 'dump', kind: 'select', sql: dump },
  ],
};
const given = (sql: string) => ({ sql, one: 1, two: 2 });

onDatabases((database) => {
  async function open(rows, stack: string[]) {
    const dataSource = await freshDataSource(database, database.key === 'pg' ? { options: '-c jit=off' } : {});
    await direct(dataSource, schemaOf(rows, stack.includes('rename') ? 'p_' : ''));
    const factory = await openApp({ dataSource, mappers: [mapper], plugins: stack.map((name) => PLUGINS[name]()) });
    const unwrap = (rows) => (stack.includes('reshape') ? rows.map(({ wrapped }) => wrapped) : rows);
    return {
      all: async (sql) => unwrap(await factory.selectList('any.select', given(sql))).map(textOf),
      async page(sql, request) {
        const { items, total } = await selectPage(factory, 'any.select', given(sql), request);
        return { items: unwrap(items).map(textOf), total };
      },
      /** Runs a write, notes what it left, and undoes it. */
      write: (sql) =>
        failureOf(
          factory.transaction(async () => {
            const count = await factory.update('any.write', given(sql));
            const left = unwrap(await factory.selectList('any.dump'));
            throw { count, rows: left.map((row) => `${row.t}|${textOf(row)}|${row.tenant_id}|${row.gone}`).sort() };
          }),
        ),
    };
  }

  it.each(stacks.map((stack, i) => [stack.join(', '), stack, i] as const))(
    'answers as a database of the visible rows does, under %s',
    async (_title, stack, i) => {
      const isVisible = ({ tenant, gone }) =>
        (tenant === 1 || !stack.includes('tenant')) && (gone === 0 || !stack.includes('rowFilter'));
      const hidden = data
        .filter((row) => !isVisible(row))
        .map((row) => `${row.table}|${textOf(row)}|${row.tenant}|${row.gone}`);
      const [plain, stacked] = [await open(data.filter(isVisible), []), await open(data, stack)];
      const runs = (count) => ({ ...fuzzRuns(count), seed: fuzzRuns(count).seed + i, endOnFailure: true });
      const request = fc.record({ page: fc.integer({ min: 1, max: 3 }), size: fc.integer({ min: 1, max: 4 }) });
      let [answered, written] = [0, 0];

      const reads = fc.asyncProperty(fc.gen(), request, async (random, { page, size }) => {
        const sql = `${generator(random, database).query(1)} order by 1, 2`;
        const expected = await plain.all(sql);
        answered += Number(expected.length > 0);
        expect(await stacked.all(sql), sql).toEqual(expected);
        expect(await stacked.page(sql, { page, size }), sql).toEqual({
          items: expected.slice((page - 1) * size, page * size),
          total: expected.length,
        });
      });
      const writes = fc.asyncProperty(fc.gen(), async (random) => {
        const sql = generator(random, database).write();
        const expected = await plain.write(sql);
        // Unlike MariaDB, MySQL does not let a subquery read the table that is being written.
        fc.pre(expected.code !== 'ER_UPDATE_TABLE_USED');
        if (expected instanceof Error) throw new Error(sql, { cause: expected });
        const actual = await stacked.write(sql);
        // A written table has no alias, so the renamer may refuse a CTE of the same name.
        const hasNamesake = /^(?:insert into|update|delete from) (\w) .*\bwith \1 as /s.test(sql);
        fc.pre(!(hasNamesake && actual instanceof SqlRefusedError && /both a table to rename/.test(actual.message)));
        const isUnbounded = /^(?:delete from \w|update .* % 4) (?:where 1 = 1)?$/.test(sql);
        if (isUnbounded && stack.includes('guard')) expect(actual, sql).toBeInstanceOf(SqlRefusedError);
        else expect(actual, sql).toEqual({ count: expected.count, rows: [...expected.rows, ...hidden].sort() });
        written += Number(actual.count > 0);
      });
      await withTenant(1, async () => {
        await fc.assert(reads, runs(25));
        await fc.assert(writes, runs(15));
      });
      expect(Math.min(answered, written)).toBeGreaterThan(0);
    },
  );
});
