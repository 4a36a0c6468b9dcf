import type { Name, TableReference } from '../structure/nodes.js';

/** What the SQL does with one bound value. */
export interface ValueUse {
  /** `other` is neither written nor compared, as in a LIMIT. With `unknown`, the SQL does not tell: it may be written. */
  readonly role: 'written' | 'compared' | 'other' | 'unknown';
  /** Undefined where the SQL does not tell, as for a bare column among several tables. */
  readonly table: TableReference | undefined;
  /** Undefined where the SQL does not tell, as in an INSERT that lists no columns. */
  readonly column: Name | undefined;
  /** The value meets the column as it is: neither stands inside an expression. */
  readonly isDirect: boolean;
}

export const UNKNOWN: ValueUse = { role: 'unknown', table: undefined, column: undefined, isDirect: false };
export const OTHER: ValueUse = { ...UNKNOWN, role: 'other' };
export const COMPARED: ValueUse = { ...UNKNOWN, role: 'compared' };

export function indirect(use: ValueUse): ValueUse {
  return use.isDirect ? { ...use, isDirect: false } : use;
}

/** The use of a value that goes to one of these, with no telling which. */
export function anyOf(uses: readonly ValueUse[]): ValueUse {
  const [first = UNKNOWN] = uses;
  if (uses.length === 1) return indirect(first);
  return {
    ...UNKNOWN,
    role: first.role,
    table: uses.every(({ table }) => table === first.table) ? first.table : undefined,
  };
}
