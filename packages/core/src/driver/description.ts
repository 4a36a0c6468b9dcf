import type { Column } from './result-set.js';

/** What a database says of a type, beyond how it is read. */
interface DescribedType extends Omit<Column, 'name'> {
  /** For an enum, or an array of one: its labels. */
  readonly labels?: readonly string[];
}

export interface DescribedColumn extends Column, DescribedType {
  /** Its type is `unknown`, and the driver delivers the server's text for it. */
  readonly isText?: boolean;
  /** For an array that a table declares with several dimensions: how many. */
  readonly dimensions?: number;
  /** Whether the result can hold NULL here, as far as the database says. Outer joins may not be counted. */
  readonly isNullable: boolean;
  /** The table and column that it comes from, where it is one. */
  readonly origin?: { readonly table: string; readonly column: string };
}

/** What a database knows of a statement that it has prepared. */
export interface Description {
  readonly columns: readonly DescribedColumn[];
  /** For each placeholder, its type, where the database infers one. */
  readonly parameters: readonly (DescribedType | undefined)[];
}
