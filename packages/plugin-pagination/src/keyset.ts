import { type Call, joinParts, type Parts, type Rendered } from './call.js';
import { bindKey, type KeyValue, keyValue } from './cursor.js';
import { type Cell, type Cells, keyLabel, keysMap } from './result-maps.js';
import { serve } from './serve.js';
import { limitClause } from './sql/limit-rows.js';
import { type RowSelect, rowsWhere, withClause } from './sql/shape.js';

export interface Key {
  readonly expression: Parts;
  readonly isDescending: boolean;
}
export type Position = readonly KeyValue[];

/** Two columns from which a key's value can be had whole, with its microseconds and all its digits. */
function readings(syntax: string, value: Parts): Parts[] {
  if (syntax === 'sqlite')
    return [
      ['+', ...value],
      ['typeof(', ...value, ')'],
    ];
  if (syntax === 'mysql') return [value, ['cast(', ...value, ' as char)']];
  return [['cast(', ...value, ' as text)'], ['0']];
}

function fromReadings(syntax: string, cell: Cell | null | undefined, second: unknown): KeyValue {
  if (!cell) return null;
  if (syntax === 'sqlite') return second === 'integer' ? `i${cell.value}` : keyValue(cell.value);
  if (syntax !== 'mysql') return keyValue(cell.value);
  if (cell.type === 'bigint' || cell.type === 'decimal') return `${cell.type === 'bigint' ? 'i' : 'd'}${cell.value}`;
  return keyValue(cell.type === 'timestamp' || cell.type === 'json' ? second : cell.value);
}

/** A select's rows as ranges of its sort keys. */
export class Keyset {
  readonly #call: Call;
  readonly #select: RowSelect;
  readonly #keys: readonly Key[];
  readonly #syntax: string;

  constructor(call: Call, select: RowSelect, keys: readonly Key[]) {
    this.#call = call;
    this.#select = select;
    this.#keys = keys;
    this.#syntax = call.configuration.dialect.syntax.name;
  }

  /** Where a page that starts after `from` ends; undefined if nothing follows it. */
  async end(from: Position | undefined, size: number, isJoined: boolean): Promise<Position | undefined> {
    if (!from) return this.#end([], size, isJoined);
    const after = this.#beyond(from, true);
    const end = await this.#end([after, ...this.#range(from, true)], size, isJoined);
    // The range, which lets an index seek, leaves out the NULLs that sort last.
    const missedNulls = from[0] !== null && this.#meetsNulls(this.#keys[0] as Key, true);
    return end ?? (missedNulls ? this.#end([after], size, isJoined) : undefined);
  }

  /** The results after `from`, up to and with `to`. */
  async between(from: Position | undefined, to: Position | undefined): Promise<unknown[]> {
    const conditions = [...(from ? [this.#beyond(from, true)] : []), ...(to ? [this.#beyond(to, false)] : [])];
    const holdsNoNulls = from && to && from[0] !== null && to[0] !== null;
    if (holdsNoNulls) conditions.push(...this.#range(from, true), ...this.#range(to, false));
    const { locking } = (this.#call.rendered as Rendered).query;
    const order = this.#keys.map(({ expression, isDescending }) => [...expression, isDescending ? ' desc' : '']);
    const parts = [
      { start: 0, end: this.#select.rows.start },
      ...rowsWhere(this.#select, joinParts(conditions, ' and ')),
      ' order by ',
      ...joinParts(order, ', '),
      ...(locking ? [' ', locking] : []),
    ];
    return this.#call.composed(parts).run();
  }

  async #end(conditions: Parts[], size: number, isJoined: boolean): Promise<Position | undefined> {
    const inner = this.#keys.map(({ expression }, i) => [...expression, ` as k${i}`]);
    const order = ` order by ${this.#keys.map(({ isDescending }, i) => `tybatis_rows.k${i}${isDescending ? ' desc' : ''}`).join(', ')}`;
    const columns = this.#keys.flatMap((_, i) => readings(this.#syntax, [`k${i}`]));
    const parts = [
      ...withClause(this.#call.rendered as Rendered),
      'select ',
      ...joinParts(
        columns.map((column, i) => [...column, ` as ${keyLabel(i)}`]),
        ', ',
      ),
      isJoined ? ' from (select distinct ' : ' from (select ',
      ...joinParts(inner, ', '),
      ...[' ', ...rowsWhere(this.#select, joinParts(conditions, ' and '))],
      `) tybatis_rows${order}`,
      ...limitClause({ offset: size - 1, limit: 2 }),
    ];
    const rows = (await serve(this.#call.composed(parts), 'keys', keysMap(columns.length))) as (Cells | null)[];
    if (rows.length < 2) return undefined;
    const cell = (i: number) => rows[0]?.[keyLabel(i)];
    return this.#keys.map((_, i) => fromReadings(this.#syntax, cell(2 * i), cell(2 * i + 1)?.value));
  }

  /** Going forward, what lies after a position; going back, what lies at it or before. */
  #beyond(position: Position, isForward: boolean): Parts {
    const opened = this.#keys.flatMap((key, i) => {
      const { expression } = key;
      const value = position[i] ?? null;
      const meetsNulls = this.#meetsNulls(key, isForward);
      const isNull = [...expression, ' is null'];
      const ways: Parts[] = [];
      if (value !== null) ways.push([...expression, key.isDescending === isForward ? ' < ' : ' > ', ...bindKey(value)]);
      if (value !== null && meetsNulls) ways.push(isNull);
      if (value === null && !meetsNulls) ways.push([...expression, ' is not null']);
      ways.push(value === null ? isNull : [...expression, ' = ', ...bindKey(value)]);
      // Where this key is equal, the next one decides.
      return ['(', ...joinParts(ways, ' or '), ' and '];
    });
    return [...opened, isForward ? '1 = 0' : '1 = 1', ')'.repeat(this.#keys.length)];
  }

  #range([value]: Position, isForward: boolean): Parts[] {
    const { expression, isDescending } = this.#keys[0] as Key;
    return value ? [[...expression, isDescending === isForward ? ' <= ' : ' >= ', ...bindKey(value)]] : [];
  }

  /** Whether NULLs lie that way. PostgreSQL sorts them above all values, and the others below. */
  #meetsNulls({ isDescending }: Key, isForward: boolean): boolean {
    return (isDescending !== isForward) === (this.#syntax === 'postgres');
  }
}
