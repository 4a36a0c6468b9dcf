import type { Connection } from 'pg';

export interface Field {
  readonly name: string;
  readonly dataTypeID: number;
  readonly dataTypeModifier?: number;
  readonly tableID: number;
  readonly columnID: number;
}

/** The server's answer to one request. */
export interface Reply {
  readonly fields: readonly Field[] | undefined;
  /** Each value is text or null, until it is decoded in place. */
  readonly rows: unknown[][];
  /** Such as `INSERT 0 1`. */
  readonly tag: string;
  readonly parameterTypes: readonly number[];
  /** How many Bind messages succeeded. A statement that was not bound has not run. */
  readonly binds: number;
}

const NO_TYPES: readonly number[] = [];

/** One request and its answer, as a Submittable of pg. It touches none of pg's type parsers or named statements. */
export class Exchange implements Reply {
  fields: readonly Field[] | undefined;
  rows: unknown[][] = [];
  tag = '';
  parameterTypes = NO_TYPES;
  binds = 0;
  error: Error | undefined;
  /** Set by pg where the pool has a `query_timeout`, whose timer it clears. */
  callback: (() => void) | undefined;
  readonly #bytes: Buffer;
  readonly #onLost: (error: Error) => void;
  #preamble: number;

  /** The answers to the first `preamble` commands are dropped, as are those after the next one. */
  constructor(bytes: Buffer, preamble: number, onLost: (error: Error) => void) {
    this.#bytes = bytes;
    this.#preamble = preamble;
    this.#onLost = onLost;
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
