/** A value, or a promise of it. An embedded database answers at once, and a call to it makes no promise until its end. */
export type Awaitable<T> = T | Promise<T>;

/** `value.then(next)`, at once where there is nothing to wait for. */
export function andThen<T, R>(value: Awaitable<T>, next: (value: T) => Awaitable<R>): Awaitable<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Runs `work`, then `onValue` or `onError`, whether it ends now or later. */
export function settle<T, R>(
  work: () => Awaitable<T>,
  onValue: (value: T) => Awaitable<R>,
  onError: (error: unknown) => Awaitable<R>,
): Awaitable<R> {
  let value: Awaitable<T>;
  try {
    value = work();
  } catch (error) {
    return onError(error);
  }
  return value instanceof Promise ? value.then(onValue, onError) : onValue(value);
}

/** The outcome of `work` as a promise, a throw included. */
export function promised<T>(work: () => Awaitable<T>): Promise<T> {
  try {
    return Promise.resolve(work());
  } catch (error) {
    return Promise.reject(error);
  }
}

/** `try { return work() } finally { cleanUp() }`, whether they end now or later. */
export function andFinally<T>(work: () => Awaitable<T>, cleanUp: () => unknown): Awaitable<T> {
  return settle(
    work,
    (value) => andThen(cleanUp(), () => value),
    (error) => andThen(cleanUp(), () => Promise.reject(error)),
  );
}
