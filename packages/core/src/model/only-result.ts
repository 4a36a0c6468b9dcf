import { TooManyResultsError } from '../errors/usage-errors.js';
import type { CallOptions } from './handlers.js';
import { NO_OPTIONS } from './handlers.js';
import type { MappedStatement } from './mapped-statement.js';
import { inStatement } from './mapped-statement.js';
import { RowBounds } from './row-bounds.js';

/** The options of `selectOne`'s calls, by which a select that writes knows to undo itself if it gives several results. */
const ONE: CallOptions = Object.freeze({});
const wantingOne = new WeakSet([ONE]);

export function optionsForOne(options: CallOptions): CallOptions {
  if (options === NO_OPTIONS) return ONE;
  const marked = options instanceof RowBounds ? new RowBounds(options.offset, options.limit) : { ...options };
  wantingOne.add(marked);
  return marked;
}

export function wantsOne(options: CallOptions): boolean {
  return wantingOne.has(options);
}

export function onlyResult(results: readonly unknown[], statement: MappedStatement): unknown {
  if (results.length <= 1) return results[0] ?? null;
  const reason = `One result or none was expected, but there were ${results.length}.`;
  throw inStatement(new TooManyResultsError(reason), statement);
}
