import { ConfigurationError, type TimeZone } from '@tybatis/core';
import { mysqlSyntax, tokenize } from '@tybatis/sql';
import { LRUCache } from 'lru-cache';
import type { ClientError } from './client.js';
import type { Session } from './session.js';
import type { Socket } from './socket.js';

const UNKNOWN_TIME_ZONE = 1298;
const FIXED = /^(?:Z|(?:Etc\/)?(?:UTC|GMT)|(?:UTC|GMT)?[+-][\d:]+)$/i;
const CLOCKS = /^(?:now|sysdate|cur(?:date|time)|current_(?:date|time|timestamp)|localtime(?:stamp)?|from_unixtime)$/;

interface Use {
  readonly hasTimestamp: boolean;
  readonly readsClock: boolean;
}

function offsetText(milliseconds: number): string {
  return `${milliseconds < 0 ? '-' : '+'}${new Date(Math.abs(milliseconds)).toISOString().slice(11, 16)}`;
}

/**
 * Stands in for a named zone that the server does not know. The session gets today's offset, or that of a statement's
 * Dates where they may meet a TIMESTAMP column, which the server converts by the session's zone.
 */
export class SessionZone {
  /** The session's offset, which makes the text of a TIMESTAMP exact. */
  offset = '';
  readonly #socket: Socket;
  readonly #session: Session;
  readonly #zone: TimeZone;
  readonly #uses = new LRUCache<string, Use>({ max: 100, ttl: 10_000 });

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

  async adjustFor(sql: string, values: readonly unknown[]): Promise<void> {
    const dates = values.filter((value): value is Date => value instanceof Date && !Number.isNaN(value.getTime()));
    const offsets = new Set(dates.map((date) => this.#zone.offsetAt(date)));
    let offset = this.#zone.offsetAt(new Date());
    if (offsets.size > (offsets.has(offset) ? 1 : 0)) {
      const { hasTimestamp, readsClock } = this.#uses.get(sql) ?? (await this.#findUse(sql));
      if (hasTimestamp && (readsClock || offsets.size > 1)) {
        throw new ConfigurationError(
          `The server does not know the zone ${this.#zone.name}, and this statement needs two of its offsets for a ` +
            "TIMESTAMP column. Load the server's time zone tables, or give timeZone as UTC or an offset.",
        );
      }
      if (hasTimestamp) [offset = 0] = offsets;
    }
    this.offset = offsetText(offset);
    await this.#session.set({ time_zone: this.offset });
  }

  /** Errs towards yes: any word of the statement may be the name of a table or a column. */
  async #findUse(sql: string): Promise<Use> {
    const names = tokenize(sql, mysqlSyntax)
      .filter(({ kind }) => kind === 'word' || kind === 'quotedIdentifier')
      .map(({ text }) => text.replaceAll('`', '').toLowerCase());
    const words = new Set(names);
    const { sets } = await this.#socket.query(
      `select lower(table_name), lower(column_name), data_type = 'timestamp',
         concat_ws(' ', column_default, extra) like '%current_timestamp%'
       from information_schema.columns where table_schema = database() and data_type in ('timestamp', 'datetime')`,
    );
    const columns = (sets[0]?.rows ?? []).filter(([table]) => words.has(String(table)));
    const isInsert = names[0] === 'insert' || names[0] === 'replace';
    const fillsAll = isInsert && !columns.some(([, name]) => words.has(String(name)));
    const use = {
      hasTimestamp: columns.some(([, name, isTimestamp]) => isTimestamp && (fillsAll || words.has(String(name)))),
      readsClock:
        names.some((name) => CLOCKS.test(name)) ||
        (names[0] !== 'select' && columns.some(([, , isTimestamp, isAutomatic]) => !isTimestamp && isAutomatic)),
    };
    this.#uses.set(sql, use);
    return use;
  }
}
