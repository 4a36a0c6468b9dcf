import { bind, type Call, joinParts, type Parts, type Rendered } from './call.js';
import { ifUnderstood } from './if-understood.js';
import { type Cell, type Cells, keyLabel, keysMap, serving, TOTAL, TOTAL_MAP } from './result-maps.js';
import { type OrderTerm, SelectColumns } from './select-columns.js';
import { limitClause, type Window } from './sql/limit-rows.js';
import { type RowSelect, rowSelect, rowsWhere, withClause } from './sql/shape.js';
import { withoutLocks } from './sql/without-locks.js';

/** By syntax: what stands around a value so that it equals only the same text, whatever its collation. */
const EXACT: Record<string, readonly [string, string]> = {
  mysql: ['cast(convert(', ' using utf8mb4) as binary)'],
  postgres: ['concat(', ') collate "C"'],
  sqlite: ['(', ' collate binary)'],
};
/** SQLite refuses an expression 1,000 deep. */
const MAX_ALTERNATIVES = 900;

const isText = (cell: Cell): boolean => typeof cell.value === 'string' && /^(?:text|unknown)$/.test(cell.type);

/** Whether binding the value finds the rows that it came from. */
function isExact({ value, type }: Cell): boolean {
  if (type === 'json' || type === 'float') return false;
  return (
    typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value) || value instanceof Uint8Array
  );
}

function bindCell({ value, type }: Cell): Parts {
  if (type === 'bigint') return [bind(BigInt(value as string))];
  return [bind(value, type === 'decimal' ? 'DECIMAL' : undefined)];
}

/** The parents that a joined result map makes of a statement's rows, as the database can tell them. */
export class Parents {
  readonly #call: Call;
  readonly #rendered: Rendered;
  readonly #select: RowSelect;
  readonly #ids: readonly Parts[];
  readonly #columns: SelectColumns;

  private constructor(call: Call, select: RowSelect, columns: SelectColumns, ids: Parts[]) {
    this.#call = call;
    this.#rendered = call.rendered as Rendered;
    this.#select = select;
    this.#columns = columns;
    this.#ids = ids;
  }

  /** Undefined where only mapping the rows can tell the parents. */
  static async of(call: Call): Promise<Parents | undefined> {
    const { rendered, resultMap } = call;
    const select = rendered && rowSelect(rendered);
    if (!rendered || !select || resultMap.discriminator || !EXACT[rendered.sql.syntax.name]) return undefined;
    // MySQL's DISTINCT merges rows whose ids differ in case.
    if (select.distinct && rendered.sql.syntax.name === 'mysql') return undefined;
    const columns = new SelectColumns(call, rendered, select);
    const ids: Parts[] = [];
    for (const { column, nestedResultMap, nestedSelect } of resultMap.mappings.filter(({ isId }) => isId)) {
      const id = column && !nestedResultMap && !nestedSelect && (await columns.labelled(column.toLowerCase()));
      if (!id) return undefined;
      ids.push(id);
    }
    return ids.length > 0 ? new Parents(call, select, columns, ids) : undefined;
  }

  counter(): Call {
    const parts = [
      `select sum(n) as ${TOTAL} from (select case when ${this.#hasNoIdentity()} then count(*) else 1 end as n`,
      ...this.#grouped([]),
      ') tybatis_parents',
    ];
    return this.#serve(parts, '_COUNT', TOTAL_MAP);
  }

  /** Finds the ids in a window, and gives the statement narrowed to them: null if there are none, undefined if it cannot. */
  async within(window: Window): Promise<Call | null | undefined> {
    const order = await this.#columns.order();
    const keys = order && (await ifUnderstood(() => this.#keys(order, window)));
    if (!keys) return undefined;
    if (keys.length === 0) return null;
    if (keys.some((key) => key.every((cell) => !cell) || key.some((cell) => cell && !isExact(cell)))) return undefined;
    const condition = this.#among(keys);
    if (!condition) return undefined;

    const select = this.#select;
    const { orderBy, locking } = this.#rendered.query;
    const parts = [
      { start: 0, end: select.rows.start },
      ...rowsWhere(select, condition),
      ...(orderBy ? [' ', orderBy, ', '] : [' order by ']),
      ...this.#tieBreak(),
      ...(locking ? [' ', locking] : []),
    ];
    if (this.#rendered.sql.compose(parts).sources.length > this.#call.configuration.dialect.maxParameters)
      return undefined;
    // The order may scatter a parent's rows.
    return this.#call.composed(parts, { resultOrdered: false });
  }

  async #keys(order: OrderTerm[], window: Window): Promise<(Cell | null)[][]> {
    const terms = [...order.map(({ expression, modifiers }) => [...expression, ' ', modifiers]), this.#tieBreak()];
    const labels = this.#ids.map((_, i) => keyLabel(i));
    const parts = [
      `select ${labels.join(', ')}`,
      ...this.#grouped([', row_number() over (order by ', ...joinParts(terms, ', '), ') as tybatis_row']),
      `, case when ${this.#hasNoIdentity()} then tybatis_row end order by min(tybatis_row)`,
      ...limitClause(window),
    ];
    const rows = (await this.#serve(parts, '_KEYS', keysMap(labels.length)).run()) as (Cells | null)[];
    return rows.map((row) => labels.map((label) => row?.[label] ?? null));
  }

  #among(keys: (Cell | null)[][]): Parts | undefined {
    const matches = (id: Parts, cells: Cell[]): Parts => {
      const list = [' in (', ...joinParts(cells.map(bindCell), ', '), ')'];
      // The first test can use an index.
      return [...id, ...list, ...(cells.some(isText) ? [' and ', ...this.#exact(id), ...list] : [])];
    };
    if (this.#ids.length === 1) return matches(this.#ids[0] as Parts, keys.flat() as Cell[]);
    if (keys.length > MAX_ALTERNATIVES) return undefined;
    const equals = (key: (Cell | null)[]): Parts[] =>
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
    const groups = this.#ids.flatMap((_, i) => [[keyLabel(i)], this.#exact([keyLabel(i)])]);
    const rows = ['select ', ...joinParts(columns, ', '), ...more, ' ', this.#select.rows];
    return [' from (', ...rows, ') tybatis_rows group by ', ...joinParts(groups, ', ')];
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

  #serve(parts: Parts, suffix: string, resultMap: Call['resultMap']): Call {
    const changes = serving(this.#call.statement, suffix, resultMap);
    return withoutLocks(this.#call.composed([...withClause(this.#rendered), ...parts], changes));
  }
}
