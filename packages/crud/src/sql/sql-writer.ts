import { BoundSql, type Dialect, type ParameterMapping } from '@tybatis/core';
import { partsOf, quoted } from '../entity/names.js';
import type { Field, Table } from '../entity/table.js';
import { refuse } from '../errors.js';
import { isRaw } from '../wrappers/arguments.js';
import type { Assignment, Clauses, Column, Part, Term } from '../wrappers/clauses.js';
import { piecesOf } from './sql-text.js';

const UNMAPPED: ParameterMapping = Object.freeze({ property: 'ew' });

/** One call's SQL and values. Every name and text of a wrapper becomes SQL here, and nowhere else. */
export class SqlWriter {
  readonly #dialect: Dialect;
  readonly #table: Table | undefined;
  readonly clauses: Clauses;
  #sql = '';
  readonly #values: unknown[] = [];
  readonly #mappings: ParameterMapping[] = [];

  constructor(dialect: Dialect, table: Table | undefined, clauses: Clauses) {
    this.#dialect = dialect;
    this.#table = table;
    this.clauses = clauses;
  }

  /** For our own SQL only. */
  text(sql: string): this {
    this.#sql += sql;
    return this;
  }

  value(value: unknown, field?: Field): this {
    this.#values.push(value);
    this.#mappings.push(field?.mapping ?? UNMAPPED);
    return this.text('?');
  }

  /** Writes each item, with `opening` before the first and `separator` before the others. */
  list<Item>(opening: string, items: Iterable<Item>, write: (item: Item) => unknown, separator = ', '): this {
    let before = opening;
    for (const item of items) {
      this.text(before);
      write(item);
      before = separator;
    }
    return this;
  }

  fieldOf(column: Column | undefined): Field | undefined {
    if (typeof column !== 'string') return undefined;
    if (!this.clauses.isLambda) return this.#table?.fieldOfColumn(column) ?? this.fieldOfName(column);
    return (this.#table ?? refuse('Here a Lambda wrapper needs its class: new LambdaQueryWrapper(User).')).field(
      column,
    );
  }

  /** By a name as SQL would read it. */
  fieldOfName(name: string): Field | undefined {
    const [only, other] = partsOf(name, this.#dialect) ?? [];
    return only === undefined || other !== undefined ? undefined : this.#table?.fieldOfColumn(only);
  }

  column(column: Column): this {
    if (isRaw(column)) return this.part({ kind: 'sql', text: column.text, values: [] });
    return this.text(this.fieldOf(column)?.sql ?? quoted(partsOf(column, this.#dialect) as string[], this.#dialect));
  }

  part(part: Part): this {
    if (typeof part === 'string') return this.text(part);
    if (part.kind === 'column')
      return isRaw(part.column) ? this.text('(').column(part.column).text(')') : this.column(part.column);
    if (part.kind === 'value') return this.value(part.value, this.fieldOf(part.column));
    if (part.kind === 'terms') return this.terms(part.terms);
    for (const piece of piecesOf(part.text, part.values.length, this.#dialect.syntax)) {
      if (typeof piece === 'string') this.text(piece);
      else this.text(this.#sql.endsWith('?') ? ' ' : '').value(part.values[piece]);
    }
    return this;
  }

  terms(terms: readonly Term[]): this {
    for (const [i, { joiner, parts }] of terms.entries()) {
      if (i > 0) this.text(joiner === 'or' ? ' or ' : ' and ');
      for (const part of parts) this.part(part);
    }
    return this;
  }

  /** In parentheses, so that an OR among them does not reach the conditions beside them. */
  conditions(opening: string): this {
    const { where } = this.clauses;
    return where.length > 0 ? this.text(`${opening}(`).terms(where).text(')') : this;
  }

  assignment(assignment: Assignment): this {
    return assignment.kind === 'sql'
      ? this.part(assignment)
      : this.column(assignment.column).text(' = ').part(assignment);
  }

  /** The clauses after WHERE. */
  rest(orderBy = this.clauses.orderBy): this {
    const { groupBy, having, last } = this.clauses;
    return this.list(' group by ', groupBy, (column) => this.column(column))
      .list(' having ', having, (sql) => this.text('(').part(sql).text(')'), ' and ')
      .list(' order by ', orderBy, ({ column, isAsc }) => this.column(column).text(isAsc ? ' asc' : ' desc'))
      .list(' ', last ? [last] : [], (sql) => this.part(sql));
  }

  finish(parameter?: unknown): BoundSql {
    return new BoundSql(this.#sql, this.#values, this.#mappings, parameter);
  }
}
