import type { Select, SelectItem } from '@tybatis/sql';
import { bind, type Call, joinParts, type Parts, type Rendered } from './call.js';
import { type Output, outputsOf } from './output-labels.js';
import { TOTAL } from './result-maps.js';
import { firstSelect, hasTopLevelOption, quoted } from './sql/labels.js';
import { takesTail, type Window } from './sql/limit-rows.js';
import { orderColumns } from './sql/order-columns.js';

/** By syntax: what to group a column by, so that values are equal only if they are the same. */
const SAMENESS: Record<string, (column: string) => string> = {
  // MySQL compares only the start of a long text.
  mysql: (column) => `${column}, sha2(${column}, 256)`,
  postgres: (column) => `cast(${column} as text) collate "C"`,
  sqlite: (column) => `${column} collate binary`,
};

const columnAt = (position: number): string => `tybatis_c${position}`;

/** As core tells parents apart: by the `<id>`s, or else by every mapped column. */
function identityOf({ resultMap: { mappings } }: Call, outputs: readonly Output[]): string[] {
  const ids = mappings.filter(({ isId }) => isId);
  const positions = (ids.length > 0 ? ids : mappings)
    .filter(({ nestedResultMap, nestedSelect }) => !nestedResultMap && !nestedSelect)
    .map(({ column }) => outputs.findIndex(({ label }) => label.toUpperCase() === column?.toUpperCase()));
  return [...new Set(positions)].filter((position) => position >= 0).map(columnAt);
}

/** The parents of any query. It runs as it was written, as a WITH query, and window functions rank what it gives. */
export class RankedParents {
  readonly #call: Call;
  readonly #rendered: Rendered;
  readonly #outputs: readonly Output[];
  readonly #ids: readonly string[];

  private constructor(call: Call, outputs: readonly Output[]) {
    this.#call = call;
    this.#rendered = call.rendered as Rendered;
    this.#outputs = outputs;
    this.#ids = identityOf(call, outputs);
  }

  /** Undefined where only mapping the rows can tell the parents. */
  static async of(call: Call): Promise<RankedParents | undefined> {
    const { sql, query } = call.rendered as Rendered;
    const select = firstSelect(query);
    if (!select || call.resultMap.discriminator || !SAMENESS[sql.syntax.name] || hasTopLevelOption(sql, select))
      return undefined;
    const outputs = await outputsOf(call);
    return outputs && new RankedParents(call, outputs);
  }

  counter(): Call {
    const { sql, query } = this.#rendered;
    // The order decides which rows LIMIT and DISTINCT ON keep.
    const needsOrder = query.limit || (sql.syntax.name === 'postgres' && firstSelect(query)?.distinct);
    const rows = [query.body, ...(needsOrder ? this.#tail() : [])];
    const groups = this.#ids.length > 0 ? ` group by ${this.#sameness()}` : '';
    return this.#call.composed([
      ...this.#with(rows, 0),
      `select sum(n) as ${TOTAL} from (select case when ${this.#hasNoIdentity(true)} then count(*) else 1 end as n`,
      ` from tybatis_rows${groups}) tybatis_parents`,
    ]);
  }

  /** The statement cut down to the parents in a window, in one query; undefined if it cannot be. */
  within({ offset, limit }: Window): Call | undefined {
    const ordered = this.#ordered();
    if (!ordered) return undefined;
    const { sql } = this.#rendered;
    const columns = this.#outputs.map(({ label }, i) => `${columnAt(i)} as ${quoted(sql, label)}`);
    const parent = [this.#sameness(), `case when ${this.#hasNoIdentity(false)} then tybatis_row end`].filter(Boolean);
    const parts = [
      ...ordered.with,
      `select ${columns.join(', ')}`,
      ' from (select tybatis_firsts.*, dense_rank() over (order by tybatis_first) as tybatis_place',
      ` from (select tybatis_numbered.*, min(tybatis_row) over (partition by ${parent.join(', ')}) as tybatis_first`,
      ...[' from (select tybatis_rows.*, row_number() over (', ...ordered.order, ') as tybatis_row'],
      ' from tybatis_rows) tybatis_numbered) tybatis_firsts) tybatis_places',
      ...[' where tybatis_place > ', bind(offset), ' and tybatis_place <= '],
      ...[bind(Math.min(offset + limit, Number.MAX_SAFE_INTEGER)), ' order by tybatis_row'],
    ];
    // The order may scatter a parent's rows.
    return this.#call.composed(parts, { resultOrdered: false });
  }

  /** The WITH clause, and the window that numbers its rows in the statement's order. */
  #ordered(): { with: Parts; order: Parts } | undefined {
    const { sql, query } = this.#rendered;
    const { body, limit } = query;
    const select = firstSelect(query) as Select;
    if (sql.syntax.name === 'postgres') return { with: this.#with([body, ...this.#tail()], 0), order: [] };
    if (sql.syntax.name === 'sqlite') {
      if (!takesTail(this.#rendered)) return undefined;
      // A subquery's columns have the types of its last term, and it is sure to keep its order only with a LIMIT.
      const types = query.terms.length > 1 ? [' union all select * from (', select, ') where 0'] : [];
      return { with: this.#with([body, ...types, ...this.#tail(), limit ? '' : ' limit -1'], 0), order: [] };
    }

    const columns = query.locking ? undefined : orderColumns(this.#rendered, this.#outputs);
    if (!columns) return undefined;
    const { end } = select.items.at(-1) as SelectItem;
    const hidden = columns.hidden.flatMap((expression, i) => [', ', expression, ` as tybatis_order${i} `]);
    const rows = [{ start: body.start, end }, ...hidden, { start: end, end: body.end }, ...(limit ? this.#tail() : [])];
    const terms = columns.terms.map(({ position, modifiers }): Parts => [`${columnAt(position)} `, modifiers]);
    // Every page must put tied parents in one order.
    terms.push([this.#sameness() || this.#outputs.map((_, i) => columnAt(i)).join(', ')]);
    return { with: this.#with(rows, columns.hidden.length), order: ['order by ', ...joinParts(terms, ', ')] };
  }

  /** ORDER BY and what follows it. MariaDB forgets a UNION's labels once WITH has renamed them, so it gets positions. */
  #tail(): Parts {
    const { sql, query } = this.#rendered;
    const { body, orderBy, terms, end } = query;
    const columns = sql.syntax.name === 'mysql' && terms.length > 1 && orderColumns(this.#rendered, this.#outputs);
    if (!orderBy || !columns) return [{ start: body.end, end }];
    const positions = columns.terms.map(({ position, modifiers }): Parts => [`${position + 1} `, modifiers]);
    return [' order by ', ...joinParts(positions, ', '), ' ', { start: orderBy.end, end }];
  }

  /** Names the columns by position, so the query's own labels may repeat or be missing. */
  #with(rows: Parts, more: number): Parts {
    const own = this.#rendered.query.with;
    const columns = Array.from({ length: this.#outputs.length + more }, (_, i) => columnAt(i));
    return [...(own ? [own, ', '] : ['with ']), `tybatis_rows (${columns.join(', ')}) as (`, ...rows, ') '];
  }

  #sameness(): string {
    return this.#ids.map(SAMENESS[this.#rendered.sql.syntax.name] as (column: string) => string).join(', ');
  }

  /** True of a row that is a parent by itself, or of a group of them. */
  #hasNoIdentity(isGroup: boolean): string {
    if (this.#ids.length === 0) return '1 = 1';
    if (this.#call.configuration.settings.returnInstanceForEmptyRow) return '1 = 0';
    return this.#ids.map((id) => (isGroup ? `count(${id}) = 0` : `${id} is null`)).join(' and ');
  }
}
