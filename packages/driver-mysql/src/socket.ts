import type { EventEmitter } from 'node:events';
import type { Client, ClientError, Field, Header, NumberTypes, OnResult, Prepared, Rows } from './client.js';
import { cut, decodeFast, endEmitter, guardNames, numberTypes, sendTogether, serverStatus } from './internals.js';

/** A connection as its server knows it. The id in a greeting may be a proxy's own. */
export interface Identity {
  readonly id: string;
  readonly server: string;
  readonly isMariaDb: boolean;
}

/** SQL for what tells one server from another behind the same address. */
export const SERVER_NAME = "concat_ws(':', @@hostname, @@port, @@server_id)";

export interface Origin {
  readonly connectTimeout: number;
  cancel(identity: Identity): Promise<void>;
  /** Only for a connection of the user's pool. */
  giveBack?(): void;
}

export interface Answer {
  readonly sets: readonly { readonly fields: Field[]; readonly rows: Rows }[];
  readonly header: Header | undefined;
}

export type Send = (onResult: OnResult) => EventEmitter;

const QUIT_TIMEOUT_MS = 1000;
/** Shutdown, packet too large, network errors and KILL: the server hangs up after each. */
const LAST_WORDS = new Set([1053, 1152, 1153, 1158, 1159, 1160, 1161, 1927]);
/** MySQL hangs up after it. To MariaDB, the number means something else. */
const IDLE_TOO_LONG = 4031;

export function toAnswer(result: Parameters<OnResult>[1], fields: Parameters<OnResult>[2]): Answer {
  if (!fields) return { sets: [], header: result as Header };
  if (fields[0] && !Array.isArray(fields[0])) {
    return { sets: [{ fields: fields as Field[], rows: result as Rows }], header: undefined };
  }
  const results = result as (Rows | Header)[];
  return {
    sets: (fields as (Field[] | undefined)[]).flatMap((each, i) =>
      each ? { fields: each, rows: results[i] as Rows } : [],
    ),
    header: results.findLast((each): each is Header => !Array.isArray(each)),
  };
}

/** A mysql2 connection whose loss never goes unheard, and always fails the call under way. */
export class Socket {
  readonly client: Client;
  readonly origin: Origin | undefined;
  readonly types: NumberTypes;
  /** Known once the session has started. */
  identity: Identity | undefined;
  /** Why the socket is of no more use. */
  loss: Error | undefined;
  /** Fails the call under way. mysql2 does not always do so when the connection goes. */
  onLoss: ((error: Error) => void) | undefined;
  readonly #onEnd = (): void => this.destroy(new Error('The server closed the connection.'));
  readonly #onError = (error: Error): void => this.destroy(error);

  constructor(client: Client, origin?: Origin) {
    this.client = client;
    this.origin = origin;
    client.on('error', this.#onError);
    this.types = numberTypes(client);
    endEmitter(client).on('end', this.#onEnd);
  }

  /** The flags of the last answer that was not an error. */
  get status(): number {
    return serverStatus(this.client);
  }

  /** Stops the running statement. */
  async cancel(): Promise<void> {
    if (this.identity) await this.origin?.cancel(this.identity);
  }

  /** Gives up the socket if the error means that it is lost. */
  notice(error: ClientError): void {
    const wasIdle = error.errno === IDLE_TOO_LONG && !this.identity?.isMariaDb;
    if (error.fatal || wasIdle || LAST_WORDS.has(error.errno ?? 0)) this.destroy(error);
  }

  /** Through its promise, an `onLoss` that stayed would keep a whole result from the garbage collector. */
  forget(onLoss: Socket['onLoss']): void {
    if (this.onLoss === onLoss) this.onLoss = undefined;
  }

  query(sql: string): Promise<Answer> {
    return this.answer((onResult) => this.client.query(sql, onResult));
  }

  /** The first row of a select. */
  async row(sql: string): Promise<unknown[]> {
    return (await this.query(sql)).sets[0]?.rows[0] ?? [];
  }

  answer(send: Send): Promise<Answer> {
    return this.#call((resolve, fail) => {
      guardNames(send((error, result, fields) => (error ? fail(error) : resolve(toAnswer(result, fields)))));
    });
  }

  /** Sends all that `queue` asks in one write. Each promise gives the answer or the error. */
  together(queue: (ask: (send: Send) => Promise<Answer | ClientError>) => void): void {
    if (this.loss) throw this.loss;
    const waiting: ((error: Error) => void)[] = [];
    let answered = 0;
    let isQueued = false;
    const onLoss = (error: Error): void => {
      for (const fail of waiting) fail(error);
    };
    this.onLoss = onLoss;
    const ask = (send: Send): Promise<Answer | ClientError> =>
      new Promise((resolve) => {
        waiting.push(resolve);
        const onResult: OnResult = (error, result, fields) => {
          resolve(error ?? toAnswer(result, fields));
          if (error) this.notice(error);
          if (++answered === waiting.length && isQueued) this.forget(onLoss);
        };
        try {
          guardNames(decodeFast(send(onResult)));
        } catch (error) {
          resolve(error as Error);
        }
      });
    sendTogether(this.client, () => queue(ask));
    isQueued = true;
  }

  prepare(sql: string): Promise<Prepared> {
    return this.#call((resolve, fail) => {
      this.client.prepare(sql, (error, prepared) => (error ? fail(error) : resolve(prepared)));
    });
  }

  /** Cuts the socket if the work takes longer. */
  async within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
    const giveUp = (): void => this.destroy(new Error(`The server did not answer within ${milliseconds} ms.`));
    const timer = milliseconds > 0 ? setTimeout(giveUp, milliseconds) : undefined;
    try {
      return await work;
    } finally {
      clearTimeout(timer);
    }
  }

  destroy(reason = new Error('The connection was closed.')): void {
    if (this.loss) return;
    this.loss = reason;
    cut(this.client);
    this.onLoss?.(reason);
  }

  /** Ends an idle connection in good order, or gives it back to the user's pool. */
  async close(): Promise<void> {
    if (this.loss) return;
    if (this.origin?.giveBack) {
      this.loss = new Error('The connection was given back.');
      this.client.off('error', this.#onError);
      endEmitter(this.client).off('end', this.#onEnd);
      this.origin.giveBack();
      return;
    }
    const quit = new Promise<unknown>((resolve) => {
      this.onLoss = resolve;
      this.client.end(() => {});
    });
    await this.within(QUIT_TIMEOUT_MS, quit);
  }

  #call<T>(send: (resolve: (value: T) => void, fail: (error: ClientError) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.loss) return reject(this.loss);
      this.onLoss = reject;
      const succeed = (value: T): void => {
        this.forget(reject);
        resolve(value);
      };
      send(succeed, (error) => {
        this.notice(error);
        reject(error);
      });
    });
  }
}
