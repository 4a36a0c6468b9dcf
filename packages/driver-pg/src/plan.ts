import type { Encoding } from './encode-value.js';
import { ARRAYS, Oid } from './oids.js';

/** How a text is sent with values of certain types. */
export interface Plan {
  /** The values' own types. */
  readonly kinds: readonly number[];
  /** The types that the mapper names, if any. */
  readonly named: readonly number[] | undefined;
  /** What Parse declares. */
  readonly types: readonly number[];
  readonly encodings: readonly Encoding[];
  /** Whether it has run. */
  isProven: boolean;
}

const ALWAYS_DECLARED: readonly number[] = [Oid.int4, Oid.int8, Oid.float8, Oid.numeric, Oid.bool, Oid.bytea];
/** With more values than this, a null takes the type that its place had before, or each batch would need a plan. */
const MANY_VALUES = 100;

function kindOfArray(values: readonly unknown[]): number {
  const kinds = new Set(values.flat(8).flatMap((value) => (value === null ? [] : kindOf(value))));
  if (kinds.has(Oid.text)) return Oid.textArray;
  if (kinds.has(Oid.float8)) return Oid.float8Array;
  if (kinds.has(Oid.int4) || kinds.has(Oid.int8)) return Oid.int8Array;
  return kinds.has(Oid.bool) ? Oid.boolArray : Oid.textArray;
}

/** The type that a value has where the SQL gives it none. */
function kindOf(value: unknown): number {
  switch (typeof value) {
    case 'number':
      if ((value | 0) === value) return Oid.int4;
      return Number.isSafeInteger(value) ? Oid.int8 : Oid.float8;
    case 'bigint':
      return BigInt.asIntN(64, value) === value ? Oid.int8 : Oid.numeric;
    case 'boolean':
      return Oid.bool;
    case 'object':
      if (value === null) return Oid.text;
      if (value instanceof Date) return Oid.timestamptz;
      if (ArrayBuffer.isView(value)) return Oid.bytea;
      return Array.isArray(value) ? kindOfArray(value) : Oid.jsonb;
    default:
      return Oid.text;
  }
}

export function kindsOf(values: readonly unknown[], [latest]: readonly Plan[]): number[] {
  const isLenient = values.length > MANY_VALUES;
  return values.map((value, i) => (isLenient && value === null && latest?.kinds[i]) || kindOf(value));
}

export function findPlan(plans: readonly Plan[], values: readonly unknown[], named: Plan['named']): Plan | undefined {
  const isLenient = values.length > MANY_VALUES;
  const fits = (plan: Plan, i: number): boolean => {
    const type = named?.[i] ?? 0;
    if (isLenient && values[i] === null && (!type || plan.types[i] || plan.named?.[i])) return true;
    return kindOf(values[i]) === plan.kinds[i] && type === (plan.named?.[i] ?? 0);
  };
  for (const plan of plans) {
    let i = 0;
    while (i < values.length && fits(plan, i)) i++;
    if (i === values.length) return plan;
  }
  return undefined;
}

/** Numbers, booleans and bytes are declared. The server infers the rest, so a string suits a uuid or an enum. */
export function usualTypes(kinds: readonly number[]): number[] {
  return kinds.map((kind) => (ALWAYS_DECLARED.includes(kind) ? kind : Oid.inferred));
}

/** The plan that suits most SQL; undefined where a wrong guess would go unnoticed. */
export function guessPlan(kinds: readonly number[], named: Plan['named']): Plan | undefined {
  const needsServer = kinds.some((kind) => kind === Oid.float8 || kind === Oid.timestamptz || ARRAYS.includes(kind));
  if (needsServer || named?.some((type) => type === Oid.float8 || type === Oid.numeric)) return undefined;
  return {
    kinds,
    named,
    types: usualTypes(kinds).map((type, i) => named?.[i] || type),
    encodings: [],
    isProven: false,
  };
}
