import type { Assignment, Edit, Insert, Name, Query, Span, SqlStructure } from '@tybatis/sql';
import { insertAt } from './place-conditions.js';
import { refuse } from './rewriter.js';

/** Stands for the tenant's id, which each call binds. */
export const TENANT = { value: 'tenant' } as const;

/** A value that the statement gives the tenant column: a position among the values, or a literal's text. */
export type Claim = number | string;

type Row = { readonly items: readonly (Span & { expression?: Span; isStar?: boolean })[]; readonly end: number };

/** The edits that make writes put the tenant's id, and nothing else, in the tenant column. */
export class TenantColumn {
  readonly edits: Edit<string>[] = [];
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
      if (positions.length === 0)
        this.edits.push(insertAt(columns.end - 1, columns.names.length > 0 ? ', ' : '', column));
      for (const { items, end } of this.#rowsOf(query)) {
        if (positions.length === 0) this.edits.push(insertAt(end, items.length > 0 ? ', ' : ' ', TENANT, ' '));
        else if (items.length !== columns.names.length || items.some(({ isStar }) => isStar))
          refuse(`The value of ${column} cannot be found.`);
        for (const item of items.filter((_item, i) => positions.includes(i))) this.#pin(item.expression ?? item);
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
    const copied = /^(?:values?\((\w+)\)|(?:\w+\.)*(\w+))$/i.exec(code);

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
