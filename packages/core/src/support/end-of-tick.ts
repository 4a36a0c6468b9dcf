/** Resolves once every promise chain that can go on without waiting for I/O has done so. */
export function endOfTick(): Promise<void> {
  return new Promise((resolve) => queueMicrotask(() => process.nextTick(resolve)));
}
