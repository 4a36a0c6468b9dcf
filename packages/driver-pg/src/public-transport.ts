import type pg from 'pg';
import {
  NO_REPLY,
  PROBE,
  parameterTypesOf,
  RELEASE,
  type Reply,
  type Request,
  SAVEPOINT,
  SETTINGS,
  type ServerState,
  type Transport,
} from './transport.js';

const asText = (text: string): string => text;
const getTypeParser = (): typeof asText => asText;
const TYPE_NAMES = `select case when t = 0 then 'unknown' else pg_catalog.format_type(t, null) end from unnest($1::oid[]) t`;
const PREPARABLE = /^[\s(]*(select|insert|update|delete|merge|with|values|table)\b/i;
const NAMES_SETTING = /datestyle|time\s*zone|^\s*(reset|discard)\b/i;
const COPIES_OUT = /^\s*copy\b.*\bto\s+stdout\b/is;

/** Only parsing gives an error a place in the statement's own text, or finds a parameter without a type. */
function isFromParsing({ position, where, code }: pg.DatabaseError): boolean {
  return !where && (position !== undefined || code === '42P18' || code === '42P08');
}

/** Makes ordinary calls of `client.query`, which any wrapper understands. It takes more round trips. */
export class PublicTransport implements Transport {
  readonly isDirect = false;
  readonly #client: pg.Client;
  readonly #state: ServerState;
  /** Whether the end of this transaction may undo a setting. */
  #hasSet = false;
  #probes = 0;

  static suits(client: pg.Client): boolean {
    return typeof client.getTransactionStatus === 'function';
  }

  constructor(client: pg.Client, state: ServerState) {
    this.#client = client;
    this.#state = state;
    client.on('error', (error) => state.lose(error));
    client.on('end', () => state.lose(new Error('The server closed the connection.')));
  }

  send(request: Request, scope: string | undefined, done: (reply: Reply) => void): void {
    this.#settle(this.#send(request, scope), NAMES_SETTING.test(request.sql)).then(done);
  }

  closeCursor(name: string, done: (reply: Reply) => void): void {
    const close = async (): Promise<Reply> => {
      // What ends a failed transaction closes its cursors.
      if (this.#state.status === 'E') return NO_REPLY;
      const { rows } = await this.#query('select from pg_catalog.pg_cursors where name = $1', [name]);
      return rows.length > 0 ? this.#query(`close ${name}`) : NO_REPLY;
    };
    this.#settle(close(), false).then(done);
  }

  async #settle(work: Promise<Reply>, maySet: boolean): Promise<Reply> {
    const state = this.#state;
    const reply = await work.catch((error): Reply => ({ ...NO_REPLY, error, mayHaveRun: !isFromParsing(error) }));
    try {
      state.status = this.#client.getTransactionStatus() as ServerState['status'];
      this.#hasSet ||= maySet;
      if (this.#hasSet && state.status !== 'E' && (maySet || state.status === 'I' || reply.tag === 'ROLLBACK')) {
        const { rows } = await this.#query(`select ${SETTINGS}`);
        [state.dateStyle, state.timeZone] = rows[0] as [string, string];
        this.#hasSet = state.status !== 'I';
      }
    } catch (error) {
      state.lose(error as Error);
    }
    return reply;
  }

  async #send(request: Request, scope: string | undefined): Promise<Reply> {
    const { sql, action, values = [], types, isGuarded } = request;
    if (COPIES_OUT.test(sql)) throw new Error("COPY TO STDOUT gives no rows through pg's public API.");
    if (action === 'simple') return this.#query(scope ? `${scope};${sql}` : sql, undefined, undefined, scope ? 1 : 0);
    const work = (): Promise<Reply> => (action === 'run' ? this.#query(sql, values, types) : this.#describe(request));
    if (isGuarded) {
      await this.#query(SAVEPOINT);
      const reply = await work();
      await this.#query(RELEASE);
      return reply;
    }
    // Behind a pooler, only a transaction keeps several queries on one backend.
    if (this.#state.status !== 'I' || (!scope && action === 'run')) return work();
    try {
      await this.#query(`begin;${scope ?? ''}`);
      const reply = await work();
      await this.#query('commit');
      return reply;
    } catch (error) {
      await this.#query('rollback').catch(() => {});
      throw error;
    }
  }

  /** Prepares the statement, and reads its parameters' types from the catalog. */
  async #describe({ sql, types = [] }: Request): Promise<Reply> {
    const name = `${PROBE}_${++this.#probes}`;
    if (PREPARABLE.test(sql)) {
      const { rows } = await this.#query(TYPE_NAMES, [`{${types}}`]);
      const prefix = `prepare ${name} ${rows.length > 0 ? `(${rows.join()})` : ''} as `;
      await this.#query(prefix + sql, []).catch((error: pg.DatabaseError) => {
        error.position &&= String(Number(error.position) - prefix.length);
        throw error;
      });
    } else {
      // PREPARE takes no CALL. With the wrong number of values, a named statement is parsed and cannot run.
      await this.#query(`savepoint ${PROBE}`);
      const values = types.length > 0 ? [] : [null];
      await this.#query(sql, values, types, 0, name).catch((error) => error.code === '08P01' || Promise.reject(error));
      await this.#query(`rollback to ${PROBE}`);
    }
    const { rows } = await this.#query(`${parameterTypesOf(name)}; deallocate ${name}`);
    return { ...NO_REPLY, parameterTypes: rows.map(([oid]) => Number(oid)) };
  }

  /** Without `values`, it is a simple query, of whose answers the first `skipped` are dropped. */
  async #query(
    text: string,
    values?: readonly unknown[],
    types: readonly number[] = [],
    skipped = 0,
    name?: string,
  ): Promise<Reply> {
    const config = {
      text,
      name,
      values: values as unknown[],
      rowMode: 'array' as const,
      queryMode: values && 'extended',
      // pg takes both the parameters' types and the columns' parsers from here.
      types: Object.assign([...types], { getTypeParser }) as pg.CustomTypesConfig,
    };
    try {
      const result = [await this.#client.query(config)].flat()[skipped];
      if (!result) return NO_REPLY;
      const { command, rowCount, fields, rows } = result;
      const tag = `${command ?? ''}${command === 'INSERT' ? ' 0' : ''}${rowCount === null ? '' : ` ${rowCount}`}`;
      return { ...NO_REPLY, tag, rows, fields: fields.length > 0 || command === 'SELECT' ? fields : undefined };
    } catch (error) {
      const { severity } = error as pg.DatabaseError;
      if (!severity || severity === 'FATAL' || severity === 'PANIC') this.#state.lose(error as Error);
      // pg reports a failure before it knows what became of the transaction. An empty query waits for that.
      else await this.#client.query(';').catch(() => this.#state.lose(error as Error));
      throw error;
    }
  }
}
