import { WHOLE } from './named-types.js';
import { INTEGERS, Oid } from './oids.js';

/** A parameter whose type the server took from a column, and keeps even when that column's type changes. */
export interface Inferred {
  readonly position: number;
  readonly type: number | undefined;
}

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const DAY = /^\d{4}-\d\d-\d\d$/;

/** Those of a statement that could change a value. Text changes none. */
export function inferredTypes(declared: readonly number[], described: readonly number[]): Inferred[] {
  return declared.flatMap((own, position) => {
    const type = described[position];
    return own !== Oid.inferred || type === Oid.text || type === Oid.varchar ? [] : { position, type };
  });
}

/** Whether the values pass through these types unchanged, so that an outdated type would do no harm. */
export function passUnchanged(inferred: readonly Inferred[], values: readonly (string | Buffer | null)[]): boolean {
  for (const { position, type = 0 } of inferred) {
    const value = values[position];
    if (value === null) continue;
    const form = type === Oid.uuid ? UUID : type === Oid.date ? DAY : INTEGERS.includes(type) ? WHOLE : undefined;
    if (typeof value !== 'string' || !form?.test(value)) return false;
  }
  return true;
}
