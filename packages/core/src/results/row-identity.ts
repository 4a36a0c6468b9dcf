import type { Row } from '../driver/result-set.js';
import { valueKey } from '../support/value-key.js';

/** A `Map` key for the object that a row holds; undefined if it has none, and so is never met again. */
export type Identify = (row: Row) => unknown;

export function rowIdentity(indexes: readonly number[], nullIsIdentity: boolean): Identify {
  if (indexes.length === 0) return () => undefined;
  if (indexes.length === 1) {
    const index = indexes[0] as number;
    return (row) => {
      const value = row[index];
      if (value === null) return nullIsIdentity ? null : undefined;
      if (typeof value === 'number' || typeof value === 'bigint') return value;
      // Text serves as its own key, unless it could be taken for the key of something else.
      return typeof value === 'string' && value.charCodeAt(0) !== 0 ? value : `\0${valueKey(value)}`;
    };
  }
  return (row) => {
    let key = '';
    for (const index of indexes) key += valueKey(row[index]);
    // Each NULL is one character, and anything else is longer.
    return nullIsIdentity || key.length > indexes.length ? key : undefined;
  };
}
