import { TimeoutError } from '../errors/database-errors.js';
import { ClosedError } from '../errors/usage-errors.js';
import type { Awaitable } from '../support/awaitable.js';
import { abortError } from './interruption.js';
import type { ServerConnection } from './server-connection.js';
import type { PoolOptions } from './server-options.js';

/** A connection of the pool, and who has it. */
export interface Slot {
  readonly connection: ServerConnection;
  /** From then on it is not lent again, so that the pool follows a host's name to a new server. */
  readonly retiresAt: number;
  /** When it was last lent or given back. */
  since: number;
  /** How long it had been idle when it was lent; undefined if it is new. */
  idleFor: number | undefined;
  statementId: string;
}

interface Waiter {
  readonly statementId: string;
  resolve(slot: Slot): void;
  reject(error: unknown): void;
}

const CLOSE_GRACE_MS = 2000;
const HOLDERS_SHOWN = 5;
/** Lives are cut short by up to this share, so that connections opened together do not all end together. */
const LIFETIME_SPREAD = 0.05;

const isUsable = (slot: Slot, now: number): boolean => slot.connection.isAlive && now < slot.retiresAt;

/** Lends connections, first come first served. The one used last is lent first, as its prepared statements are warm. */
export class Pool {
  readonly options: PoolOptions;
  readonly #connect: () => Promise<ServerConnection>;
  readonly #slots = new Set<Slot>();
  readonly #waiters = new Set<Waiter>();
  readonly #closings = new Set<Promise<void>>();
  #idle: Slot[] = [];
  #opening = 0;
  #sweeper: NodeJS.Timeout | undefined;
  #isClosed = false;
  #onDrained: (() => void) | undefined;

  constructor(connect: () => Promise<ServerConnection>, options: PoolOptions) {
    this.#connect = connect;
    this.options = options;
  }

  get status(): { active: number; idle: number; waiting: number } {
    return { active: this.#slots.size - this.#idle.length, idle: this.#idle.length, waiting: this.#waiters.size };
  }

  take(statementId: string, signal: AbortSignal | undefined): Awaitable<Slot> {
    if (this.#isClosed) throw new ClosedError('The data source is closed.');
    if (signal?.aborted) throw abortError(signal);
    const now = Date.now();
    for (let slot = this.#idle.pop(); slot; slot = this.#idle.pop()) {
      if (isUsable(slot, now)) return this.#lend(slot, statementId, now);
      this.#discard(slot);
    }
    return this.#wait(statementId, signal);
  }

  giveBack(slot: Slot): void {
    const now = Date.now();
    if (!isUsable(slot, now) || slot.connection.isBusy || this.#isClosed) this.discard(slot);
    else this.#offer(slot, 0, now);
  }

  /** Closes a lent connection, and opens another if someone waits. */
  discard(slot: Slot): void {
    this.#discard(slot);
    this.#openForWaiters();
  }

  /** Gives lent connections a moment to come back, and then cuts them. */
  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#sweeper);
    for (const waiter of this.#waiters) waiter.reject(new ClosedError('The data source is closed.'));
    for (const slot of this.#idle.splice(0)) this.#discard(slot);
    if (this.#slots.size > 0) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.#onDrained = resolve;
        timer = setTimeout(resolve, CLOSE_GRACE_MS);
      });
      clearTimeout(timer);
    }
    for (const slot of this.#slots) this.#discard(slot);
    await Promise.all(this.#closings);
  }

  #lend(slot: Slot, statementId: string, now: number): Slot {
    if (slot.idleFor !== undefined) slot.idleFor = now - slot.since;
    slot.since = now;
    slot.statementId = statementId;
    return slot;
  }

  #offer(slot: Slot, idleFor: number | undefined, now: number): void {
    slot.idleFor = idleFor;
    slot.since = now;
    const waiter = this.#waiters.size > 0 ? this.#waiters.values().next().value : undefined;
    // The user's own pool, or none, must get each connection back, so those are never passed on.
    const mayPassOn = idleFor === undefined || this.options.maxIdle > 0;
    if (waiter && mayPassOn) waiter.resolve(this.#lend(slot, waiter.statementId, now));
    else if (this.#idle.length >= this.options.maxIdle || this.#isClosed) this.discard(slot);
    else {
      slot.idleFor = 0;
      this.#idle.push(slot);
      this.#sweeper ??= setInterval(() => this.#sweep(), this.options.idleTimeout / 2).unref();
    }
  }

  #wait(statementId: string, signal: AbortSignal | undefined): Promise<Slot> {
    return new Promise((resolve, reject) => {
      const leaving =
        <T>(settle: (outcome: T) => void) =>
        (outcome: T): void => {
          this.#waiters.delete(waiter);
          clearTimeout(timer);
          signal?.removeEventListener('abort', onAbort);
          settle(outcome);
        };
      const waiter: Waiter = { statementId, resolve: leaving(resolve), reject: leaving(reject) };
      const timer = setTimeout(() => waiter.reject(this.#timeout()), this.options.timeToWait);
      const onAbort = (): void => waiter.reject(abortError(signal as AbortSignal));
      signal?.addEventListener('abort', onAbort);
      this.#waiters.add(waiter);
      this.#openForWaiters();
    });
  }

  #openForWaiters(): void {
    while (this.#opening < this.#waiters.size && this.#slots.size + this.#opening < this.options.maxActive) {
      this.#opening++;
      void this.#open();
    }
  }

  async #open(): Promise<void> {
    let slot: Slot;
    try {
      const connection = await this.#connect();
      const lifetime = (this.options.maxLifetime || Number.POSITIVE_INFINITY) * (1 - Math.random() * LIFETIME_SPREAD);
      slot = { connection, retiresAt: Date.now() + lifetime, since: 0, idleFor: undefined, statementId: '' };
    } catch (error) {
      this.#opening--;
      this.#waiters.values().next().value?.reject(error);
      // A connector that throws at once must not spin through the queue on one stack.
      queueMicrotask(() => this.#openForWaiters());
      return;
    }
    this.#opening--;
    this.#slots.add(slot);
    this.#offer(slot, undefined, Date.now());
  }

  #discard(slot: Slot): void {
    if (!this.#slots.delete(slot)) return;
    const closing: Promise<void> = slot.connection.close().finally(() => this.#closings.delete(closing));
    this.#closings.add(closing);
    if (this.#slots.size === 0) this.#onDrained?.();
  }

  #sweep(): void {
    const now = Date.now();
    const isStale = (slot: Slot): boolean => !isUsable(slot, now) || now - slot.since >= this.options.idleTimeout;
    for (const slot of this.#idle.filter(isStale)) this.#discard(slot);
    this.#idle = this.#idle.filter((slot) => this.#slots.has(slot));
  }

  #timeout(): TimeoutError {
    const waited = `Waited ${this.options.timeToWait} ms for a connection (poolTimeToWait).`;
    const holders = [...this.#slots].sort((a, b) => a.since - b.since);
    if (holders.length === 0) return new TimeoutError(`${waited} The server, or your own pool, gave none.`);
    const described = holders.slice(0, HOLDERS_SHOWN).map(({ connection, since, statementId }) => {
      return `${statementId} (${connection.isBusy ? 'in a transaction or cursor, ' : ''}held for ${Date.now() - since} ms)`;
    });
    return new TimeoutError(
      `${waited} ${holders.length} are in use, last by: ${described.join(', ')}. ` +
        'Close sessions and cursors sooner, or raise poolMaximumActiveConnections.',
    );
  }
}
