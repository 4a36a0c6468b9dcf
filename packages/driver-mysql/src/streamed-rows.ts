import type { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ResultSet, RowCursor } from '@tybatis/core';
import type { ClientError, Field, Rows } from './client.js';
import { guardNames } from './internals.js';
import type { ReadRules, RowFormat } from './row-format.js';
import type { Socket } from './socket.js';
import { effectsOf, type SqlPlan } from './sql-plan.js';
import { formatOf } from './to-result.js';

/** A short rest is cheaper to read and drop than to stop from a second connection. */
const DRAIN_MS = 25;
const KILL_AGAIN_MS = 250;
const STOP_TIMEOUT_MS = 5000;

/** The first result set of a running command. The socket is read only while someone waits for rows. */
export class StreamedRows implements RowCursor {
  /** True until the connection can take another statement. */
  isRunning = true;
  readonly #socket: Socket;
  readonly #plan: SqlPlan;
  readonly #rules: ReadRules;
  readonly #ended: Promise<void>;
  #format: RowFormat | undefined;
  #rows: Rows = [];
  #taken = 0;
  #wanted = 1;
  #error: Error | undefined;
  #wake: (() => void) | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    socket: Socket,
    command: EventEmitter,
    plan: SqlPlan,
    rules: ReadRules,
    explain: (error: ClientError) => Promise<Error>,
  ) {
    this.#socket = socket;
    this.#plan = plan;
    this.#rules = rules;
    let sets = 0;
    guardNames(command).on('fields', (fields: Field[] | undefined) => {
      if (fields && ++sets === 1) this.#format = formatOf(plan, fields);
    });
    command.on('result', (row: unknown) => {
      if (sets !== 1 || this.#closing || !Array.isArray(row)) return;
      if (this.#rows.push(row) - this.#taken < this.#wanted) return;
      socket.client.pause();
      this.#wake?.();
    });
    this.#ended = new Promise<ClientError | undefined>((resolve) => {
      socket.onLoss = resolve;
      command.on('error', resolve).on('end', () => resolve(undefined));
    }).then(async (error) => {
      if (error) this.#error = await explain(error);
      this.isRunning = false;
      this.#wake?.();
    });
  }

  /** Waits for the first row, so that a statement that fails at once does so here. */
  async start(): Promise<this> {
    await this.#fill(1);
    if (this.#error && this.#rows.length === 0) throw this.#error;
    return this;
  }

  async read(count: number): Promise<ResultSet> {
    await this.#fill(count);
    if (this.#error && !this.#closing) throw this.#error;
    const rows = this.#rows.slice(this.#taken, this.#taken + count);
    this.#taken += rows.length;
    if (this.#taken * 2 >= this.#rows.length) [this.#rows, this.#taken] = [this.#rows.slice(this.#taken), 0];
    return this.#format?.read(rows, this.#rules) ?? { columns: [], rows };
  }

  /** Takes the remaining rows into memory, to free the connection. */
  buffer(): Promise<void> {
    this.#flow(Number.POSITIVE_INFINITY);
    return this.#closing ?? this.#ended;
  }

  close(): Promise<void> {
    this.#closing ??= Promise.resolve().then(() => this.#stop());
    return this.#closing;
  }

  async #stop(): Promise<void> {
    [this.#rows, this.#taken] = [[], 0];
    this.#flow(Number.POSITIVE_INFINITY);
    // Stopping a statement that writes would undo it.
    if (!this.isRunning || !(effectsOf(this.#plan.sql).isRead || this.#plan.verb === 'SELECT')) return this.#ended;
    await this.#socket.within(STOP_TIMEOUT_MS, this.#kill());
  }

  async #kill(): Promise<void> {
    for (let pause = DRAIN_MS; ; pause = KILL_AGAIN_MS) {
      await Promise.race([this.#ended, sleep(pause, undefined, { ref: false })]);
      if (!this.isRunning) return;
      // If the server takes no second connection, the rest may still drain in time.
      await this.#socket.cancel().catch(() => {});
    }
  }

  async #fill(count: number): Promise<void> {
    if (!this.isRunning || this.#rows.length - this.#taken >= count) return;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      this.#flow(this.#wanted === Number.POSITIVE_INFINITY ? this.#wanted : count);
    });
  }

  #flow(wanted: number): void {
    this.#wanted = wanted;
    if (this.isRunning && !this.#socket.loss) this.#socket.client.resume();
  }
}
