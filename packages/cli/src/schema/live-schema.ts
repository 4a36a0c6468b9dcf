import { type Connection, ConnectionError, DatabaseError, type DescribedColumn, type Dialect } from '@tybatis/core';
import { CannotRun } from '../command.js';
import { CATALOGS, type Catalog } from './catalogs.js';

export interface TableColumn {
  readonly name: string;
  readonly isNullable: boolean;
  readonly hasDefault: boolean;
  /** An identity, serial, auto_increment or rowid. */
  readonly isCounter: boolean;
  /** The database refuses a value for it. */
  readonly isGenerated: boolean;
  /** No two rows have one value in it. */
  readonly isUnique: boolean;
}

export interface Table {
  readonly name: string;
  readonly columns: readonly TableColumn[];
  /** The columns of its primary key. */
  readonly key: readonly string[];
  readonly hasTriggers: boolean;
}

const isTrue = (value: unknown): boolean => Number(value) === 1;

/** Reads what a database says of its tables. It reads no row of theirs. */
export class LiveSchema {
  readonly #connection: Connection;
  readonly #dialect: Dialect;
  readonly #catalog: Catalog | undefined;

  constructor(connection: Connection, dialect: Dialect) {
    this.#connection = connection;
    this.#dialect = dialect;
    this.#catalog = CATALOGS.get(dialect.syntax.name);
  }

  quote(name: string): string {
    const mark = this.#dialect.syntax.doubleQuotedStrings ? '`' : '"';
    return mark + name.replaceAll(mark, mark + mark) + mark;
  }

  async tableNames(): Promise<string[]> {
    if (!this.#catalog) throw new CannotRun(`The tables of ${this.#dialect.name} cannot be listed.`);
    return (await this.#rows(this.#catalog.tables, [])).map(([name]) => String(name)).sort();
  }

  /** Undefined for a view or the like, and on a database whose catalog is unknown. */
  async table(name: string, schema?: string): Promise<Table | undefined> {
    if (!this.#catalog) return undefined;
    const values = [name, schema ?? null];
    const [[isTable, hasTriggers] = []] = await this.#rows(this.#catalog.kind, values);
    if (!isTrue(isTable)) return undefined;
    const parts = await this.#rows(this.#catalog.uniques, values);
    const alone = parts.filter((part) => parts.every((other) => other === part || other[0] !== part[0]));
    const rows = await this.#rows(this.#catalog.columns, values);
    const columns = rows.map(([column, isNotNull, hasDefault, isCounter, isGenerated]) => ({
      name: String(column),
      isNullable: !isTrue(isNotNull),
      hasDefault: isTrue(hasDefault),
      isCounter: isTrue(isCounter),
      isGenerated: isTrue(isGenerated),
      isUnique: alone.some((part) => part[1] === column),
    }));
    const key = columns.filter((column) => parts.some((part) => isTrue(part[2]) && part[1] === column.name));
    return { name, columns, key: key.map((column) => column.name), hasTriggers: isTrue(hasTriggers) };
  }

  /** These columns as a select would give them, or the database's refusal. The names are SQL. */
  async describe(table: string, columns: readonly string[]): Promise<readonly DescribedColumn[] | DatabaseError> {
    if (!this.#connection.describe) throw new CannotRun('This driver cannot describe statements.');
    // SQLite may take a quoted name that is no column for a string, unless it is qualified.
    const list = columns.map((column) => `t.${column}`).join(', ') || '1';
    try {
      return (await this.#connection.describe(`select ${list} from ${table} t`)).columns;
    } catch (error) {
      if (error instanceof DatabaseError && !(error instanceof ConnectionError)) return error;
      throw error;
    }
  }

  async #rows(sql: string, values: unknown[]): Promise<readonly (readonly unknown[])[]> {
    const unset = { timeout: undefined, fetchSize: undefined, signal: undefined, keyColumns: undefined };
    const parameters = values.map(() => ({}));
    const statement = { id: 'catalog', sql, values, parameters, type: 'PREPARED', ...unset } as const;
    const rows = (await this.#connection.execute(statement)).resultSets[0]?.rows ?? [];
    // Some of MySQL's names are binary.
    return rows.map((row) => row.map((value) => (Buffer.isBuffer(value) ? value.toString() : value)));
  }
}
