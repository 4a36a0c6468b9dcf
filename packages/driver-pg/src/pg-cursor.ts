import { ClosedError, type ResultSet, type RowCursor } from '@tybatis/core';

/** What a cursor needs of its connection. */
export interface CursorHost {
  fetch(count: number | 'all'): Promise<ResultSet>;
  /** Closes it on the server. */
  release(): Promise<void>;
}

/** Reads from a cursor on the server or, once there is none, from memory. */
export class PgCursor implements RowCursor {
  #host: CursorHost | undefined;
  #rest: ResultSet;
  #position = 0;
  #failure: unknown;

  constructor(host: CursorHost | undefined, rest: ResultSet = { columns: [], rows: [] }) {
    this.#host = host;
    this.#rest = rest;
  }

  async read(count: number): Promise<ResultSet> {
    if (this.#failure) throw this.#failure;
    const size = Math.min(Math.max(1, Math.floor(count) || 1), 2 ** 31 - 1);
    if (!this.#host) {
      const rows = this.#rest.rows.slice(this.#position, this.#position + size);
      this.#position += rows.length;
      return { columns: this.#rest.columns, rows };
    }
    try {
      const batch = await this.#host.fetch(size);
      this.#rest = { columns: batch.columns, rows: [] };
      if (batch.rows.length < size) await this.#release();
      return batch;
    } catch (error) {
      this.#failure = error;
      await this.#release().catch(() => {});
      throw error;
    }
  }

  /** Moves the remaining rows into memory. A failure is the next read's. */
  async drain(): Promise<void> {
    try {
      if (this.#host) this.#rest = await this.#host.fetch('all');
    } catch (error) {
      this.#failure = error;
    }
    await this.#release();
  }

  /** The server has dropped it. */
  expire(reason: unknown = new ClosedError('The cursor ended with its transaction.')): void {
    this.#host = undefined;
    this.#failure = reason;
  }

  close(): Promise<void> {
    this.#rest = { columns: this.#rest.columns, rows: [] };
    return this.#release();
  }

  async #release(): Promise<void> {
    const host = this.#host;
    this.#host = undefined;
    await host?.release();
  }
}
