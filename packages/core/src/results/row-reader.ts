import type { Row } from '../driver/result-set.js';

/** The results that a call wants: from `offset`, at most `limit`. */
export interface Window {
  readonly offset: number;
  readonly limit: number;
}

/** Turns rows into results. It may be given the rows in several runs. */
export interface RowReader {
  /** The results that these rows complete. */
  read(rows: readonly Row[]): unknown[];
  /** The results that were waiting for more rows. */
  end(): unknown[];
  /** Whether later rows could add nothing. */
  readonly isFull: boolean;
}
