import type { SessionExecutor } from '../executor/session-executor.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { abortError } from '../pool/interruption.js';
import { type Awaitable, andThen, promised } from '../support/awaitable.js';
import { CallQueue } from '../support/call-queue.js';
import { type WaitLimit, waitWithin } from '../support/wait-limit.js';
import type { Transaction } from '../transaction/transaction.js';
import type { Work } from './lane.js';

/**
 * The order of a session's calls. Each waits for those before it to end, except that a select may start as soon as the
 * select before it has queued its statement, so that they are sent together.
 */
export class Turns {
  readonly #executor: SessionExecutor;
  /** These are an interceptor's own calls, within another call's turn. */
  readonly #isInner: boolean;
  readonly #queue = new CallQueue();
  /** The ends of the selects that may have handed the turn on. */
  #selects: Set<Promise<void>> | undefined;
  /** Theirs. A signal stops all that was sent together, so a select with another one waits. */
  #signal: AbortSignal | undefined;

  constructor(executor: SessionExecutor, isInner = false) {
    this.#executor = executor;
    this.#isInner = isInner;
  }

  get isIdle(): boolean {
    return this.#queue.isIdle && !this.#selects?.size;
  }

  /** Runs `work` once all earlier calls have ended. */
  afterAll<T>(work: () => Awaitable<T>, limit?: WaitLimit): Awaitable<T> {
    return this.#queue.run(() => andThen(this.#selectsEnded(limit), work), limit);
  }

  /** Runs a call in its turn. If it fails, its error admits to what it committed. */
  call<T>(work: Work<T>, signal?: AbortSignal, select?: MappedStatement): Awaitable<T> {
    const executor = this.#executor;
    if (select && executor.pipelines && !executor.batch && !this.#isInner) return this.#select(work, signal, select);
    if (this.isIdle) return this.#queue.hold(this.#start(work));
    return this.afterAll(() => this.#start(work), turnLimit(executor.transaction, signal));
  }

  async #select<T>(work: Work<T>, signal: AbortSignal | undefined, select: MappedStatement): Promise<T> {
    const limit = this.isIdle ? undefined : turnLimit(this.#executor.transaction, signal);
    this.#selects ??= new Set();
    const selects = this.#selects;
    let running!: Promise<T>;
    const takeTurn = (): Promise<void> =>
      new Promise((handOn) => {
        const end = (): void => {
          selects.delete(ending);
          handOn();
        };
        this.#signal = signal;
        running = promised(() => this.#start(work, select, handOn));
        const ending = running.then(end, end);
        selects.add(ending);
      });
    await this.#queue.run(() => andThen(signal === this.#signal || this.#selectsEnded(limit), takeTurn), limit);
    return await running;
  }

  #selectsEnded(limit: WaitLimit | undefined): Awaitable<unknown> {
    if (!this.#selects?.size) return undefined;
    const ended = Promise.all(this.#selects);
    return limit ? waitWithin(ended, limit) : ended;
  }

  #start<T>(work: Work<T>, select?: MappedStatement, handOn?: () => void): Awaitable<T> {
    const executor = this.#executor;
    const { transaction } = executor;
    const { earlyCommits, settings } = transaction.traces;
    if (executor.pipelines && !this.#isInner) executor.turn = { settings, select, handOn };
    try {
      const outcome = work(executor);
      return outcome instanceof Promise ? outcome.catch(rethrower(transaction, earlyCommits)) : outcome;
    } catch (error) {
      throw transaction.admit(error, earlyCommits);
    }
  }
}

function rethrower(transaction: Transaction, earlyCommits: number): (error: unknown) => never {
  return (error) => {
    throw transaction.admit(error, earlyCommits);
  };
}

/** Ends a call's wait for its turn when the session has stalled, or at the call's signal. */
function turnLimit(transaction: Transaction, signal: AbortSignal | undefined): WaitLimit {
  if (!signal) return transaction.waitLimit;
  return (giveUp) => {
    const onAbort = (): void => {
      callOff();
      giveUp(abortError(signal));
    };
    const callOffStall = transaction.waitLimit((reason) => {
      callOff();
      giveUp(reason);
    });
    const callOff = (): void => {
      callOffStall();
      signal.removeEventListener('abort', onAbort);
    };
    if (signal.aborted) onAbort();
    else signal.addEventListener('abort', onAbort);
    return callOff;
  };
}
