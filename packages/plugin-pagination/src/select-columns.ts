import type { SelectItem, Source, Span } from '@tybatis/sql';
import type { Call, Parts, Rendered } from './call.js';
import { quoted } from './sql/labels.js';
import {
  isName,
  isScalar,
  labelOf,
  nameOf,
  orderTerm,
  type RowSelect,
  upper,
  usesAlias,
  withClause,
} from './sql/shape.js';
import { labelsFrom, type StarLabels } from './star-labels.js';

export interface OrderTerm {
  readonly expression: Parts;
  /** DESC, NULLS LAST and the like. */
  readonly modifiers: Span;
}

/** What each table's columns are qualified by; undefined where `*` is not simply all of them. */
function qualifiersOf(from: Source): Span[] | undefined {
  const names: Span[] = [];
  for (const waiting = [from]; waiting.length > 0; ) {
    const source = waiting.pop() as Source;
    if (source.kind === 'join' && source.on) waiting.push(source.right, source.left);
    else if (source.kind === 'join' || source.kind === 'group') return undefined;
    else if (source.alias) names.push(source.alias);
    else if (source.kind === 'table') names.push(source.name);
    else return undefined;
  }
  return names;
}

/** Finds the expressions behind a select's labels, so that they can stand where labels cannot. */
export class SelectColumns {
  readonly #call: Call;
  readonly #rendered: Rendered;
  readonly #select: RowSelect;
  readonly #labels = new Map<string, readonly string[] | undefined>();
  readonly #stars: StarLabels | undefined;

  constructor(call: Call, rendered: Rendered, select: RowSelect, stars?: StarLabels) {
    this.#stars = stars;
    this.#call = call;
    this.#rendered = rendered;
    this.#select = select;
  }

  get foundNoRows(): boolean {
    return [...this.#labels.values()].includes(undefined);
  }

  /** The first column with a label. Null if there is none, and undefined if that cannot be known. */
  async labelled(label: string): Promise<Parts | null | undefined> {
    for (const item of this.#select.items) {
      if (labelOf(item) === label) return item.path ? [item.expression] : ['(', item.expression, ')'];
      if (!item.isStar) continue;
      const qualifiers = this.#qualifiers(item);
      if (!qualifiers) return undefined;
      for (const qualifier of qualifiers) {
        const labels = await this.#labelsOf(qualifier);
        if (!labels) return undefined;
        const name = labels.find((each) => each.toLowerCase() === label);
        if (name !== undefined) return [`${qualifier}.${quoted(this.#rendered.sql, name)}`];
      }
    }
    return null;
  }

  /** The ORDER BY, free of labels and positions; undefined if it cannot be. */
  async order(): Promise<OrderTerm[] | undefined> {
    const { sql, query } = this.#rendered;
    const terms: OrderTerm[] = [];
    for (const item of query.orderBy?.items ?? []) {
      if (sql.tokensOf(item).some((token) => upper(token) === 'USING')) return undefined;
      const term = orderTerm(sql, item);
      const expression = await this.#orderedBy(term.expression);
      if (!expression) return undefined;
      terms.push({ expression, modifiers: term.modifiers });
    }
    return terms;
  }

  async #orderedBy(span: Span): Promise<Parts | undefined> {
    const { sql } = this.#rendered;
    const { items } = this.#select;
    const [token, second] = sql.tokensOf(span).filter(({ text }) => text !== '(' && text !== ')');
    if (!token || second || !(isName(token) || token.kind === 'number'))
      return usesAlias(sql, this.#select, span) || !isScalar(sql, span) ? undefined : ['(', span, ')'];
    if (token.kind === 'number') {
      const upTo = items.slice(0, Number(token.text));
      const item = items[Number(token.text) - 1];
      return item && !upTo.some(({ isStar }) => isStar) ? ['(', item.expression, ')'] : undefined;
    }
    const aliased = items.find((item) => item.alias && labelOf(item) === nameOf(token));
    if (aliased) return ['(', aliased.expression, ')'];
    const column = this.#select.from?.kind === 'join' ? await this.labelled(nameOf(token)) : null;
    return column === null ? [span] : column;
  }

  #qualifiers({ path = [] }: SelectItem): string[] | undefined {
    const { sql } = this.#rendered;
    if (path.length > 0) return [path.map((name) => sql.textOf(name)).join('.')];
    return qualifiersOf(this.#select.from as Source)?.map((name) => sql.textOf(name));
  }

  /** Only the database knows what a star stands for, so this asks it for one row. */
  async #labelsOf(qualifier: string): Promise<readonly string[] | undefined> {
    if (this.#labels.has(qualifier)) return this.#labels.get(qualifier);
    const parts = [
      ...withClause(this.#rendered),
      `select ${qualifier}.*, 1 as tybatis_row `,
      this.#select.rows,
      ' limit 1',
    ];
    const probe = this.#call.composed(parts);
    const tables = this.#rendered.sql.compose([...withClause(this.#rendered), this.#select.from as Source]).sql;
    const star = `${this.#call.origin.id} ${qualifier} ${tables}`;
    this.#labels.set(qualifier, await (this.#stars ? this.#stars.of(star, probe) : labelsFrom(probe)));
    return this.#labels.get(qualifier);
  }
}
