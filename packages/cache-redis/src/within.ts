const SLICES = 4;

/**
 * `work`, or a rejection after `milliseconds`. Time is counted in slices, so that a stall of our own event loop uses
 * up only one, and an answer that has already arrived is read before giving up.
 */
export function within<T>(milliseconds: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    let left = SLICES;
    const timer = setInterval(() => {
      if (--left > 0) return;
      clearInterval(timer);
      setImmediate(() => reject(Object.assign(new Error('Redis did not answer in time.'), { code: 'ETIMEDOUT' })));
    }, milliseconds / SLICES);
    work.then(resolve, reject).finally(() => clearInterval(timer));
  });
}
