import { LONGEST_TIMER } from './timers.js';
/** Ends a wait early, by calling `giveUp`. Gives the function that calls that off. */
export type WaitLimit = (giveUp: (reason: unknown) => void) => () => void;

export function timeLimit(seconds: number, reason: () => unknown): WaitLimit {
  return (giveUp) => {
    const timer = setTimeout(() => giveUp(reason()), Math.min(seconds * 1000, LONGEST_TIMER));
    return () => clearTimeout(timer);
  };
}

/** `promise`, unless the limit ends the wait for it first. */
export function waitWithin<T>(promise: Promise<T>, limit: WaitLimit): Promise<T> {
  return new Promise((resolve, reject) => {
    promise.finally(limit(reject)).then(resolve, reject);
  });
}
