import type { Connection } from 'pg';
import type { Field, Reply } from '../transport.js';

const NO_TYPES: readonly number[] = [];
const ignore = (): void => {};

/** One request and its answer, as a Submittable of pg. It touches none of pg's type parsers or named statements. */
export class Exchange implements Reply {
  fields: readonly Field[] | undefined;
  rows: unknown[][] = [];
  tag = '';
  parameterTypes = NO_TYPES;
  error: Error | undefined;
  /** How many Bind messages are still to succeed, up to the statement's own. */
  binds = 0;
  /** For a wrapper that came after the connection was opened. */
  readonly text: string;
  /** Such a wrapper replaces it, as does pg where the pool has a `query_timeout`. */
  callback: (error: Error | undefined, result: object) => void = ignore;
  readonly done: (reply: Reply) => void;
  readonly #bytes: Buffer;
  readonly #onLost: (error: Error) => void;
  #preamble: number;

  /** The answers to the first `preamble` commands are dropped, as are those after the next one. */
  constructor(
    text: string,
    bytes: Buffer,
    preamble: number,
    done: (reply: Reply) => void,
    onLost: (error: Error) => void,
  ) {
    this.text = text;
    this.#bytes = bytes;
    this.#preamble = preamble;
    this.done = done;
    this.#onLost = onLost;
  }

  get mayHaveRun(): boolean {
    return this.binds <= 0;
  }

  submit(connection: Connection): void {
    connection.stream.write(this.#bytes);
  }

  handleRowDescription({ fields }: { fields: Field[] }): void {
    if (this.#preamble === 0) this.fields = fields;
  }

  handleDataRow({ fields }: { fields: unknown[] }): void {
    if (this.#preamble === 0) this.rows.push(fields);
  }

  handleCommandComplete({ text }: { text: string }): void {
    if (this.#preamble-- === 0) this.tag = text;
  }

  /** After the server's own error, its next message says whether the connection and the transaction live. */
  handleError(error: Error): void {
    if ('severity' in error) this.error = error;
    else this.#onLost(error);
  }

  handleCopyInResponse(connection: { sendCopyFail(reason: string): void }): void {
    connection.sendCopyFail('a mapped statement has no data to send');
  }

  handleCopyData({ chunk }: { chunk: Buffer }): void {
    this.fields ??= [{ name: 'line', dataTypeID: 25, tableID: 0, columnID: 0 }];
    this.rows.push([chunk.toString()]);
  }

  handleReadyForQuery(): void {}
  handleEmptyQuery(): void {}
  handlePortalSuspended(): void {}
}
