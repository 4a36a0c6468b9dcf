import type { Column, ResultSet, Row, RowCursor, TybatisError } from '@tybatis/core';
import { translateError } from '../translate-error.js';
import { narrowIntegers } from './big-integers.js';
import { bindValues } from './bind-value.js';
import { describeColumns } from './describe-columns.js';
import { prepareCommand } from './prepare-command.js';
import type { Command } from './read-commands.js';
import type { StatementHost } from './statement-host.js';

/** Rows streamed from a running statement, or from memory once the connection was needed for something else. */
export class SqliteCursor implements RowCursor {
  /** Called once, when the cursor no longer needs its connection. */
  onDetach: (() => void) | undefined;
  #columns: readonly Column[];
  #buffered: Row[];
  #position = 0;
  #iterator: Iterator<unknown[]> | undefined;
  #bound: readonly unknown[] = [];
  #failure: TybatisError | undefined;

  constructor({ columns, rows }: ResultSet = { columns: [], rows: [] }) {
    this.#columns = columns;
    this.#buffered = [...rows];
  }

  /** The statement is the cursor's own, so the same SQL can run while it is open. */
  static stream(host: StatementHost, command: Command, values: readonly unknown[]): SqliteCursor {
    const cursor = new SqliteCursor();
    cursor.#bound = bindValues(values, 0, host.dates);
    const statement = prepareCommand(host, command);
    try {
      cursor.#iterator = statement
        .raw()
        .safeIntegers()
        .iterate(...cursor.#bound);
    } catch (error) {
      throw translateError(error, cursor.#bound);
    }
    // The first step takes the snapshot, and settles the columns.
    cursor.#fetch(1);
    if (cursor.#failure) throw cursor.#failure;
    cursor.#columns = describeColumns(statement);
    return cursor;
  }

  get isAttached(): boolean {
    return this.#iterator !== undefined;
  }

  read(count: number): ResultSet {
    const wanted = Math.max(1, count);
    this.#fetch(wanted - (this.#buffered.length - this.#position));
    const rows = this.#buffered.slice(this.#position, this.#position + wanted);
    if (rows.length === 0 && this.#failure) throw this.#failure;
    this.#position += rows.length;
    if (this.#position === this.#buffered.length) this.#dropBuffer();
    return { columns: this.#columns, rows };
  }

  /** Frees the connection by reading the remaining rows into memory. */
  buffer(): void {
    this.#fetch(Number.POSITIVE_INFINITY);
  }

  /** `failure` is for the next read, so that rows cut short are not taken for all of them. */
  close(failure?: TybatisError): void {
    if (this.isAttached || this.#buffered.length > 0) this.#failure ??= failure;
    this.#dropBuffer();
    this.#detach();
  }

  #fetch(count: number): void {
    try {
      for (let fetched = 0; fetched < count && this.#iterator; fetched++) {
        const next = this.#iterator.next();
        if (next.done) this.#detach();
        else this.#buffered.push(narrowIntegers(next.value));
      }
    } catch (error) {
      this.#failure = translateError(error, this.#bound);
      this.#detach();
    }
  }

  #dropBuffer(): void {
    this.#buffered = [];
    this.#position = 0;
  }

  #detach(): void {
    if (!this.#iterator) return;
    this.#iterator.return?.();
    this.#iterator = undefined;
    this.onDetach?.();
  }
}
