import { ConfigurationError, type TimeZone } from '@tybatis/core';
import { LRUCache } from 'lru-cache';
import type { ClientError } from './client.js';
import type { Session } from './session.js';
import type { Socket } from './socket.js';
import { sqlPlan } from './sql-plan.js';
import { LAST_SECOND, offsetChanges, offsetText } from './zone-offsets.js';
import { EPOCH_FUNCTIONS, type Operand, type ZoneUse, zoneUse } from './zone-use.js';

const UNKNOWN_TIME_ZONE = 1298;
const FIXED = /^(?:Z|(?:Etc\/)?(?:UTC|GMT)|(?:UTC|GMT)?[+-][\d:]+)$/i;
/** A look at a column's values that takes longer is kept, for a hundred times as long as it took. */
const SLOW_LOOK_MS = 100;

interface TableColumn {
  readonly table: string;
  /** In lower case. */
  readonly name: string;
  readonly place: number;
  readonly type: string;
  /** The server fills it from its clock. */
  readonly isAutomatic: boolean;
  readonly isReadable: boolean;
}

const quoted = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
const isTimestamp = ({ type }: TableColumn): boolean => type === 'timestamp';
const isWallClock = ({ type }: TableColumn): boolean => type === 'datetime' || type === 'date';

/** Errs towards yes, where it is not plain which column the operand meets. */
function meetsTimestamp({ column }: Operand, use: ZoneUse, columns: TableColumn[], isInsert: boolean): boolean {
  const met = columns.filter(({ name, place }) => column === name || column === place);
  if (met.length > 0) return met.some(isTimestamp);
  const fillsAll = isInsert && !columns.some(({ name }) => use.words.has(name));
  return columns.some((each) => isTimestamp(each) && (fillsAll || use.words.has(each.name)));
}

/** SQL for the seconds since 1970 of a column's values, if the statement converts them by the session's zone. */
function convertedSeconds(column: TableColumn, use: ZoneUse, columns: TableColumn[]): string | undefined {
  const { name } = column;
  const seconds = `unix_timestamp(${quoted(name)})`;
  const meets = (isKind: typeof isTimestamp): boolean =>
    use.pairs.some(([a, b]) => a === name && b !== name && columns.some((each) => each.name === b && isKind(each)));
  if (isTimestamp(column)) return use.computed.has(name) || meets(isWallClock) ? seconds : undefined;
  if (isWallClock(column)) return use.converted.has(name) || meets(isTimestamp) ? seconds : undefined;
  return use.converted.get(name) === 'from_unixtime' ? quoted(name) : undefined;
}

/**
 * Stands in for a named zone that the server does not know. Before each statement, the session gets the one offset
 * of all the moments that the server will convert by the session's zone, or else today's.
 */
export class SessionZone {
  /** The session's offset, which makes the text of a TIMESTAMP exact. */
  offset = '';
  readonly #socket: Socket;
  readonly #session: Session;
  readonly #zone: TimeZone;
  readonly #uses = new LRUCache<string, ZoneUse>({ maxSize: 250_000, sizeCalculation: (_use, sql) => sql.length + 1 });
  readonly #columns = new LRUCache<string, TableColumn[]>({ max: 200, ttl: 10_000 });
  readonly #slowLooks = new LRUCache<string, number[]>({ max: 100 });

  /** Sets the session's zone. Undefined if the server needs no more help with it. */
  static async start(socket: Socket, session: Session, zone: TimeZone): Promise<SessionZone | undefined> {
    try {
      await session.set({ time_zone: FIXED.test(zone.name) ? offsetText(zone.offsetAt(new Date())) : zone.name });
      return undefined;
    } catch (error) {
      if ((error as ClientError).errno !== UNKNOWN_TIME_ZONE) throw error;
      return new SessionZone(socket, session, zone);
    }
  }

  private constructor(socket: Socket, session: Session, zone: TimeZone) {
    this.#socket = socket;
    this.#session = session;
    this.#zone = zone;
  }

  forgetTables(): void {
    this.#columns.clear();
    this.#slowLooks.clear();
  }

  async adjustFor(sql: string, values: readonly unknown[]): Promise<void> {
    const today = this.#zone.offsetAt(new Date());
    const [offset = today, other] = await this.#offsetsNeeded(sql, values, today);
    if (other !== undefined) {
      throw new ConfigurationError(
        `The server does not know the zone ${this.#zone.name}, and this statement needs two of its offsets for a ` +
          "TIMESTAMP column. Load the server's time zone tables, or give timeZone as UTC or an offset.",
      );
    }
    await this.#session.set({ time_zone: offsetText(offset) });
    this.offset = offsetText(offset);
  }

  /** Whether `adjustFor` would send nothing. */
  isAdjustedFor(sql: string, values: readonly unknown[]): boolean {
    const today = this.#zone.offsetAt(new Date());
    return this.offset === offsetText(today) && this.#survey(sql, values, today).isPlain;
  }

  #survey(sql: string, values: readonly unknown[], today: number) {
    const use = this.#uses.get(sql) ?? zoneUse(sql);
    this.#uses.set(sql, use);
    const moments = use.operands.flatMap((operand) => {
      const offset = this.#offsetOf(operand, values);
      return offset === undefined ? [] : { operand, offset };
    });
    const mayConvert = sqlPlan(sql).isData && use.computed.size + use.pairs.length + use.converted.size > 0;
    return { use, moments, mayConvert, isPlain: !mayConvert && moments.every(({ offset }) => offset === today) };
  }

  async #offsetsNeeded(sql: string, values: readonly unknown[], today: number): Promise<Set<number>> {
    const { use, moments, mayConvert, isPlain } = this.#survey(sql, values, today);
    const { verb, insert } = sqlPlan(sql);
    const needed = new Set<number>();
    if (isPlain) return needed;

    const columns = await this.#columnsOf(use);
    for (const { operand, offset } of moments) {
      const isConverted = EPOCH_FUNCTIONS.includes(operand.argumentOf ?? '');
      if (isConverted || meetsTimestamp(operand, use, columns, insert !== undefined)) needed.add(offset);
    }
    for (const column of mayConvert ? columns : []) {
      const seconds = column.isReadable && convertedSeconds(column, use, columns);
      if (seconds) for (const offset of await this.#storedOffsets(column.table, seconds)) needed.add(offset);
    }
    const fillsFromClock = verb !== 'SELECT' && columns.some((each) => each.isAutomatic && !isTimestamp(each));
    return use.readsClock || fillsFromClock ? needed.add(today) : needed;
  }

  /** Undefined for what is no moment that a TIMESTAMP can hold. */
  #offsetOf({ source, argumentOf }: Operand, values: readonly unknown[]): number | undefined {
    let value = typeof source === 'number' ? values[source] : source.value;
    if (argumentOf === 'from_unixtime') value = new Date(Number(value ?? Number.NaN) * 1000);
    else if (typeof value === 'string') value = this.#zone.parse(value);
    const isHeld = value instanceof Date && value.getTime() >= 0 && value.getTime() < LAST_SECOND * 1000;
    return isHeld ? this.#zone.offsetAt(value as Date) : undefined;
  }

  async #storedOffsets(table: string, seconds: string): Promise<number[]> {
    const changes = offsetChanges(this.#zone);
    if (changes.length === 0) return [];
    const rows = `from ${quoted(table)} where ${seconds} > 0`;
    const known = this.#slowLooks.get(rows);
    if (known) return known;
    const start = performance.now();
    const { sets } = await this.#socket.query(`select distinct interval(${seconds}, ${changes.join(', ')}) ${rows}`);
    const offsets = (sets[0]?.rows ?? []).map(([period]) =>
      this.#zone.offsetAt(new Date((changes[Number(period) - 1] ?? 0) * 1000)),
    );
    const took = Math.round(performance.now() - start);
    if (took > SLOW_LOOK_MS) this.#slowLooks.set(rows, offsets, { ttl: took * 100 });
    return offsets;
  }

  /** Any word of the statement may be the name of a table. */
  async #columnsOf({ words }: ZoneUse): Promise<TableColumn[]> {
    const names = [...words].filter((word) => !/['\\]/.test(word)).map((word) => `, '${word}'`);
    const list = `(''${names.join('')})`;
    const known = this.#columns.get(list);
    if (known) return known;
    const { sets } = await this.#socket.query(
      `select table_name, lower(column_name), ordinal_position, data_type, concat_ws(' ', column_default, extra), privileges
       from information_schema.columns where table_schema = database() and lower(table_name) in ${list}`,
    );
    const columns = (sets[0]?.rows ?? []).map(([table, name, position, type, filling, privileges]) => ({
      table: String(table),
      name: String(name),
      place: Number(position) - 1,
      type: String(type),
      isAutomatic: /current_timestamp/i.test(String(filling)),
      isReadable: /select/.test(String(privileges)),
    }));
    this.#columns.set(list, columns);
    return columns;
  }
}
