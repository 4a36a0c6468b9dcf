import { ConfigurationError } from '@tybatis/core';
import pg from 'pg';
import { announcedId, cancel, destroy, hasDirectParts, isWrapped } from './internals/client-parts.js';
import { DirectTransport } from './internals/direct-transport.js';
import { PublicTransport } from './public-transport.js';
import { NO_REPLY, type Reply, type Request, SETTINGS, type ServerState, type Transport } from './transport.js';

type Outcome<T> = T | Promise<T>;

const same = (reply: Reply): Reply => reply;
const rethrow = (error: Error): never => {
  throw error;
};

function transportFor(client: pg.Client, state: ServerState, isOwn: boolean): Transport {
  const canBeDirect = hasDirectParts(client);
  if (PublicTransport.suits(client) && (!canBeDirect || isWrapped(client))) return new PublicTransport(client, state);
  if (canBeDirect) return new DirectTransport(client, state, isOwn);
  throw new ConfigurationError('The pool must lend JavaScript clients of pg 8.23 or later.');
}

/** Sends requests over a client of pg, alone or as a group, and follows the state that the server reports. Its errors are pg's. */
export class Wire implements ServerState {
  isAlive = true;
  status: ServerState['status'] = 'I';
  dateStyle = '';
  timeZone = '';
  /** The error that made the status `E`. */
  abortedBy: Error | undefined;
  readonly #client: pg.Client;
  readonly #transport: Transport;
  #finish: ((reply: Reply) => void) | undefined;
  /** Settles when the group that is under way has ended. */
  #group: Promise<unknown> | undefined;
  #lostBy: Error | undefined;
  #scope: string | undefined;
  /** The same for the extended protocol, where SET LOCAL would draw a warning. */
  #scopeOfRun: string | undefined;

  constructor(client: pg.Client, isOwn = false) {
    this.#client = client;
    this.#transport = transportFor(client, this, isOwn);
  }

  get isDirect(): boolean {
    return this.#transport.isDirect;
  }

  get takesGroups(): boolean {
    return this.#transport.sendAll !== undefined;
  }

  get isRunning(): boolean {
    return this.#finish !== undefined;
  }

  /** Learns the settings, and tells whether a pooler is in between: one makes up the process id that it announces. */
  async greet(): Promise<boolean> {
    const { rows } = await this.query(`select pg_backend_pid(), ${SETTINGS}`);
    const [id, dateStyle, timeZone] = rows[0] as [string, string, string];
    this.dateStyle = dateStyle;
    this.timeZone = timeZone;
    return Number(id) !== announcedId(this.#client);
  }

  /** Sets the search path anew in each transaction, since a pooler keeps no setting from one to the next. */
  scopeTo(path: string): void {
    const names = (path.match(/"(?:[^"]|"")*"|[^\s,]+/g) ?? []).map((name) =>
      /^".*"$/s.test(name) ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase(),
    );
    this.#scope = `set local search_path = ${names.map((name) => pg.escapeLiteral(name)).join(', ')}`;
    this.#scopeOfRun = `select pg_catalog.set_config('search_path', ${pg.escapeLiteral(path)}, true)`;
  }

  /** Sends SQL as a simple query. */
  query(sql: string, opensTransaction = false): Promise<Reply> {
    if (!opensTransaction || !this.#scope || this.status !== 'I') return this.send({ sql, action: 'simple' }, same);
    const request = { sql: `${sql}\n;${this.#scope}`, action: 'simple' } as const;
    return this.#start((done) => this.#transport.send(request, undefined, done), same, rethrow);
  }

  /** The rows of a query of the driver's own, as text. */
  lookUp(sql: string, values: readonly string[]): Promise<unknown[][]> {
    if (this.#group) return this.#group.then(() => this.lookUp(sql, values));
    return this.send({ sql, action: 'run', values }, ({ rows }) => rows);
  }

  /** The callbacks save the call a second promise. */
  send<T>(
    request: Request,
    onReply: (reply: Reply) => Outcome<T>,
    onError: (error: Error, mayHaveRun: boolean) => Outcome<T> = rethrow,
  ): Promise<T> {
    const scope = this.status !== 'I' ? undefined : request.action === 'simple' ? this.#scope : this.#scopeOfRun;
    return this.#start((done) => this.#transport.send(request, scope, done), onReply, onError);
  }

  /** `onReply` hears of each request in turn, until `onError` hears of one. `opensTransaction`: the first is BEGIN. */
  sendAll(
    requests: readonly Request[],
    opensTransaction: boolean,
    onReply: (reply: Reply) => void,
    onError: (error: Error, mayHaveRun: boolean) => void,
  ): Promise<void> {
    const scopes = this.status !== 'I' ? [] : opensTransaction ? [undefined, this.#scope] : [this.#scopeOfRun];
    const early = (reply: Reply): void => {
      if (!this.isAlive) return;
      if (opensTransaction) this.status = 'T';
      onReply(reply);
    };
    const ended = this.#start((done) => this.#transport.sendAll?.(requests, scopes, early, done), onReply, onError);
    if (this.#finish) this.#group ??= ended.catch(() => {});
    return ended;
  }

  closeCursor(name: string): Promise<Reply> {
    return this.#start((done) => this.#transport.closeCursor(name, done), same, rethrow);
  }

  cancel(): Promise<void> {
    return cancel(this.#client);
  }

  cut(): void {
    this.lose(new Error('The connection was closed.'));
  }

  lose(error: Error): void {
    if (!this.isAlive) return;
    this.isAlive = false;
    this.#lostBy = error;
    destroy(this.#client);
    this.#finish?.(NO_REPLY);
  }

  #start<T>(
    begin: (done: (reply: Reply) => void) => void,
    onReply: (reply: Reply) => Outcome<T>,
    onError: (error: Error, mayHaveRun: boolean) => Outcome<T>,
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#finish) throw new Error('The connection is still running another statement.');
      const finish = (reply: Reply): void => {
        if (this.#finish !== finish) return;
        this.#finish = undefined;
        this.#group = undefined;
        this.abortedBy = this.status === 'E' ? (this.abortedBy ?? reply.error) : undefined;
        const error = reply.error ?? this.#lostBy;
        try {
          resolve(error ? onError(error, reply.mayHaveRun) : onReply(reply));
        } catch (thrown) {
          reject(thrown);
        }
      };
      this.#finish = finish;
      if (this.isAlive) begin(finish);
      else finish(NO_REPLY);
    });
  }
}
