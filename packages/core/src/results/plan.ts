import type { ColumnType } from '../driver/result-set.js';
import type { ResultMap, ResultMapping } from '../model/result-map.js';
import type { Makers } from '../support/property-path.js';
import type { ColumnReader } from '../types/column-reader.js';

/** A column of the row, and the conversion that its values need. */
export interface Cell {
  readonly index: number;
  readonly read: ColumnReader | undefined;
}

export interface Assignment {
  readonly path: readonly string[];
  readonly makers: Makers;
  readonly cell: Cell;
  readonly skipsNull: boolean;
}

/** A property or a constructor argument that holds other results. */
export interface Holder {
  readonly mapping: ResultMapping;
  readonly path: readonly string[];
  readonly makers: Makers;
  readonly collection: 'list' | 'set' | undefined;
  /** It is a class's setter, which is called only with a value. */
  readonly hasSetter: boolean;
}

/** Results that come from the same rows. */
export interface JoinPlan extends Holder {
  readonly kind: 'join';
  readonly prefix: string;
  /** A constructor argument that is no collection. As in MyBatis, it is read as a flat result, from its parent's first row. */
  readonly isSingleArgument: boolean;
}

/** Results that come from another select or another result set, found by the values of `cells`. */
export interface LinkPlan extends Holder {
  readonly kind: 'link';
  readonly cells: readonly Cell[];
  /** The type of each cell's column, unless it is an array or a user's handler reads it. */
  readonly keyTypes: readonly (ColumnType | undefined)[];
}

/** A constructor argument. One that is undefined is left to its default. */
export type Argument = Cell | JoinPlan | LinkPlan | undefined;

/** How one result map reads one list of columns, under one prefix. */
export interface ObjectPlan {
  readonly resultMap: ResultMap;
  /** The result is one value and not an object: that of `value`, if its column is there. */
  readonly isValue: boolean;
  readonly value: Cell | undefined;
  readonly arguments: readonly Argument[];
  /** Set where the constructor takes one object: its keys, in step with `arguments`. */
  readonly argumentKeys: readonly string[] | undefined;
  /** Of two for one property, the later wins unless it is NULL. */
  readonly assignments: readonly Assignment[];
  readonly joins: readonly JoinPlan[];
  readonly links: readonly LinkPlan[];
  /** The row holds an object if one of these columns is not NULL. */
  readonly presence: readonly number[];
  /** The columns that tell one object from another. */
  readonly identity: readonly number[];
  readonly nullIsIdentity: boolean;
}

export function isCell(argument: Argument): argument is Cell {
  return argument !== undefined && 'index' in argument;
}
