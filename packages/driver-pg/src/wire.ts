import { connect } from 'node:net';
import type pg from 'pg';
import { serialize } from 'pg-protocol';
import { Exchange, type Reply } from './exchange.js';
import { command, SYNC } from './messages.js';

type Outcome<T> = T | Promise<T>;

const CANCEL_TIMEOUT_MS = 3000;
const same = (reply: Reply): Reply => reply;
const rethrow = (error: Error): never => {
  throw error;
};

/** Sends requests over a client of pg, one at a time, and follows the state that the server reports. Its errors are pg's. */
export class Wire {
  isAlive = true;
  /** Idle, in a transaction, or in one that has failed. */
  status: 'I' | 'T' | 'E' = 'I';
  dateStyle = '';
  /** The error that made the status `E`. */
  abortedBy: Error | undefined;
  readonly #client: pg.Client & { processID?: number; secretKey?: number };
  #current: Exchange | undefined;
  #finish: (() => void) | undefined;
  #lostBy: Error | undefined;
  #scope: { readonly bytes: Buffer; readonly sql: string } | undefined;

  constructor(client: pg.Client) {
    this.#client = client;
    // pg tells a query nothing once it has failed, so these come from the connection.
    client.connection
      .on('readyForQuery', ({ status }) => {
        if (status !== 'E') this.abortedBy = undefined;
        else this.abortedBy ??= this.#current?.error;
        this.status = status;
        this.#finish?.();
      })
      .on('bindComplete', () => this.#current && this.#current.binds++)
      .on('parameterDescription', ({ dataTypeIDs }) => {
        if (this.#current) this.#current.parameterTypes = dataTypeIDs;
      })
      .on('parameterStatus', ({ parameterName, parameterValue }) => {
        if (parameterName === 'DateStyle') this.dateStyle = parameterValue;
      })
      .on('errorMessage', (error) => {
        if (error.severity === 'FATAL' || error.severity === 'PANIC') this.#lose(error);
      })
      .on('error', this.#lose)
      .on('end', () => this.#lose(new Error('The server closed the connection.')));
  }

  get isRunning(): boolean {
    return this.#current !== undefined;
  }

  /** Learns the DateStyle, and tells whether a pooler is in between: one makes up the process id that it announces. */
  async greet(): Promise<boolean> {
    const { rows } = await this.query("select pg_backend_pid(), current_setting('DateStyle')");
    this.dateStyle = String(rows[0]?.[1]);
    return Number(rows[0]?.[0]) !== this.#client.processID;
  }

  /** Sets the search path anew in each transaction, since a pooler keeps no setting from one to the next. */
  scopeTo(path: string): void {
    const names = (path.match(/"(?:[^"]|"")*"|[^\s,]+/g) ?? []).map((name) =>
      /^".*"$/s.test(name) ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase(),
    );
    this.#scope = {
      bytes: command("select set_config('search_path', $1, true)", [path]),
      sql: `set local search_path = ${names.map((name) => this.#client.escapeLiteral(name)).join(', ')}`,
    };
  }

  /** Sends SQL as a simple query. */
  query(sql: string, opensTransaction = false): Promise<Reply> {
    const scope = this.status === 'I' ? this.#scope : undefined;
    if (!scope) return this.#submit(serialize.query(sql), 0, same, rethrow);
    if (opensTransaction) return this.#submit(serialize.query(`${sql}\n;${scope.sql}`), 0, same, rethrow);
    return this.#submit(serialize.query(`${scope.sql};${sql}`), 1, same, rethrow);
  }

  /** The rows of a query of the driver's own, as text. */
  async lookUp(text: string, values: readonly string[]): Promise<unknown[][]> {
    return this.send([command(text, values)], 0, ({ rows }) => rows);
  }

  /** Sends messages of the extended protocol in one write. The callbacks save the call a second promise. */
  send<T>(
    messages: Buffer[],
    preamble: number,
    onReply: (reply: Reply) => Outcome<T>,
    onError: (error: Error, binds: number) => Outcome<T> = rethrow,
  ): Promise<T> {
    messages.push(SYNC);
    if (!this.#scope || this.status !== 'I') return this.#submit(Buffer.concat(messages), preamble, onReply, onError);
    const bytes = Buffer.concat([this.#scope.bytes, ...messages]);
    return this.#submit(bytes, preamble + 1, onReply, (error, binds) => onError(error, binds - 1));
  }

  /** The server closes a cancel request's socket once it has passed the request on. */
  cancel(): Promise<void> {
    const { host, port, processID = 0, secretKey = 0, connection } = this.#client;
    // A name may stand for several servers.
    const { remoteAddress = host } = connection.stream as { remoteAddress?: string };
    return new Promise((resolve, reject) => {
      const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, remoteAddress);
      socket.setTimeout(CANCEL_TIMEOUT_MS, () => socket.destroy(new Error('The cancel request got no answer.')));
      socket.on('error', reject).on('close', () => resolve());
      socket.resume().write(serialize.cancel(processID, secretKey));
    });
  }

  cut(): void {
    this.#lose(new Error('The connection was closed.'));
  }

  #submit<T>(
    bytes: Buffer,
    preamble: number,
    onReply: (reply: Reply) => Outcome<T>,
    onError: (error: Error, binds: number) => Outcome<T>,
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#current) throw new Error('The connection is still running another statement.');
      const exchange = new Exchange(bytes, preamble, this.#lose);
      this.#current = exchange;
      this.#finish = () => {
        this.#current = this.#finish = undefined;
        exchange.callback?.();
        const error = exchange.error ?? this.#lostBy;
        try {
          resolve(error ? onError(error, exchange.binds) : onReply(exchange));
        } catch (thrown) {
          reject(thrown);
        }
      };
      if (this.isAlive) this.#client.query(exchange);
      else this.#finish();
    });
  }

  readonly #lose = (error: Error): void => {
    if (!this.isAlive) return;
    this.isAlive = false;
    this.#lostBy = error;
    this.#client.connection.stream.destroy();
    this.#finish?.();
  };
}
