import type { EventEmitter } from 'node:events';
import type { Cluster, Redis } from 'ioredis';
import type { Client } from './options.js';
import { within } from './within.js';

/** The servers that hold a client's keys. */
export function mastersOf(client: Client): Redis[] {
  return client.isCluster ? (client as Cluster).nodes('master') : [client as Redis];
}

/** Gets a client ready, and reports the loss of its connection. A user's client is only listened to. */
export class Link {
  readonly #source: Client | (() => Client);
  readonly #onLoss: () => void;
  #client: Client | undefined;
  #ready: Promise<Client> | undefined;
  #undo: (() => void)[] = [];

  constructor(source: Client | (() => Client), onLoss: () => void) {
    this.#source = source;
    this.#onLoss = onLoss;
  }

  /** The same promise until `drop`. */
  connect(patience: number): Promise<Client> {
    this.#ready ??= within(patience, this.#open());
    return this.#ready;
  }

  /** Our own client is replaced rather than reconnected, so nothing of a half-dead connection lingers. */
  drop(): void {
    for (const undo of this.#undo.splice(0)) undo();
    if (this.#client !== this.#source) this.#client?.disconnect();
    this.#client = undefined;
    this.#ready = undefined;
  }

  #open(): Promise<Client> {
    return new Promise((resolve, reject) => {
      const client = typeof this.#source === 'function' ? this.#source() : this.#source;
      this.#client = client;
      this.#undo.push(() => reject(new Error('The connection was dropped.')));
      // For good: ioredis prints errors that nobody hears.
      if (client !== this.#source) (client as EventEmitter).on('error', reject);
      const onReady = (): void => {
        this.#watch(client);
        resolve(client);
      };
      if (client.status === 'ready') {
        // A cluster client never leaves a frozen master by itself, even once it has been replaced.
        if (client.isCluster) (client as Cluster).refreshSlotsCache();
        return onReady();
      }
      this.#listen(client, 'ready', onReady);
      this.#listen(client, 'close', () => reject(new Error('The connection closed.')));
      // What a lazy client's first command would do.
      if (client.status === 'wait') client.connect().catch(reject);
    });
  }

  #watch(client: Client): void {
    const watch = (emitter: EventEmitter): void => this.#listen(emitter, 'close', this.#onLoss);
    watch(client);
    if (!client.isCluster) return;
    for (const node of (client as Cluster).nodes('all')) watch(node);
    this.#listen(client, '+node', watch);
  }

  #listen(emitter: EventEmitter, event: string, listener: (emitter: EventEmitter) => void): void {
    emitter.on(event, listener);
    this.#undo.push(() => emitter.off(event, listener));
  }
}
