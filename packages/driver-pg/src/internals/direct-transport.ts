import type pg from 'pg';
import { serialize } from 'pg-protocol';
import {
  NO_REPLY,
  PROBE,
  parameterTypesOf,
  RELEASE,
  type Reply,
  type Request,
  SAVEPOINT,
  type ServerState,
  type Transport,
} from '../transport.js';
import { Exchange } from './exchange.js';

/** A command that can share a round trip with others, which a simple query cannot. */
function command(text: string): Buffer {
  return Buffer.concat([serialize.parse({ text }), serialize.bind(), serialize.execute()]);
}

/** pg reads the count in a description of parameters as a signed number, and a larger one ends the process. */
const MOST_DESCRIBED = 32_767;
const PORTAL = 'tybatis_portal';
const SYNC = serialize.sync();
const EXECUTE = serialize.execute();
const DESCRIBE = serialize.describe({ type: 'P' });
const GUARD = command(SAVEPOINT);
const UNGUARD = command(RELEASE);
const CLOSE_PROBE = serialize.close({ type: 'S', name: PROBE });
const RUN_GUARDED = Buffer.concat([
  serialize.describe({ type: 'P', name: PORTAL }),
  serialize.execute({ portal: PORTAL }),
  serialize.close({ type: 'P', name: PORTAL }),
]);

/** Writes each request to the client's socket in one piece. */
export class DirectTransport implements Transport {
  readonly isDirect = true;
  readonly #client: pg.Client;
  readonly #state: ServerState;
  #current: Exchange | undefined;

  constructor(client: pg.Client, state: ServerState) {
    this.#client = client;
    this.#state = state;
    // pg tells a query nothing once it has failed, so these come from the connection.
    client.connection
      .on('readyForQuery', ({ status }) => {
        state.status = status;
        this.#finish();
      })
      .on('bindComplete', () => this.#current && this.#current.binds--)
      .on('parameterDescription', ({ dataTypeIDs }) => {
        if (this.#current) this.#current.parameterTypes = dataTypeIDs;
      })
      .on('parameterStatus', ({ parameterName, parameterValue }) => {
        if (parameterName === 'DateStyle') state.dateStyle = parameterValue;
        else if (parameterName === 'TimeZone') state.timeZone = parameterValue;
      })
      .on('errorMessage', (error) => {
        if (error.severity === 'FATAL' || error.severity === 'PANIC') this.#lose(error);
      })
      .on('error', this.#lose)
      .on('end', () => this.#lose(new Error('The server closed the connection.')));
  }

  send(request: Request, scope: string | undefined, done: (reply: Reply) => void): void {
    const { sql, action, name = '', types = [], isGuarded } = request;
    let preamble = scope ? 1 : 0;
    if (action === 'simple') {
      this.#submit(sql, serialize.query(scope ? `${scope};${sql}` : sql), preamble, done);
      return;
    }
    const messages = scope ? [command(scope)] : [];
    for (const stale of request.stale ?? []) messages.push(serialize.close({ type: 'S', name: stale }));
    if (isGuarded) {
      messages.push(GUARD);
      preamble++;
    }
    const mayDescribe = types.length <= MOST_DESCRIBED;
    let finish = done;
    if (action === 'run') {
      if (!request.isPrepared) {
        messages.push(serialize.parse({ name, text: sql, types: types as number[] }));
        if (name && mayDescribe) messages.push(serialize.describe({ type: 'S', name }));
      }
      const values = request.values as unknown[] | undefined;
      messages.push(serialize.bind({ statement: name, portal: isGuarded ? PORTAL : '', values }));
      if (isGuarded) {
        // The savepoint is around the Bind alone, so that no write happens in a subtransaction.
        messages.push(UNGUARD, RUN_GUARDED);
        this.#submit(sql, Buffer.concat([...messages, SYNC]), preamble + 1, done, preamble + 1);
        return;
      }
      if (!request.isPrepared) messages.push(DESCRIBE);
      messages.push(EXECUTE);
    } else {
      const parse = serialize.parse({ name: mayDescribe ? '' : PROBE, text: sql, types: types as number[] });
      if (mayDescribe) messages.push(parse, serialize.describe({ type: 'S' }));
      else {
        messages.push(CLOSE_PROBE, parse, command(parameterTypesOf(PROBE)), CLOSE_PROBE);
        finish = ({ error, rows }) => done({ ...NO_REPLY, error, parameterTypes: rows.map(([oid]) => Number(oid)) });
      }
      if (isGuarded) messages.push(UNGUARD);
    }
    messages.push(SYNC);
    this.#submit(sql, Buffer.concat(messages), preamble, finish);
  }

  closeCursor(name: string, done: (reply: Reply) => void): void {
    this.#submit(`close ${name}`, Buffer.concat([serialize.close({ type: 'P', name }), SYNC]), 0, done);
  }

  #submit(sql: string, bytes: Buffer, preamble: number, done: (reply: Reply) => void, binds = preamble + 1): void {
    const exchange = new Exchange(sql, bytes, preamble, done, this.#lose);
    exchange.binds = binds;
    this.#current = exchange;
    this.#client.query(exchange);
  }

  #finish(): void {
    const exchange = this.#current;
    if (!exchange) return;
    this.#current = undefined;
    exchange.callback(exchange.error, exchange);
    exchange.done(exchange);
  }

  readonly #lose = (error: Error): void => {
    if (this.#current) this.#current.error ??= error;
    this.#state.lose(this.#current?.error ?? error);
    this.#finish();
  };
}
