import type { Column } from './result-set.js';

export interface DescribedColumn extends Column {
  /** Whether the result can hold NULL here, as far as the database says. Outer joins may not be counted. */
  readonly isNullable: boolean;
  /** The table and column that it comes from, where it is one. */
  readonly origin?: { readonly table: string; readonly column: string };
}

/** What a database knows of a statement that it has prepared. */
export interface Description {
  readonly columns: readonly DescribedColumn[];
  /** For each placeholder, its type, where the database infers one. */
  readonly parameters: readonly (Omit<Column, 'name'> | undefined)[];
}
