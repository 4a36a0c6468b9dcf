import type { CacheVersions } from '@tybatis/core';
import { Link, mastersOf } from './link.js';
import type { Client } from './options.js';
import { VersionHash } from './version-hash.js';
import { within } from './within.js';

const PROBE_INTERVAL_MS = 200;
const LEAST_CONNECT_MS = 1000;

export interface ConnectionOptions {
  readonly source: Client | (() => Client);
  readonly keyPrefix: string;
  readonly timeout: number;
  warn(message: string): void;
}

/** Only a code: the rest of a server's reply may quote a command's arguments, a password among them. */
function reasonOf(error: unknown): string {
  const { code, message = '' } = (error ?? {}) as { code?: string; message?: string };
  return code ?? /^[A-Z]{3,}\b/.exec(message)?.[0] ?? 'the connection was lost';
}

/** Redis as a cache may use it: nothing rejects or waits long, and after an outage no earlier entry is served. */
export class Connection {
  readonly versions: CacheVersions = {
    read: (tags) => this.run((client) => this.#hash.read(client, tags)),
    hold: (tags, ms) => this.run((client) => this.#hash.hold(client, tags, ms)),
    bump: (tags) => {
      const bump = this.#bump(tags).finally(() => this.#bumps.delete(bump));
      this.#bumps.add(bump);
      return bump;
    },
  };
  timeout: number;
  readonly #link: Link;
  readonly #hash: VersionHash;
  readonly #warn: (message: string) => void;
  readonly #bumps = new Set<Promise<void>>();
  #state: 'up' | 'down' | 'closed' = 'up';
  #outages = 0;
  #missedBumps = 0;
  /** How many of the missed bumps a rotation has made up for. */
  #coveredBumps = 0;
  #isProbing = false;
  #probeTimer: NodeJS.Timeout | undefined;

  constructor({ source, keyPrefix, timeout, warn }: ConnectionOptions) {
    this.#link = new Link(source, () => this.#fail(undefined));
    this.#hash = new VersionHash(keyPrefix);
    this.timeout = timeout;
    this.#warn = warn;
  }

  /** What `command` gives, or undefined if Redis cannot be used now. */
  async run<T>(command: (client: Client) => Promise<T>): Promise<T | undefined> {
    if (this.#state !== 'up') return undefined;
    const outages = this.#outages;
    try {
      const client = await this.#connect();
      const answer = await within(this.timeout, command(client));
      // A user's client may have sent the command again, to a server that has gone back in time.
      return outages === this.#outages ? answer : undefined;
    } catch (error) {
      if (outages === this.#outages) this.#fail(error);
      return undefined;
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#bumps);
    const owesRotation = this.#state === 'down' || this.#missedBumps > this.#coveredBumps;
    this.#state = 'closed';
    clearTimeout(this.#probeTimer);
    if (owesRotation) {
      this.#link.drop();
      const rotation = this.#connect().then((client) => this.#rotate(client));
      await within(this.timeout, rotation).catch(() => {
        if (this.#missedBumps === this.#coveredBumps) return;
        this.#warn('The Redis cache closed without reporting a write. Older rows may be served until they expire.');
      });
    }
    this.#link.drop();
  }

  async #bump(tags: readonly string[]): Promise<void> {
    if (this.#state === 'up' && (await this.run((client) => this.#hash.bump(client, tags)))) return;
    this.#missedBumps++;
    // The outage that cost this bump may have ended since.
    if (this.#state === 'up') this.#state = 'down';
    void this.#probe();
  }

  #connect(): Promise<Client> {
    return this.#link.connect(Math.max(LEAST_CONNECT_MS, this.timeout));
  }

  #fail(error: unknown): void {
    this.#outages++;
    if (this.#state !== 'up') return;
    this.#state = 'down';
    this.#probeLater();
    this.#warn(`The Redis cache is unavailable (${reasonOf(error)}). Selects go to the database until it is back.`);
  }

  #probeLater(): void {
    clearTimeout(this.#probeTimer);
    this.#probeTimer = setTimeout(() => this.#probe(), PROBE_INTERVAL_MS).unref();
  }

  async #probe(): Promise<void> {
    if (this.#state !== 'down' || this.#isProbing) return;
    this.#isProbing = true;
    clearTimeout(this.#probeTimer);
    try {
      this.#link.drop();
      await this.#recover(await this.#connect());
    } catch {
      if (this.#state === 'down') this.#link.drop();
    }
    this.#isProbing = false;
    if (this.#state === 'down') this.#probeLater();
  }

  async #recover(client: Client): Promise<void> {
    const outages = this.#outages;
    // Other processes should hear of a write even while a part of a cluster is still away.
    if (this.#missedBumps > this.#coveredBumps) await this.#rotate(client);
    await within(this.timeout, Promise.all(mastersOf(client).map((server) => server.ping())));
    do await this.#rotate(client);
    while (this.#state === 'down' && this.#missedBumps > this.#coveredBumps);
    if (this.#state === 'down' && outages === this.#outages) this.#state = 'up';
  }

  /** Makes up only for the bumps that were missed before it was sent. */
  async #rotate(client: Client): Promise<void> {
    const missed = this.#missedBumps;
    await within(this.timeout, this.#hash.rotate(client));
    this.#coveredBumps = Math.max(this.#coveredBumps, missed);
  }
}
