import type { ResultSet } from '@tybatis/core';
import type { Measurement } from './measurement.js';

/** Counts a cursor's rows, and ends its measurement when it ends, fails or is left. */
export async function* measureCursor(
  chunks: AsyncIterable<ResultSet>,
  measurement: Measurement,
): AsyncGenerator<ResultSet> {
  measurement.rows = 0;
  try {
    for await (const chunk of chunks) {
      measurement.rows += chunk.rows.length;
      const pausedAt = performance.now();
      try {
        yield chunk;
      } finally {
        measurement.idleMs += performance.now() - pausedAt;
      }
    }
  } catch (error) {
    measurement.fail(error);
  } finally {
    measurement.end();
  }
}
