import { bind, type Call, joinParts, type Parts, type Rendered } from './call.js';
import type { ModernSql } from './limits.js';
import { type Cell, type Cells, keyLabel, keysMap, TOTAL } from './result-maps.js';
import { type OrderTerm, SelectColumns } from './select-columns.js';
import { serve } from './serve.js';
import { limitClause, type Window } from './sql/limit-rows.js';
import { type RowSelect, rowSelect, rowsWhere, withClause } from './sql/shape.js';
import type { StarLabels } from './star-labels.js';

/** By syntax: what stands around a value so that it equals only the same text, whatever its collation. */
const EXACT: Record<string, readonly [string, string]> = {
  mysql: ['cast(convert(', ' using utf8mb4) as binary)'],
  postgres: ['concat(', ') collate "C"'],
  sqlite: ['(', ' collate binary)'],
};
/** SQLite refuses an expression 1,000 deep. */
const MAX_ALTERNATIVES = 900;

type Key = (Cell | null)[];

const isText = (cell: Cell): boolean => typeof cell.value === 'string' && /^(?:text|unknown)$/.test(cell.type);

/** Whether binding the value finds the rows that it came from. */
function isExact({ value, type }: Cell): boolean {
  if (type === 'json' || type === 'float') return false;
  return (
    typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value) || value instanceof Uint8Array
  );
}

const isFindable = (key: Key): boolean => key.some(Boolean) && key.every((cell) => !cell || isExact(cell));

function bindCell({ value, type }: Cell): Parts {
  if (type === 'bigint') return [bind(BigInt(value as string))];
  return [bind(value, type === 'decimal' ? 'DECIMAL' : undefined)];
}

/** The parents of a plain select, found by their ids. */
export class Parents {
  readonly #call: Call;
  readonly #rendered: Rendered;
  readonly #select: RowSelect;
  readonly #ids: readonly Parts[];
  readonly #columns: SelectColumns;
  readonly #modern: ModernSql;

  private constructor(call: Call, select: RowSelect, columns: SelectColumns, ids: Parts[], modern: ModernSql) {
    this.#modern = modern;
    this.#call = call;
    this.#rendered = call.rendered as Rendered;
    this.#select = select;
    this.#columns = columns;
    this.#ids = ids;
  }

  /** Undefined where a condition on the ids might change what the select gives for them. */
  static async of(call: Call, modern: ModernSql, stars: StarLabels): Promise<Parents | undefined> {
    const { rendered, resultMap } = call;
    const select = rendered && rowSelect(rendered);
    if (!rendered || !select || resultMap.discriminator || !EXACT[rendered.sql.syntax.name]) return undefined;
    // MySQL's DISTINCT merges rows whose ids differ in case.
    if (select.distinct && rendered.sql.syntax.name === 'mysql') return undefined;
    const columns = new SelectColumns(call, rendered, select, stars);
    const ids: Parts[] = [];
    for (const { column, nestedResultMap, nestedSelect } of resultMap.mappings.filter(({ isId }) => isId)) {
      const id = column && !nestedResultMap && !nestedSelect && (await columns.labelled(column.toLowerCase()));
      if (!id) return undefined;
      ids.push(id);
    }
    return ids.length > 0 ? new Parents(call, select, columns, ids, modern) : undefined;
  }

  counter(): Call {
    const parts = [
      `select sum(n) as ${TOTAL} from (select case when ${this.#hasNoIdentity()} then count(*) else 1 end as n`,
      ...this.#grouped([]),
      ') tybatis_parents',
    ];
    return this.#call.composed([...withClause(this.#rendered), ...parts]);
  }

  /** The statement in the order that its pages have, for a page that must be found in another way. */
  tieBroken(): Call {
    return this.#call.composed([{ start: 0, end: this.#select.end }, ...this.#tail()]);
  }

  /** Finds the ids in a window, and gives the statement narrowed to them: null if there are none, undefined if it cannot. */
  async within(window: Window): Promise<Call | null | undefined> {
    const order = await this.#columns.order();
    if (!order) return undefined;
    const keys =
      (await this.#modern.attempt(() => this.#keys(order, window))) ?? (await this.#keysWithoutWindows(order, window));
    if (!keys) return undefined;
    if (keys.length === 0) return null;
    if (!keys.every(isFindable)) return undefined;
    const condition = this.#among(keys);
    if (!condition) return undefined;

    const select = this.#select;
    const parts = [{ start: 0, end: select.rows.start }, ...rowsWhere(select, condition), ...this.#tail()];
    if (this.#rendered.sql.compose(parts).sources.length > this.#call.configuration.dialect.maxParameters)
      return undefined;
    // The order may scatter a parent's rows.
    return this.#call.composed(parts, { resultOrdered: false });
  }

  #tail(): Parts {
    const { orderBy, locking } = this.#rendered.query;
    return [
      ...(orderBy ? [' ', orderBy, ', '] : [' order by ']),
      ...this.#tieBreak(),
      ...(locking ? [' ', locking] : []),
    ];
  }

  async #keys(order: OrderTerm[], window: Window): Promise<Key[]> {
    const terms = [...order.map(({ expression, modifiers }) => [...expression, ' ', modifiers]), this.#tieBreak()];
    const labels = this.#ids.map((_, i) => keyLabel(i));
    const parts = [
      `select ${labels.join(', ')}`,
      ...this.#grouped([', row_number() over (order by ', ...joinParts(terms, ', '), ') as tybatis_row']),
      `, case when ${this.#hasNoIdentity()} then tybatis_row end order by min(tybatis_row)`,
      ...limitClause(window),
    ];
    return this.#readKeys(parts);
  }

  /** Reads the ids in order from the start. A parent comes once for each place that the order gives its rows. */
  async #keysWithoutWindows(order: OrderTerm[], { offset, limit }: Window): Promise<Key[] | undefined> {
    const { sql } = this.#rendered;
    const textOf = (parts: Parts): string =>
      sql
        .compose(parts)
        .sql.replace(/^\((.*)\s*\)$/s, '$1')
        .trim();
    const texts = order.map(({ expression }) => textOf(expression));
    const places = this.#ids.map((id) => (textOf(id).includes('?') ? -1 : texts.indexOf(textOf(id))));
    // What follows the ids orders only a parent's own rows.
    const terms = places.includes(-1) ? order : order.slice(0, Math.max(...places) + 1);
    const names = terms.map((_, i) => `tybatis_order${i}`);
    const parts = [
      `select ${this.#ids.map((_, i) => keyLabel(i)).join(', ')}`,
      ...this.#grouped(terms.flatMap(({ expression }, i) => [', ', ...expression, ` as ${names[i]}`])),
      ...names.map((name) => `, ${name}`),
      ' order by ',
      ...terms.flatMap(({ modifiers }, i) => [`${names[i]} `, modifiers, ', ']),
      ...this.#groups(),
    ];
    const wanted = offset + limit;
    for (let length = wanted; ; length *= 4) {
      const rows = await this.#readKeys([...parts, ...limitClause({ offset: 0, limit: length })]);
      this.#modern.remember();
      if (!rows.every(isFindable)) return undefined;
      const keys = new Map(
        rows.map((key) => [
          JSON.stringify(key.map((cell) => cell && (typeof cell.value === 'bigint' ? String(cell.value) : cell.value))),
          key,
        ]),
      );
      if (keys.size >= wanted || rows.length < length) return [...keys.values()].slice(offset, wanted);
    }
  }

  async #readKeys(parts: Parts): Promise<Key[]> {
    const call = this.#call.composed([...withClause(this.#rendered), ...parts]);
    const rows = (await serve(call, 'keys', keysMap(this.#ids.length))) as (Cells | null)[];
    return rows.map((row) => this.#ids.map((_, i) => row?.[keyLabel(i)] ?? null));
  }

  #among(keys: Key[]): Parts | undefined {
    const matches = (id: Parts, cells: Cell[]): Parts => {
      const list = [' in (', ...joinParts(cells.map(bindCell), ', '), ')'];
      // The first test can use an index.
      return [...id, ...list, ...(cells.some(isText) ? [' and ', ...this.#exact(id), ...list] : [])];
    };
    if (this.#ids.length === 1) return matches(this.#ids[0] as Parts, keys.flat() as Cell[]);
    if (keys.length > MAX_ALTERNATIVES) return undefined;
    const equals = (key: Key): Parts[] =>
      this.#ids.map((id, i) => (key[i] ? matches(id, [key[i]]) : [...id, ' is null']));
    return joinParts(
      keys.map((key) => joinParts(equals(key), ' and ')),
      ' or ',
    );
  }

  /** Both queries must put tied parents in one order. */
  #tieBreak(): Parts {
    // PostgreSQL orders a DISTINCT only by what it selects.
    return joinParts(
      this.#ids.flatMap((id) => (this.#select.distinct ? [id] : [id, this.#exact(id)])),
      ', ',
    );
  }

  #grouped(more: Parts): Parts {
    const columns = this.#ids.map((id, i) => [...id, ` as ${keyLabel(i)}`]);
    const rows = ['select ', ...joinParts(columns, ', '), ...more, ' ', this.#select.rows];
    return [' from (', ...rows, ') tybatis_rows group by ', ...this.#groups()];
  }

  #groups(): Parts {
    return joinParts(
      this.#ids.flatMap((_, i) => [[keyLabel(i)], this.#exact([keyLabel(i)])]),
      ', ',
    );
  }

  /** True of a row that is a parent by itself. */
  #hasNoIdentity(): string {
    if (this.#call.configuration.settings.returnInstanceForEmptyRow) return '1 = 0';
    return this.#ids.map((_, i) => `${keyLabel(i)} is null`).join(' and ');
  }

  #exact(value: Parts): Parts {
    const [before, after] = EXACT[this.#rendered.sql.syntax.name] as readonly [string, string];
    return [before, ...value, after];
  }
}
