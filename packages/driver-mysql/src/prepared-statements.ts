import { LRUCache } from 'lru-cache';
import { countMismatch } from './bind-values.js';
import { withBoundForms } from './bound-forms.js';
import type { ClientError, Prepared } from './client.js';
import { parameterCount } from './internals.js';
import type { Socket } from './socket.js';
import { type SqlPlan, sqlPlan } from './sql-plan.js';

export interface Entry {
  readonly plan: SqlPlan;
  readonly prepared: Prepared;
}

/** The second is for what looks like an alias among a function's arguments. */
const BAD_SYNTAX = [1064, 1583];
const UNSUPPORTED = 1295;
const TOO_MANY = 1461;
/** In characters of SQL. The server needs hundreds of bytes for each placeholder. */
const MAX_SIZE = 250_000;

/** The server has forgotten a prepared statement, or wants it prepared again. It has run nothing. */
export const isStale = ({ errno }: ClientError): boolean => errno === 1243 || errno === 1615;

/** A connection's prepared statements. The one used longest ago is closed first. */
export class PreparedStatements {
  readonly #socket: Socket;
  readonly #entries: LRUCache<string, Entry>;

  constructor(socket: Socket, max: number) {
    this.#socket = socket;
    this.#entries = new LRUCache({
      max,
      maxSize: MAX_SIZE,
      sizeCalculation: (_entry, sql) => Math.min(sql.length + 1, MAX_SIZE / 2),
      dispose: ({ prepared }) => {
        if (!socket.loss) prepared.close();
      },
    });
  }

  get(sql: string): Entry | undefined {
    return this.#entries.get(sql);
  }

  /** Undefined for a statement that is to be sent as text. */
  async prepare(sql: string, plan: SqlPlan): Promise<Prepared | undefined> {
    const hasValues = plan.placeholders > 0;
    if (!hasValues && !plan.isData) return undefined;
    const known = this.get(sql);
    if (known) return known.prepared;
    let prepared: Prepared;
    try {
      // In `select ?'%'`, the server would take the string for an alias.
      const first = /\?['"]/.test(sql) ? sqlPlan(withBoundForms(sql)) : plan;
      prepared = await this.#prepare(first.sql).catch((error: ClientError) => {
        const rewritten = BAD_SYNTAX.includes(error.errno ?? 0) ? withBoundForms(sql) : sql;
        if (rewritten === sql) throw error;
        return this.#prepare(sqlPlan(rewritten).sql).catch((second: ClientError) => {
          throw BAD_SYNTAX.includes(second.errno ?? 0) ? error : second;
        });
      });
    } catch (error) {
      const { errno } = error as ClientError;
      if (!hasValues && (errno === UNSUPPORTED || errno === TOO_MANY)) return undefined;
      throw error;
    }
    if (parameterCount(prepared) !== plan.placeholders) {
      prepared.close();
      throw countMismatch(parameterCount(prepared), plan.placeholders);
    }
    this.#entries.set(sql, { plan, prepared });
    return prepared;
  }

  clear(): void {
    this.#entries.clear();
  }

  #prepare(sql: string): Promise<Prepared> {
    return this.#socket.prepare(sql).catch((error: ClientError) => {
      if (error.errno !== TOO_MANY) throw error;
      this.clear();
      return this.#socket.prepare(sql);
    });
  }
}
