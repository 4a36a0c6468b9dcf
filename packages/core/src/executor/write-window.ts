import type { Statement, StatementResult } from '../driver/connection.js';
import type { Dialect } from '../driver/driver.js';
import { DatabaseError } from '../errors/database-errors.js';
import { TybatisError } from '../errors/tybatis-error.js';
import { type Company, WINDOW } from '../model/company.js';
import { type Awaitable, andThen, settle } from '../support/awaitable.js';
import type { Call } from './call.js';
import type { Step } from './steps.js';

/** A class for the same reason as `CallStatement`. */
export class Write {
  readonly call: Call;
  readonly statement: Statement;
  /** Its place in the whole batch. */
  readonly index: number;

  constructor(call: Call, statement: Statement, index: number) {
    this.call = call;
    this.statement = statement;
    this.index = index;
  }
}

/** Where a batch's writes go. */
export interface BatchOutlet {
  readonly dialect: Dialect;
  readonly send: Step<Statement, StatementResult>;
  mayGather(call: Call, statement: Statement): boolean;
}

export function blame(error: unknown, index: number, hint: string): unknown {
  if (error instanceof DatabaseError) error.batchIndex = index;
  return error instanceof TybatisError ? error.addContext({ hint }) : error;
}

/** Sends a batch's writes, each as a statement of its own. Where it is safe, it does not wait between them. */
export class WriteWindow implements Company {
  readonly outlet: BatchOutlet;
  /** The number of writes in the batch. */
  readonly total: number;
  readonly #unanswered: Awaitable<void>[] = [];
  #failure: { readonly error: unknown } | undefined;

  constructor(outlet: BatchOutlet, total: number) {
    this.outlet = outlet;
    this.total = total;
  }

  get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  /** The write's count is added to `counts` by the time that `finish` has ended. */
  add(write: Write, counts: number[]): Awaitable<void> {
    const gathers = this.outlet.mayGather(write.call, write.statement);
    if (gathers) write.call.company = this;
    const room = gathers && this.#unanswered.length < WINDOW ? undefined : this.finish();
    return andThen(room, () => {
      const sending = this.#send(write, counts);
      if (sending) this.#unanswered.push(sending);
      return gathers && !this.hasFailed ? undefined : this.finish();
    });
  }

  /** Waits for every answer, and throws the first failure. */
  finish(): Awaitable<void> {
    if (this.#unanswered.length > 0) return Promise.all(this.#unanswered.splice(0)).then(() => this.finish());
    if (this.#failure) throw this.#failure.error;
  }

  #send({ call, statement, index }: Write, counts: number[]): Awaitable<void> {
    const at = counts.push(0) - 1;
    return settle(
      () =>
        andThen(this.outlet.send(call, statement), ({ count, keys }) => {
          call.generatedKeys?.assign(keys);
          counts[at] = count;
        }),
      () => undefined,
      (error) => {
        this.#failure ??= { error: blame(error, index, `It was write ${index + 1} of ${this.total} in the batch.`) };
      },
    );
  }
}
