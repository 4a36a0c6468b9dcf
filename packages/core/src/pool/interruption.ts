import type { Statement } from '../driver/connection.js';
import { AbortError, ConnectionError, type DatabaseError, TimeoutError } from '../errors/database-errors.js';
import { type Awaitable, promised } from '../support/awaitable.js';
import { LONGEST_TIMER } from '../support/timers.js';
import type { ServerConnection } from './server-connection.js';

/** How long a server may take to act on a cancel, before its connection is cut. */
const CANCEL_GRACE_MS = 3000;

export function abortError(signal: AbortSignal): AbortError {
  return new AbortError('The call was aborted.', { cause: signal.reason });
}

/**
 * Runs `work`, and has the server stop it at the statement's timeout or signal. It settles only once the server has
 * answered, so a write that finished first still reports that it did. A read that was told to stop never counts.
 */
export async function interruptible<T>(
  connection: ServerConnection,
  { timeout, signal }: Pick<Statement, 'timeout'> & Partial<Pick<Statement, 'signal'>>,
  work: () => Awaitable<T>,
  isRead: () => boolean,
): Promise<T> {
  if (signal?.aborted) throw abortError(signal);
  let reason: DatabaseError | undefined;
  let cancelling: Promise<void> | undefined;
  let cutter: NodeJS.Timeout | undefined;
  let retry: NodeJS.Timeout | undefined;
  let isRunning = true;

  // A cancel that arrives before its statement does nothing, so it is repeated.
  const cancel = (): void => {
    cancelling = connection.cancel().then(
      () => {
        if (isRunning) retry = setTimeout(cancel, 200);
      },
      () => connection.close(),
    );
  };
  const stop = (error: DatabaseError): void => {
    if (reason) return;
    reason = error;
    cutter = setTimeout(() => void connection.close(), CANCEL_GRACE_MS);
    cancel();
  };
  const onAbort = (): void => stop(abortError(signal as AbortSignal));
  const onTimeout = (): void => stop(new TimeoutError(`The statement was stopped after its timeout of ${timeout} s.`));
  const timer = timeout ? setTimeout(onTimeout, Math.min(timeout * 1000, LONGEST_TIMER)) : undefined;
  signal?.addEventListener('abort', onAbort);

  let result: T;
  try {
    result = await promised(work);
  } catch (error) {
    if (error instanceof ConnectionError)
      reason?.addContext({
        hint: 'The server did not confirm it, so its connection was closed.',
        mayHaveCommitted: error.mayHaveCommitted,
      });
    throw reason ?? error;
  } finally {
    isRunning = false;
    clearTimeout(timer);
    clearTimeout(retry);
    signal?.removeEventListener('abort', onAbort);
    if (connection.isAlive) await cancelling;
    clearTimeout(cutter);
  }
  if (reason && isRead()) throw reason;
  return result;
}
