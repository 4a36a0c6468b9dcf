import { ConfigurationError, type ResultSet, type Statement, type StatementResult } from '@tybatis/core';
import { LRUCache } from 'lru-cache';
import type { InsertShape } from './insert-shape.js';
import type { UpsertCount } from './mysql-options.js';
import { toInteger } from './row-format.js';
import { type SqlPlan, sqlPlan } from './sql-plan.js';
import type { MysqlResult } from './to-result.js';

interface TableColumn {
  readonly name: string;
  readonly isAutoIncrement: boolean;
  readonly isUnsigned: boolean;
  readonly isReadable: boolean;
}

/** The one statement to send, and how its result gives the keys. */
export interface Route {
  readonly statement: Statement;
  /** In the rare case that it must ask the server more, it first waits for `idle`. */
  readonly finish?: (result: MysqlResult, idle?: Promise<unknown>) => StatementResult | Promise<StatementResult>;
}

type Key = number | bigint;

const KEY_COLUMNS = [{ name: 'GENERATED_KEY', type: 'bigint' }] as const;

function withKeys({ resultSets, count }: StatementResult, keys: readonly Key[]): StatementResult {
  const set: ResultSet = { columns: KEY_COLUMNS, rows: keys.map((key) => [key]) };
  return { resultSets, count, keys: keys.length > 0 ? set : undefined };
}

function refusal(what: string): ConfigurationError {
  return new ConfigurationError(
    `The server cannot say which generated key belongs to which row of ${what}, so nothing was written. ` +
      'Insert the rows one at a time, or turn useGeneratedKeys off.',
  );
}

/** The keys that the statement itself gives; undefined if the server generates them all. */
function givenKeys(
  { columns, rows = [] }: InsertShape,
  position: number,
  values: unknown[],
  keepsZero: boolean,
): Key[] | undefined {
  if (columns && position === -1) return undefined;
  const given = rows.map((row) => {
    const cell = row[position] ?? 'generated';
    if (cell === 'generated' || cell === 'expression') return cell;
    const value = cell === 'zero' ? 0 : (values[cell] ?? 'generated');
    if (!/^0+(?:\.0*)?$/.test(String(value))) return value;
    return keepsZero ? 0 : 'generated';
  });
  if (given.every((value) => value === 'generated')) return undefined;
  if (given.every((value) => /^(?:0|-?[1-9]\d*)$/.test(String(value))))
    return given.map((value) => toInteger(String(value)));
  throw refusal('an insert that gives the key column a value in only some rows, or an expression');
}

/** Runs inserts that want generated keys: through RETURNING where there is one, and else from the first id. */
export class KeyReader {
  readonly #run: (statement: Statement) => Promise<MysqlResult>;
  readonly #hasReturning: boolean;
  readonly #upsertCount: UpsertCount;
  /** The time limit is for tables that another connection alters. */
  readonly #tables = new LRUCache<string, TableColumn[]>({ max: 200, ttl: 10_000 });

  constructor(version: string, upsertCount: UpsertCount, run: (statement: Statement) => Promise<MysqlResult>) {
    this.#run = run;
    this.#upsertCount = upsertCount;
    const [, major = 0, minor = 0] = /(\d+)\.(\d+)\.\d+-MariaDB/i.exec(version) ?? [];
    this.#hasReturning = Number(major) * 100 + Number(minor) >= 1005;
  }

  forgetTables(): void {
    this.#tables.clear();
  }

  /** Undefined if the server must be asked something first. */
  route(statement: Statement, known?: TableColumn[]): Route | undefined {
    const names = statement.keyColumns;
    if (!names) return { statement };
    const plan = sqlPlan(statement.sql);
    const { insert } = plan;
    if (plan.hasReturning) return { statement, finish: (result) => ({ ...result, keys: result.resultSets[0] }) };
    if (!insert) return { statement };
    const rowCount = insert.rows?.length;
    if (rowCount === 1 && names.length === 0) return this.#insertOne(statement, insert);

    const columns = known ?? this.#tables.get(insert.table);
    if (!columns) return undefined;
    const automatic = columns.find(({ isAutoIncrement }) => isAutoIncrement);
    // JDBC ignores keyColumn on MySQL, so real mappers hold names of no column.
    const named = names.map((name) => columns.find((each) => each.name.toLowerCase() === name.toLowerCase()));
    const wanted = (named.length > 0 ? named : [undefined]).flatMap(
      (column, i) => column ?? (i === 0 && automatic ? automatic : []),
    );
    const isAutomatic = wanted.length === 1 && wanted[0] === automatic;
    if (wanted.length === 0) return { statement };
    if (rowCount === 1 && isAutomatic) return this.#insertOne(statement, insert);
    if (insert.ignores && rowCount !== undefined && rowCount > 1) throw refusal('a multi-row INSERT IGNORE');
    const canReturn = this.#hasReturning && wanted.every(({ isReadable }) => isReadable);
    // An answer to RETURNING has no count of the server's.
    const needsCount = insert.overwrites && this.#upsertCount === 'JDBC';
    if (canReturn && !needsCount) return this.#returning(statement, plan, wanted);
    if (canReturn && automatic && (!isAutomatic || rowCount !== undefined)) {
      throw new ConfigurationError(
        'The server cannot give both the keys and the JDBC count of this upsert or REPLACE, so nothing was written. ' +
          'Turn useGeneratedKeys off, or set upsertCount to ROWS.',
      );
    }

    if (!automatic) return { statement };
    if (!isAutomatic) {
      throw new ConfigurationError(`The server gives only the auto-increment column, ${automatic.name}, as a key.`);
    }
    if (rowCount === undefined) return this.#insertOne(statement, insert);
    if (insert.overwrites) throw refusal('a multi-row upsert or REPLACE');
    return undefined;
  }

  async execute(statement: Statement): Promise<StatementResult> {
    let route = this.route(statement);
    if (!route) {
      const insert = sqlPlan(statement.sql).insert as InsertShape;
      const columns = await this.#columnsOf(statement, insert);
      route = this.route(statement, columns);
      if (!route) return this.#insertMany(statement, insert, columns);
    }
    const result = await this.#run(route.statement);
    return route.finish ? route.finish(result) : result;
  }

  async #insertMany(statement: Statement, insert: InsertShape, columns: TableColumn[]): Promise<StatementResult> {
    const automatic = columns.find(({ isAutoIncrement }) => isAutoIncrement) as TableColumn;
    const position = insert.columns?.indexOf(automatic.name.toLowerCase()) ?? columns.indexOf(automatic);
    const [[step, mode] = []] = await this.#select(statement, 'select @@auto_increment_increment, @@sql_mode');
    const given = givenKeys(insert, position, statement.values, String(mode).includes('NO_AUTO_VALUE_ON_ZERO'));
    if (given) return withKeys(await this.#run(statement), given);

    const result = await this.#run(statement);
    const first = BigInt.asUintN(64, BigInt(result.insertId));
    const length = first === 0n ? 0 : (insert.rows?.length ?? 0);
    return withKeys(
      result,
      Array.from({ length }, (_, i) => toInteger(first + BigInt(i * Number(step)))),
    );
  }

  /** An ignored insert and an unchanged upsert have the id 0. The ids of several selected rows need not be in sequence. */
  #insertOne(statement: Statement, insert: InsertShape): Route {
    const finish: Route['finish'] = async (result, idle) => {
      const id = toInteger(result.insertId);
      if (id === 0 || result.matched !== 1) return withKeys(result, []);
      if (id > 0) return withKeys(result, [id]);
      // The client reads the id as signed.
      await idle;
      const columns = await this.#columnsOf(statement, insert);
      const isUnsigned = columns.some((column) => column.isAutoIncrement && column.isUnsigned);
      return withKeys(result, [isUnsigned ? BigInt.asUintN(64, BigInt(id)) : id]);
    };
    return { statement, finish };
  }

  #returning(statement: Statement, plan: SqlPlan, wanted: TableColumn[]): Route {
    const list = wanted.map(({ name }) => `\`${name.replaceAll('`', '``')}\``).join(', ');
    return {
      statement: { ...statement, sql: `${plan.sql} returning ${list}` },
      finish: ({ resultSets, count }) => ({ resultSets: [], count, keys: resultSets[0] }),
    };
  }

  async #columnsOf(statement: Statement, { table }: InsertShape): Promise<TableColumn[]> {
    const known = this.#tables.get(table);
    if (known) return known;
    const rows = await this.#select(statement, `show full columns from ${table}`);
    const columns = rows.map(([name, type, , , , , extra, privileges]) => ({
      name: String(name),
      isAutoIncrement: /auto_increment/i.test(String(extra)),
      isUnsigned: /unsigned/i.test(String(type)),
      isReadable: /select/.test(String(privileges)),
    }));
    // "No key" is not kept: nothing would show that it had stopped being true.
    if (columns.some(({ isAutoIncrement }) => isAutoIncrement)) this.#tables.set(table, columns);
    return columns;
  }

  async #select(statement: Statement, sql: string): Promise<ResultSet['rows']> {
    const { resultSets } = await this.#run({ ...statement, sql, values: [], type: 'STATEMENT' });
    return resultSets[0]?.rows ?? [];
  }
}
