import {
  type Column,
  type Configuration,
  type Connection,
  ConnectionError,
  DatabaseError,
  type DescribedColumn,
  type Description,
  type MappedStatement,
} from '@tybatis/core';
import { readSql, type SqlStructure, type TableReference } from '@tybatis/sql';
import { describableRenderingsOf, type SentRendering } from '../branches/sent-renderings.js';
import { SPLICED } from '../branches/stand-in.js';
import { CannotRun } from '../command.js';
import { LiveSchema } from '../schema/live-schema.js';
import { type PlaceholderUse, placeholderUses } from './placeholder-uses.js';
import { eitherOf, type ResolvedColumn, STORED_AS_READ } from './resolved-column.js';
import { countRows } from './row-counter.js';
import type { RowCount } from './single-row.js';
import { SqlScopes } from './sql-scopes.js';
import { declaredValue, eitherValue, type ValueType } from './value-type.js';

export interface ResultColumn extends Column, Pick<ResolvedColumn, 'isNullable' | 'sides'> {
  /** Its type, with what the SQL adds where the database gives none. */
  readonly value: ValueType;
  /** Only some branches select it. */
  readonly isOptional: boolean;
}

export interface Placeholder extends PlaceholderUse {
  readonly property: string;
  readonly line: number | undefined;
}

export interface DescribedStatement {
  readonly columns: readonly ResultColumn[];
  /** For each rendering, its placeholders. */
  readonly placeholders: readonly (readonly Placeholder[])[];
  /** The columns of the table that it inserts into. */
  readonly inserted: readonly ResolvedColumn[];
  /** How many results it is proved to give, once joined rows are folded. */
  readonly rowCount: RowCount;
  /** Why the columns may be wrong or missing. */
  readonly doubt: string | undefined;
}

const UNKNOWN = { type: 'unknown' } as const;

const isRefusal = (error: unknown): boolean => error instanceof DatabaseError && !(error instanceof ConnectionError);

/** Whether each `${}` of a sketch comes after the select list and the sources, and so cannot change the columns. */
function splicesOnlyFilter({ sql, statements: [query] }: SqlStructure): boolean {
  const [term, other] = query?.kind === 'query' ? query.terms : [];
  return term?.kind === 'select' && !other && sql.indexOf(SPLICED) > (term.where?.start ?? term.whereAt);
}

/** The database's type, with what only the SQL shows: MySQL's labels, an array's items, and SQLite's computed types. */
function resultValue(column: DescribedColumn, found: ResolvedColumn | undefined, isSqlite: boolean): ValueType {
  if (isSqlite && found?.isMixed && STORED_AS_READ[column.type] !== undefined) return UNKNOWN;
  const traced = found?.isMixed ? undefined : found?.value;
  if (column.type === 'unknown' && !column.isText) return traced ?? UNKNOWN;
  const value = declaredValue(column, true);
  const labels = value.labels ?? (column.type === 'text' && !column.isArray ? traced?.labels : undefined);
  return { ...value, labels, items: value.items && (traced?.items ?? value.items) };
}

/** The database's types, with the nullability that the SQL shows. A column that cannot be traced is nullable. */
function resultColumns(
  described: readonly DescribedColumn[],
  resolved: readonly ResolvedColumn[],
  isSqlite: boolean,
): ResultColumn[] {
  const isNamed = (column: ResolvedColumn, name = ''): boolean => column.name?.toLowerCase() === name.toLowerCase();
  const isInStep =
    resolved.length === described.length &&
    resolved.every((column, i) => column.name === undefined || isNamed(column, described[i]?.name));
  return described.map((column, i) => {
    const { name, type, isArray } = column;
    const found = isInStep ? resolved[i] : eitherOf(resolved.filter((each) => isNamed(each, name)));
    const value = resultValue(column, found, isSqlite);
    const { isNullable = true, sides = [] } = found ?? {};
    return { name, type, isArray, value, isNullable, sides, isOptional: false };
  });
}

function mergeColumns(lists: readonly (readonly ResultColumn[])[]): ResultColumn[] {
  return [...new Set(lists.flat().map(({ name }) => name))].map((name) => {
    const all = lists.flatMap((list) => list.find((column) => column.name === name) ?? []);
    const first = all[0] as ResultColumn;
    const isOneType = all.every(
      ({ value }) => value.type === first.value.type && value.isArray === first.value.isArray,
    );
    return {
      ...first,
      value: eitherValue(
        all.map(({ value }) => value),
        first.value,
      ),
      ...(!isOneType && { ...UNKNOWN, isArray: false, value: UNKNOWN }),
      isNullable: all.some((each) => each.isNullable || String(each.sides) !== String(first.sides)),
      isOptional: all.length < lists.length,
    };
  });
}

/** Asks the database about statements, and about the tables that they name. */
export class Describer {
  readonly #configuration: Configuration;
  readonly #connection: Connection;
  readonly #schema: LiveSchema;
  readonly #countsRows: boolean;
  readonly #tables = new Map<string, ResolvedColumn[] | undefined>();

  /** Counting rows takes every combination of branches. Without it, each `rowCount` is `many`. */
  constructor(configuration: Configuration, connection: Connection, { countsRows = true } = {}) {
    this.#countsRows = countsRows;
    this.#configuration = configuration;
    this.#connection = connection;
    this.#schema = new LiveSchema(connection, configuration.dialect);
  }

  /** Throws what the database finds wrong. */
  async describe(statement: MappedStatement): Promise<DescribedStatement> {
    const { renderings, sketches, unchecked } = await describableRenderingsOf(statement, this.#configuration, (sql) =>
      this.#ask(sql),
    );
    const { syntax } = this.#configuration.dialect;
    const [resultMap] = statement.resultMaps;
    const isFirstColumn = resultMap?.type.kind === 'value' && resultMap.mappings.length === 0;
    const lists: ResultColumn[][] = [];
    const placeholders: Placeholder[][] = [];
    let inserted: readonly ResolvedColumn[] = [];
    for (const rendering of [...renderings, ...sketches]) {
      const description = sketches.includes(rendering) ? undefined : await this.#try(rendering, lists.length > 0);
      const structure = readSql(rendering.sql, syntax);
      const scopes = await this.#scopesOf(structure);
      if (description) {
        const columns = resultColumns(description.columns, scopes.resultColumns() ?? [], syntax.name === 'sqlite');
        lists.push(isFirstColumn ? columns.slice(0, 1).map((column) => ({ ...column, name: '' })) : columns);
      }
      const uses = placeholderUses(structure, scopes);
      placeholders.push(
        rendering.parameterMappings.flatMap((mapping, i) => {
          // A plugin added this value.
          if (!mapping) return [];
          const { property, location } = mapping;
          const inferred = description?.parameters[i];
          // Text is also what PostgreSQL says when it has no idea.
          const isTelling = inferred?.type !== 'text' || inferred.isArray || inferred.labels;
          const value = uses[i]?.value ?? (isTelling ? inferred : undefined);
          return { ...uses[i], value, property, line: location?.line };
        }),
      );
      const [write] = structure.writes;
      if (write?.kind === 'insert') inserted = scopes.tableColumns(write.table) ?? [];
    }
    const areColumnsKnown =
      lists.length > 0 && sketches.length > 0 && sketches.every(({ sql }) => splicesOnlyFilter(readSql(sql, syntax)));
    const doubt = areColumnsKnown ? undefined : unchecked;
    const described = { sent: renderings, uses: placeholders.flat() };
    const rowCount = this.#countsRows
      ? await countRows(statement, described, this.#configuration, this.#schema)
      : 'many';
    return { columns: mergeColumns(lists), placeholders, inserted, rowCount, doubt };
  }

  /** Callers avoid an empty list and, if it fails, leaving out every branch. Those failures prove nothing. */
  async #try({ sql, hasGap, appetite }: SentRendering, hasOnePassed: boolean): Promise<Description | undefined> {
    try {
      return await this.#ask(sql);
    } catch (error) {
      if (isRefusal(error) && (hasGap || (appetite === 'none' && hasOnePassed))) return undefined;
      throw error;
    }
  }

  async #ask(sql: string): Promise<Description> {
    if (!this.#connection.describe) throw new CannotRun('This driver cannot describe statements.');
    return this.#connection.describe(sql);
  }

  async #scopesOf(structure: SqlStructure): Promise<SqlScopes> {
    const tables = new Map<TableReference, ResolvedColumn[] | undefined>();
    for (const table of structure.tables) {
      const text = structure.textOf({ start: (table.qualifiers[0] ?? table.name).start, end: table.name.end });
      if (!this.#tables.has(text)) this.#tables.set(text, await this.#tableColumns(text, table));
      tables.set(table, this.#tables.get(text));
    }
    return new SqlScopes(structure, tables);
  }

  async #tableColumns(text: string, table: TableReference): Promise<ResolvedColumn[] | undefined> {
    try {
      const { columns } = await this.#ask(`select * from ${text}`);
      // A view may build its arrays from anything.
      const isView = columns.some(({ isArray }) => isArray) && !(await this.#schema.tableAt(table));
      return (await this.#schema.withLabels(columns, ...this.#schema.namesOf(table))).map((column) => {
        const { name, isNullable, origin } = column;
        // A view may report the columns under it, whatever its joins do to them.
        const isOwn = origin?.table.toLowerCase() === table.name.value.toLowerCase();
        return { name, value: declaredValue(column, isView), isNullable: isNullable || !isOwn, sides: [] };
      });
    } catch (error) {
      if (isRefusal(error)) return undefined;
      throw error;
    }
  }
}
