import type { Statement } from '../driver/connection.js';
import type { BatchResult } from '../model/handlers.js';
import type { Awaitable } from '../support/awaitable.js';
import { CallQueue } from '../support/call-queue.js';
import type { Call, HeldWrites } from './call.js';
import { sendGroup } from './send-group.js';
import { type BatchOutlet, Write, WriteWindow } from './write-window.js';

function isAlike({ call, statement }: Write, other: Write): boolean {
  return (
    call.mappedStatement === other.call.mappedStatement &&
    statement.sql === other.statement.sql &&
    statement.values.length === other.statement.values.length &&
    statement.signal === other.statement.signal &&
    statement.timeout === other.statement.timeout &&
    statement.keyColumns === other.statement.keyColumns
  );
}

/** The writes that a BATCH executor holds. */
export class Batch implements HeldWrites {
  readonly #outlet: BatchOutlet;
  #groups: Write[][] = [];
  #length = 0;
  /** A cursor's nested select may be sending while a commit wants to. */
  readonly #sending = new CallQueue();
  /** Results of writes that were sent early, and that the next flush still reports. */
  #sent: BatchResult[] = [];

  constructor(outlet: BatchOutlet) {
    this.#outlet = outlet;
  }

  get isEmpty(): boolean {
    return this.#length === 0 && this.#sent.length === 0 && this.#sending.isIdle;
  }

  add(call: Call, statement: Statement): void {
    const write = new Write(call, statement, this.#length++);
    const group = this.#groups.at(-1);
    if (group && isAlike(write, group[0] as Write)) group.push(write);
    else this.#groups.push([write]);
  }

  async keepingResults<T>(read: () => Awaitable<T>): Promise<T> {
    await this.send();
    const sent = this.#sent;
    this.#sent = [];
    try {
      return await read();
    } finally {
      this.#sent = sent;
    }
  }

  clear(): void {
    [this.#groups, this.#length, this.#sent] = [[], 0, []];
  }

  async flush(): Promise<BatchResult[]> {
    await this.send();
    return this.#sent.splice(0);
  }

  /** All of the writes, or after a failure none: what was sent by then can no longer be committed. */
  async send(): Promise<void> {
    await this.#sending.run(() => this.#sendHeld());
  }

  async #sendHeld(): Promise<void> {
    const [groups, total] = [this.#groups, this.#length];
    const first = groups[0]?.[0];
    if (!first) return;
    [this.#groups, this.#length] = [[], 0];
    const { transaction } = first.call.executor;
    try {
      await transaction.atomically(async () => {
        const window = new WriteWindow(this.#outlet, total);
        for (const group of groups) this.#sent.push(await sendGroup(group, window));
        await window.finish();
      });
    } catch (error) {
      this.#sent = [];
      transaction.forbidCommit('a batch in it failed', error);
      throw error;
    }
  }
}
