import { computed, mayBeNull, type ResolvedColumn, valueBeside } from './resolved-column.js';
import type { Items } from './value-type.js';

export function arrayColumn(items: Items, isNullable: boolean): ResolvedColumn {
  return { ...computed(undefined, isNullable), value: { type: 'unknown', isArray: true, items } };
}

/** An array that the SQL builds from these. From arrays, it has one more dimension. */
export function arrayOfColumns(columns: readonly ResolvedColumn[]): ResolvedColumn {
  const inner = columns.find(({ value }) => value?.items)?.value;
  if (!inner?.items) return arrayColumn({ mayBeNull: columns.some(mayBeNull), depth: 1 }, false);
  // The server refuses a NULL beside an array.
  const hasNulls = columns.some((each) => valueBeside(each, inner).items?.mayBeNull ?? true);
  return arrayColumn({ mayBeNull: hasNulls, depth: inner.items.depth && inner.items.depth + 1 }, false);
}

/** Arrays and single items, end to end. Undefined if none is known to be an array. */
export function joinedArrays(columns: readonly ResolvedColumn[]): ResolvedColumn | undefined {
  const arrays = columns.flatMap(({ value }) => (value?.items ? value : []));
  const [first] = arrays;
  if (!first) return undefined;
  const addsNull = (column: ResolvedColumn): boolean => {
    // A literal NULL may be taken for an item, and a literal text for an array.
    if (column.literals && column.isNullable) return true;
    return valueBeside(column, first).items?.mayBeNull ?? mayBeNull(column);
  };
  const depth = arrays.every(({ items }) => items?.depth === first.items?.depth) ? first.items?.depth : undefined;
  return arrayColumn({ mayBeNull: columns.some(addsNull), depth }, true);
}

export function withoutNulls({ value, isNullable, sides }: ResolvedColumn): ResolvedColumn {
  return { ...arrayColumn({ depth: 1, ...value?.items, mayBeNull: false }, isNullable), sides };
}
