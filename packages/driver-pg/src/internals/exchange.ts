import type { Connection } from 'pg';
import type { Field, Reply } from '../transport.js';

const NO_TYPES: readonly number[] = [];
const NO_INTEGERS: readonly boolean[] = [];
const ignore = (): void => {};

/** The answer to one request, as it comes in. */
export class Answer implements Reply {
  fields: readonly Field[] | undefined;
  rows: unknown[][] = [];
  tag = '';
  parameterTypes = NO_TYPES;
  error: Error | undefined;
  /** The answers to this many commands are dropped, as are those after the next one. */
  preamble: number;
  /** How many Bind messages are still to succeed, up to the statement's own. */
  binds: number;
  readonly integers: readonly boolean[];

  constructor(preamble: number, binds = preamble + 1, integers = NO_INTEGERS) {
    this.integers = integers;
    this.preamble = preamble;
    this.binds = binds;
  }

  get mayHaveRun(): boolean {
    return this.binds <= 0;
  }
}

/** One write and its answers, as a Submittable of pg. It touches none of pg's type parsers or named statements. */
export class Exchange {
  /** The one that is coming in. */
  answer: Answer;
  /** For a wrapper that came after the connection was opened. */
  readonly text: string;
  /** Such a wrapper replaces it, as does pg where the pool has a `query_timeout`. */
  callback: (error: Error | undefined, result: object) => void = ignore;
  /** Gets each answer but the final one. */
  early: (reply: Reply) => void = ignore;
  readonly done: (reply: Reply) => void;
  readonly #bytes: Buffer;
  readonly #answers: readonly Answer[];
  readonly #onLost: (error: Error) => void;
  #next = 1;

  constructor(
    text: string,
    bytes: Buffer,
    answers: readonly Answer[],
    done: (reply: Reply) => void,
    onLost: (error: Error) => void,
  ) {
    this.text = text;
    this.#bytes = bytes;
    this.#answers = answers;
    this.answer = answers[0] as Answer;
    this.done = done;
    this.#onLost = onLost;
  }

  submit(connection: Connection): void {
    connection.stream.write(this.#bytes);
  }

  handleRowDescription({ fields }: { fields: Field[] }): void {
    if (this.answer.preamble === 0) this.answer.fields = fields;
  }

  handleDataRow({ fields }: { fields: unknown[] }): void {
    if (this.answer.preamble === 0) this.answer.rows.push(fields);
  }

  handleCommandComplete({ text }: { text: string }): void {
    const { answer } = this;
    if (answer.preamble-- !== 0) return;
    answer.tag = text;
    if (this.#next === this.#answers.length) return;
    this.answer = this.#answers[this.#next++] as Answer;
    this.early(answer);
  }

  /** After the server's own error, its next message says whether the connection and the transaction live. */
  handleError(error: Error): void {
    if ('severity' in error) this.answer.error = error;
    else this.#onLost(error);
  }

  handleCopyInResponse(connection: { sendCopyFail(reason: string): void }): void {
    connection.sendCopyFail('a mapped statement has no data to send');
  }

  handleCopyData({ chunk }: { chunk: Buffer }): void {
    this.answer.fields ??= [{ name: 'line', dataTypeID: 25, tableID: 0, columnID: 0 }];
    this.answer.rows.push([chunk.toString()]);
  }

  handleReadyForQuery(): void {}
  handleEmptyQuery(): void {}
  handlePortalSuspended(): void {}
}
