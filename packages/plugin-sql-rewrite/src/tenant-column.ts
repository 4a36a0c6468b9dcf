import type { Assignment, Edit, Insert, Name, Query, SelectItem, Span, SqlStructure } from '@tybatis/sql';
import { refuse } from './rewriter.js';
import { freshNames, insertAt } from './sources.js';

/** Stands for the tenant's id, which each call binds. */
export const TENANT = { value: 'tenant' } as const;

/** A value that the statement gives the tenant column: a position among the values, or a literal's text. */
export type Claim = number | string;

type Item = Span & Partial<Pick<SelectItem, 'expression' | 'isStar' | 'alias' | 'path'>>;
type Row = { readonly items: readonly Item[]; readonly end: number };

/** Whether PostgreSQL settles the types of the query's values before it looks at the columns that they are for. */
function settlesTypes(query: Query, structure: SqlStructure, hasClauses = false): boolean {
  const [term, second] = query.terms;
  const isQuery = hasClauses || (query.with ?? query.orderBy ?? query.limit) !== undefined;
  if (second) return true;
  if (term?.kind === 'query') return settlesTypes(term, structure, isQuery);
  if (term?.kind !== 'select') return isQuery || term?.kind === 'table';
  return term.distinct !== undefined && structure.tokensOf(term.distinct).length === 1;
}

/** The edits that make writes put the tenant's id, and nothing else, in the tenant column. */
export class TenantColumn {
  readonly edits: Edit<string>[] = [];
  /** These go after a filter's edits at the same place. */
  readonly closingEdits: Edit<string>[] = [];
  /** Each must be the tenant's id, or NULL. */
  readonly claims: Claim[] = [];
  readonly #structure: SqlStructure;
  readonly #column: string;

  constructor(structure: SqlStructure, column: string) {
    this.#structure = structure;
    this.#column = column;
  }

  fill({ table, columns, query, assignments, defaultValues, upserts }: Insert): void {
    const column = this.#column;
    for (const upsert of upserts) this.protect(upsert.assignments);
    if (assignments) {
      if (!this.protect(assignments)) this.edits.push(insertAt(assignments.at(-1)?.end ?? 0, `, ${column} = `, TENANT));
    } else if (defaultValues) {
      this.edits.push({ ...defaultValues, parts: [`(${column}) VALUES (`, TENANT, ')'] });
    } else if (!columns || !query) {
      refuse(`The insert into ${table.name.value} needs a list of columns, so that ${column} can be filled.`);
    } else {
      const positions = columns.names.flatMap((name, i) => (this.#isColumn(name) ? [i] : []));
      if (positions.length === 0) {
        this.edits.push(insertAt(columns.end - 1, columns.names.length > 0 ? ', ' : '', column));
        this.#append(query);
        return;
      }
      for (const { items } of this.#rowsOf(query)) {
        if (items.length !== columns.names.length || items.some(({ isStar }) => isStar))
          refuse(`The value of ${column} cannot be found.`);
        for (const item of items.filter((_item, i) => positions.includes(i))) this.#pinItem(item, query);
      }
    }
  }

  /** Gives whether any of the assignments is to the column. */
  protect(assignments: readonly Assignment[]): boolean {
    const own = assignments.filter(({ names }) => names.some((name) => this.#isColumn(name)));
    for (const { target, value } of own) {
      if (this.#structure.textOf(target).startsWith('('))
        refuse(`${this.#column} cannot be set together with other columns.`);
      this.#pin(value);
    }
    return own.length > 0;
  }

  /** Adds the tenant's id to each row. */
  #append(query: Query): void {
    const structure = this.#structure;
    if (structure.syntax.name === 'postgres' && settlesTypes(query, structure)) {
      // Inside the query, the id would be taken for text.
      this.edits.push(insertAt(query.start, ' SELECT *, ', TENANT, ' FROM ('));
      this.closingEdits.push(insertAt(query.end, `) AS ${freshNames(structure)()} `));
      return;
    }
    for (const { items, end } of this.#rowsOf(query))
      this.edits.push(insertAt(end, items.length > 0 ? ', ' : ' ', TENANT, ' '));
  }

  /** Pins a value of a row, which keeps its type and label where the query needs them. */
  #pinItem(item: Item, query: Query): void {
    const structure = this.#structure;
    const value = item.expression ?? item;
    const [term] = query.terms;
    const isCompared =
      settlesTypes(query, structure) ||
      term?.kind === 'query' ||
      (term?.kind === 'select' && (term.groupBy ?? query.orderBy));
    const copied = item.path?.at(-1);
    const hasType = copied !== undefined || /^\d+$/.test(structure.textOf(value));
    const keepsType = structure.syntax.name === 'postgres' && isCompared && hasType;
    if (keepsType) this.edits.push(insertAt(value.start, 'COALESCE('));
    this.#pin(value);
    if (keepsType) this.edits.push(insertAt(value.end, ', ', value, ')'));
    if (copied && !item.alias && query.terms.length > 1) this.edits.push(insertAt(value.end, ' AS ', copied));
  }

  #isColumn({ value }: Pick<Name, 'value'>): boolean {
    return value.toLowerCase() === this.#column.replace(/["`]/g, '').toLowerCase();
  }

  /** Each with the offset after its last item. */
  #rowsOf(query: Query): Row[] {
    return query.terms.flatMap((term): Row[] => {
      if (term.kind === 'query') return this.#rowsOf(term);
      if (term.kind === 'values')
        return term.rows.map(({ items, end }) => ({ items, end: items.at(-1)?.end ?? end - 1 }));
      const end = term.kind === 'select' ? term.items.at(-1)?.end : undefined;
      return term.kind === 'select' && end
        ? [{ items: term.items, end }]
        : refuse(`${this.#column} cannot be added to these rows.`);
    });
  }

  /** Replaces a value by the tenant's id, where that is what it was meant to be. */
  #pin(value: Span): void {
    const tokens = this.#structure.tokensOf(value);
    const [first, second, type] = tokens;
    const isCast = tokens.length === 3 && second?.text === '::' && type?.kind === 'word';
    const isSingle = first && (tokens.length === 1 || isCast);
    const code = tokens.map(({ text }) => text.replace(/["`]/g, '')).join('');
    const copied = /^(?:(?:values?|default)\((?:\w+\.)*(\w+)\)|(?:\w+\.)*(\w+))$/i.exec(code);

    if (isSingle && first.kind === 'placeholder') this.claims.push(this.#structure.valueIndexAt(first.start));
    else if (isSingle && (first.kind === 'number' || first.kind === 'string'))
      this.claims.push(first.text.replace(/^'|'$/g, ''));
    else if (!/^(?:null|default)$/i.test(code) && !this.#isColumn({ value: copied?.[1] ?? copied?.[2] ?? '' })) {
      refuse(`${this.#column} may only be given a bound value, a literal or another ${this.#column}.`);
    }
    this.edits.push({
      start: value.start,
      end: isCast && first ? first.start + first.text.length : value.end,
      parts: [TENANT],
    });
  }
}
