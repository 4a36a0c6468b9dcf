import type { Row } from '@tybatis/core';

const INT64_LIMIT = 2 ** 63;

/** Whether rows read without `safeIntegers` hold a number that may be a rounded integer. */
export function mayBeRounded(rows: readonly Row[]): boolean {
  for (let r = 0; r < rows.length; r++) {
    const row = rows[r] as Row;
    for (let c = 0; c < row.length; c++) {
      const value = row[c];
      if (typeof value !== 'number') continue;
      if ((value > Number.MAX_SAFE_INTEGER || value < Number.MIN_SAFE_INTEGER) && Math.abs(value) <= INT64_LIMIT)
        return true;
    }
  }
  return false;
}

/** Turns the bigints of a row read with `safeIntegers` into numbers, in place, where that loses nothing. */
export function narrowIntegers(row: unknown[]): unknown[] {
  for (let c = 0; c < row.length; c++) {
    const value = row[c];
    if (typeof value !== 'bigint') continue;
    const number = Number(value);
    if (Number.isSafeInteger(number)) row[c] = number;
  }
  return row;
}
