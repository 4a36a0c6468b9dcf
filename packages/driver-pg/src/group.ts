import type { Awaitable } from '@tybatis/core';
import type { Reply, Request } from './transport.js';
import type { Wire } from './wire.js';

/** A request, and what to make of its answer. */
export interface Step<T> {
  readonly request: Request;
  onReply(reply: Reply): Awaitable<T>;
  /** The connection is free by then, so it may try again. */
  onError(error: Error, mayHaveRun: boolean): Awaitable<T>;
}

type Outcome<T> = T | Error | undefined;

/**
 * Sends the steps in one write, and settles each in turn. The server skips what is behind a failure, and those steps
 * give undefined. `opensTransaction`: the first step is BEGIN.
 */
export function sendGroup<T>(wire: Wire, steps: readonly Step<T>[], opensTransaction: boolean): Promise<Outcome<T>>[] {
  const settlers: ((outcome: Outcome<T>) => void)[] = [];
  const outcomes = steps.map(() => new Promise<Outcome<T>>((resolve) => settlers.push(resolve)));
  const replies: Reply[] = [];
  let failure: [error: Error, mayHaveRun: boolean] | undefined;
  let wake: (() => void) | undefined;
  const onReply = (reply: Reply): void => {
    replies.push(reply);
    wake?.();
    wake = undefined;
  };
  const onError = (error: Error, mayHaveRun: boolean): void => {
    failure = [error, mayHaveRun];
    wake?.();
  };
  const requests = steps.map(({ request }) => request);
  const ended = wire.sendAll(requests, opensTransaction, onReply, onError).catch((error) => onError(error, true));

  async function settleInOrder(): Promise<void> {
    for (const [i, step] of steps.entries()) {
      if (i === replies.length && !failure) await new Promise<void>((resolve) => (wake = resolve));
      const reply = replies[i];
      try {
        const outcome = reply ? step.onReply(reply) : step.onError(...(failure as [Error, boolean]));
        settlers[i]?.(outcome instanceof Promise ? await outcome : (outcome as T));
        if (reply) continue;
      } catch (error) {
        await ended;
        settlers[i]?.(error as Error);
      }
      for (const settle of settlers.slice(i + 1)) settle(undefined);
      return;
    }
  }
  void settleInOrder();
  return outcomes;
}
