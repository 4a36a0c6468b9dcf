import type { RowCursor } from '../driver/connection.js';
import { ClosedError } from '../errors/usage-errors.js';
import { promised } from '../support/awaitable.js';
import type { CallQueue } from '../support/call-queue.js';

/** The cursors of one connection, which end with its transaction at the latest. */
export class OpenCursors {
  readonly #cursors = new Set<RowCursor>();
  readonly #queue: CallQueue;

  constructor(queue: CallQueue) {
    this.#queue = queue;
  }

  /** Gives the cursor to use in its place, whose calls take their turn on the connection. */
  add(cursor: RowCursor): RowCursor {
    this.#cursors.add(cursor);
    const read = (count: number): ReturnType<RowCursor['read']> => {
      if (!this.#cursors.has(cursor))
        throw new ClosedError('The cursor was closed when its transaction or session ended.');
      return cursor.read(count);
    };
    return {
      read: (count) => this.#queue.run(() => read(count)),
      close: () => this.#queue.run(() => (this.#cursors.delete(cursor) ? cursor.close() : undefined)),
    };
  }

  /** Never fails: a cursor that cannot be closed has lost its connection. */
  async closeAll(): Promise<void> {
    for (const cursor of this.#cursors) {
      this.#cursors.delete(cursor);
      await promised(() => cursor.close()).catch(() => {});
    }
  }
}
