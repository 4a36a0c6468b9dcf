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
  type SendAll,
  type ServerState,
  type Transport,
} from '../transport.js';
import { bindMessage } from './bind-message.js';
import { hasQueryTimeout } from './client-parts.js';
import { Answer, Exchange } from './exchange.js';
import { RowReader } from './row-reader.js';

/** A command that can share a round trip with others, which a simple query cannot. */
function command(text: string): Buffer {
  return Buffer.concat([serialize.parse({ text }), serialize.bind(), serialize.execute()]);
}

/** pg reads the count in a description of parameters as a signed number, and a larger one ends the process. */
const MOST_DESCRIBED = 32_767;
const PORTAL = 'tybatis_portal';
const SYNC = serialize.sync();
const FLUSH = serialize.flush();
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

/** Adds what goes before a request's own messages, and gives the number of commands in that. */
function addPreamble(messages: Buffer[], { stale, isGuarded }: Request, scope: string | undefined): number {
  if (scope) messages.push(command(scope));
  if (stale) for (const name of stale) messages.push(serialize.close({ type: 'S', name }));
  if (isGuarded) messages.push(GUARD);
  return (scope ? 1 : 0) + (isGuarded ? 1 : 0);
}

/** Adds the messages that run a statement. */
function addRun(messages: Buffer[], request: Request, scope: string | undefined): Answer {
  const { sql, name = '', types = [], values = [], isGuarded, isPrepared, integers } = request;
  const preamble = addPreamble(messages, request, scope);
  if (!isPrepared) {
    messages.push(serialize.parse({ name, text: sql, types: types as number[] }));
    if (name && types.length <= MOST_DESCRIBED) messages.push(serialize.describe({ type: 'S', name }));
  }
  messages.push(bindMessage(isGuarded ? PORTAL : '', name, values));
  if (isGuarded) {
    // The savepoint is around the Bind alone, so that no write happens in a subtransaction.
    messages.push(UNGUARD, RUN_GUARDED);
    return new Answer(preamble + 1, preamble + 1, integers);
  }
  if (!isPrepared) messages.push(DESCRIBE);
  messages.push(EXECUTE);
  return new Answer(preamble, preamble + 1, integers);
}

/** Writes each request, or group of them, to the client's socket in one piece. */
export class DirectTransport implements Transport {
  readonly isDirect = true;
  readonly sendAll: SendAll | undefined;
  readonly #client: pg.Client;
  readonly #state: ServerState;
  #current: Exchange | undefined;

  /** `isOwn`: the driver has just opened the client, and nobody else will use it. */
  constructor(client: pg.Client, state: ServerState, isOwn: boolean) {
    this.#client = client;
    this.#state = state;
    this.sendAll = hasQueryTimeout(client) ? undefined : this.#sendAll;
    if (isOwn) {
      RowReader.attach(client.connection.stream, () => {
        const answer = this.#current?.answer;
        return answer?.preamble === 0 ? answer : undefined;
      });
    }
    // pg tells a query nothing once it has failed, so these come from the connection.
    client.connection
      .on('readyForQuery', ({ status }) => {
        state.status = status;
        this.#finish();
      })
      .on('bindComplete', () => this.#current && this.#current.answer.binds--)
      .on('parameterDescription', ({ dataTypeIDs }) => {
        if (this.#current) this.#current.answer.parameterTypes = dataTypeIDs;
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
    const { sql, action, types = [], isGuarded } = request;
    if (action === 'simple') {
      this.#submit(sql, serialize.query(scope ? `${scope};${sql}` : sql), [new Answer(scope ? 1 : 0)], done);
      return;
    }
    const messages: Buffer[] = [];
    const answer =
      action === 'run' ? addRun(messages, request, scope) : new Answer(addPreamble(messages, request, scope));
    let finish = done;
    if (action === 'describe') {
      const mayDescribe = types.length <= MOST_DESCRIBED;
      const parse = serialize.parse({ name: mayDescribe ? '' : PROBE, text: sql, types: types as number[] });
      if (mayDescribe) messages.push(parse, serialize.describe({ type: 'S' }));
      else {
        messages.push(CLOSE_PROBE, parse, command(parameterTypesOf(PROBE)), CLOSE_PROBE);
        finish = ({ error, rows }) => done({ ...NO_REPLY, error, parameterTypes: rows.map(([oid]) => Number(oid)) });
      }
      if (isGuarded) messages.push(UNGUARD);
    }
    messages.push(SYNC);
    this.#submit(sql, Buffer.concat(messages), [answer], finish);
  }

  closeCursor(name: string, done: (reply: Reply) => void): void {
    this.#submit(`close ${name}`, Buffer.concat([serialize.close({ type: 'P', name }), SYNC]), [new Answer(0)], done);
  }

  /** With a single Sync, the server skips all that is behind a failure, and a pooler keeps to one backend. */
  readonly #sendAll: SendAll = (requests, scopes, early, done) => {
    const messages: Buffer[] = [];
    const answers = requests.map((request, i) => {
      // Or the server would keep the answer back until the statements behind it had run.
      if (i > 0) messages.push(FLUSH);
      return addRun(messages, request, scopes[i]);
    });
    messages.push(SYNC);
    this.#submit(requests[0]?.sql ?? '', Buffer.concat(messages), answers, done).early = early;
  };

  #submit(sql: string, bytes: Buffer, answers: readonly Answer[], done: (reply: Reply) => void): Exchange {
    const exchange = new Exchange(sql, bytes, answers, done, this.#lose);
    this.#current = exchange;
    this.#client.query(exchange);
    return exchange;
  }

  #finish(): void {
    const exchange = this.#current;
    if (!exchange) return;
    this.#current = undefined;
    exchange.callback(exchange.answer.error, exchange.answer);
    exchange.done(exchange.answer);
  }

  readonly #lose = (error: Error): void => {
    const answer = this.#current?.answer;
    if (answer) answer.error ??= error;
    this.#state.lose(answer?.error ?? error);
    this.#finish();
  };
}
