import { AsyncResource } from 'node:async_hooks';
import { ClosedError } from '../errors/usage-errors.js';
import type { Cursor } from '../model/sql-runner.js';

/** A cursor over what `open` yields. It starts with the first read, but in the context of its maker: its tenant, say. */
export function createCursor<T>(open: () => AsyncGenerator<T, void>): Cursor<T> {
  const context = new AsyncResource('TybatisCursor');
  let results: AsyncGenerator<T, void> | undefined;
  let isClosed = false;

  async function close(): Promise<void> {
    isClosed = true;
    await results?.return();
  }

  return {
    close,
    [Symbol.asyncDispose]: close,
    [Symbol.asyncIterator]() {
      if (results || isClosed) throw new ClosedError('A cursor can be read only once.');
      const opened = open();
      results = opened;
      return { next: () => context.runInAsyncScope(opened.next, opened), return: () => opened.return() };
    },
  };
}
