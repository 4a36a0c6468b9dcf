import type { SqlStructure } from '../structure/sql-structure.js';
import { StatementUses } from './statement-uses.js';
import { UNKNOWN, type ValueUse } from './value-use.js';

const cache = new WeakMap<SqlStructure, readonly ValueUse[]>();

/** For each placeholder, in order: the table and column that its value is written to or compared with, where the SQL tells. */
export function valueUses(structure: SqlStructure): readonly ValueUse[] {
  let uses = cache.get(structure);
  if (!uses) {
    const { problem, placeholderCount } = structure;
    const found: ValueUse[] =
      problem || placeholderCount === 0
        ? new Array(placeholderCount).fill(UNKNOWN)
        : new StatementUses(structure).read();
    uses = Object.freeze(found.map((use) => Object.freeze(use)));
    cache.set(structure, uses);
  }
  return uses;
}
