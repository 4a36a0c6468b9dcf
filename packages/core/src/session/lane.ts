import type { SessionExecutor } from '../executor/session-executor.js';
import { abortError } from '../pool/interruption.js';
import type { Awaitable } from '../support/awaitable.js';
import type { CallQueue } from '../support/call-queue.js';
import type { WaitLimit } from '../support/wait-limit.js';
import type { Transaction } from '../transaction/transaction.js';

/** What a call does with its executor. */
export type Work<T> = (executor: SessionExecutor) => Awaitable<T>;

/** The use of an executor for longer than a call, as by a cursor. */
export interface Lease {
  run<T>(work: Work<T>): Awaitable<T>;
  end(): Awaitable<void>;
}

/** Where calls go: alone, into a session, or into a transaction. */
export interface Lane {
  /** Whether a call made now might have to wait for others. */
  readonly mayWait: boolean;
  /** The signal ends a wait for the calls ahead. */
  run<T>(work: Work<T>, signal?: AbortSignal): Awaitable<T>;
  lease(): Lease;
  /** The lane that a call made now would take, to be used later. */
  pinned(): Lane;
}

/** Ends a call's wait for its turn when the session has stalled, or at the call's signal. */
export function turnLimit({ transaction }: SessionExecutor, signal: AbortSignal | undefined): WaitLimit {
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

/** Runs a call of a session in its turn. If it fails, its error admits to what it committed. */
export function runInTurn<T>(
  queue: CallQueue,
  executor: SessionExecutor,
  work: Work<T>,
  signal?: AbortSignal,
): Awaitable<T> {
  if (queue.isIdle) return queue.hold(admitting(executor, work));
  return queue.run(() => admitting(executor, work), turnLimit(executor, signal));
}

function admitting<T>(executor: SessionExecutor, work: Work<T>): Awaitable<T> {
  const { transaction } = executor;
  const { earlyCommits } = transaction;
  try {
    const outcome = work(executor);
    return outcome instanceof Promise ? outcome.catch(rethrower(transaction, earlyCommits)) : outcome;
  } catch (error) {
    throw transaction.admit(error, earlyCommits);
  }
}

function rethrower(transaction: Transaction, earlyCommits: number): (error: unknown) => never {
  return (error) => {
    throw transaction.admit(error, earlyCommits);
  };
}
