import { type Connection, ConnectionError, DatabaseError, type DescribedColumn, type Dialect } from '@tybatis/core';
import type { Name, TableReference } from '@tybatis/sql';
import { CannotRun } from '../command.js';
import { CATALOGS, type Catalog } from './catalogs.js';
import { declaredCollations, enumLabels } from './column-text.js';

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
  /** Two columns with the same one are compared with no conversion, and by one collation. */
  readonly comparison: string;
  /** It holds characters or, on MySQL, bytes. */
  readonly isText: boolean;
}

export interface Table {
  readonly name: string;
  readonly columns: readonly TableColumn[];
  /** The columns of its primary key. */
  readonly key: readonly string[];
  /** The sets of columns in which no two rows of a select are ever equal by `=`. */
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly hasTriggers: boolean;
}

const isTrue = (value: unknown): boolean => Number(value) === 1;

type Row = readonly unknown[];

/** `collations` are those of SQLite's columns. What is equal byte for byte is equal for an index of any collation. */
function uniqueKeysOf(parts: readonly Row[], collations: ReadonlyMap<string, string>): string[][] {
  const holds = ([, column, , isSure, collation]: Row): boolean =>
    column !== null &&
    isTrue(isSure) &&
    (!collation || ['binary', collation].includes(collations.get(String(column).toLowerCase()) ?? 'binary'));
  return [...new Set(parts.map(([index]) => index))]
    .map((index) => parts.filter((part) => part[0] === index))
    .filter((key) => key.every(holds))
    .map((key) => key.map(([, column]) => String(column)));
}

/** Reads what a database says of its tables. It reads no row of theirs. */
export class LiveSchema {
  readonly #connection: Connection;
  readonly #dialect: Dialect;
  readonly #catalog: Catalog | undefined;
  readonly #tables = new Map<string, Table | undefined>();
  #setReturning: Set<string> | undefined;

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
    const [[isTable, hasTriggers, definition] = []] = await this.#rows(this.#catalog.kind, values);
    if (!isTrue(isTable)) return undefined;
    const parts = await this.#rows(this.#catalog.uniques, values);
    const alone = parts.filter((part) => parts.every((other) => other === part || other[0] !== part[0]));
    const rows = await this.#rows(this.#catalog.columns, values);
    const collations = declaredCollations(String(definition ?? ''));
    const columns = rows.map(([column, isNotNull, hasDefault, isCounter, isGenerated, comparison, isText]) => ({
      name: String(column),
      isNullable: !isTrue(isNotNull),
      hasDefault: isTrue(hasDefault),
      isCounter: isTrue(isCounter),
      isGenerated: isTrue(isGenerated),
      isUnique: alone.some((part) => part[1] === column),
      comparison: `${comparison} ${collations.get(String(column).toLowerCase()) ?? 'binary'}`,
      isText: isTrue(isText),
    }));
    const key = columns.filter((column) => parts.some((part) => isTrue(part[2]) && part[1] === column.name));
    // SQLite's definition is read for the main schema only, and without it the collations are not known.
    const uniqueKeys = definition === null ? [] : uniqueKeysOf(parts, collations);
    return { name, columns, key: key.map((column) => column.name), uniqueKeys, hasTriggers: isTrue(hasTriggers) };
  }

  /** The table that some SQL names. Each is read once. */
  async tableAt(reference: TableReference): Promise<Table | undefined> {
    const names = this.namesOf(reference);
    const key = JSON.stringify(names);
    if (!this.#tables.has(key)) this.#tables.set(key, await this.table(...names));
    return this.#tables.get(key);
  }

  /** A table's name and schema, as the catalog has them. */
  namesOf({ name, qualifiers }: TableReference): [name: string, schema: string | undefined] {
    const stored = ({ value, isQuoted }: Name): string =>
      this.#dialect.foldsNames && !isQuoted ? value.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : value;
    const schema = qualifiers.at(-1);
    return [stored(name), schema && stored(schema)];
  }

  /** The columns of a table or view, with the labels of the enums whose driver gives none. */
  async withLabels(columns: readonly DescribedColumn[], name: string, schema?: string): Promise<DescribedColumn[]> {
    const enums = this.#catalog?.enums ? await this.#rows(this.#catalog.enums, [name, schema ?? null]) : [];
    return columns.map((column) => {
      const [, type, characterSet] = enums.find((each) => each[0] === column.name) ?? [];
      const labels = type && column.type === 'text' ? enumLabels(String(type), String(characterSet)) : undefined;
      return labels ? { ...column, labels } : column;
    });
  }

  /** In lower case. */
  async setReturningFunctions(): Promise<ReadonlySet<string>> {
    const sql = this.#catalog?.setReturning;
    this.#setReturning ??= new Set(sql ? (await this.#rows(sql, [])).map(([name]) => String(name)) : []);
    return this.#setReturning;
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

  async #rows(sql: string, values: unknown[]): Promise<readonly Row[]> {
    const unset = { timeout: undefined, fetchSize: undefined, signal: undefined, keyColumns: undefined };
    const parameters = values.map(() => ({}));
    const statement = { id: 'catalog', sql, values, parameters, type: 'PREPARED', ...unset } as const;
    const rows = (await this.#connection.execute(statement)).resultSets[0]?.rows ?? [];
    // Some of MySQL's names are binary.
    return rows.map((row) => row.map((value) => (Buffer.isBuffer(value) ? value.toString() : value)));
  }
}
