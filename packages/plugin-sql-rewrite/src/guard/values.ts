/** A value that only the database knows. Two with the same `key` are the same expression. */
export interface Unknown {
  /** It depends on the row. */
  readonly varies: boolean;
  readonly key: string;
  /** It is a test that is written with a name, so beside one that varies it has the benefit of the doubt. */
  readonly isExcused?: boolean;
  /** It is not null. */
  readonly isPresent?: boolean;
  /** For an array: what it holds. */
  readonly items?: readonly Value[];
  /** For a pattern that is an expression between percent signs: that expression's key. */
  readonly around?: string;
}

/** True and false are 1 and 0. */
export type Value = null | string | number | Unknown;

/** How the database works out an expression. */
export interface Rules {
  readonly dialect: string;
  /** Whether texts that differ only in case, accents or trailing spaces are equal. */
  textsAreLoose(): boolean;
  /** An equality of two columns counts as true: in a join it pairs rows, and is not there to pick some. */
  readonly ignoresLinks: boolean;
}

export const row = (key: string): Unknown => ({ varies: true, key });
export const constant = (key: string): Unknown => ({ varies: false, key });
export const isUnknown = (value: Value | undefined): value is Unknown => typeof value === 'object' && value !== null;
export const varies = (value: Value | undefined): boolean => isUnknown(value) && value.varies;
export const keyOf = (value: Value): string => (isUnknown(value) ? value.key : JSON.stringify(value));

/** The result of a call that we cannot work out. */
export function unknownCall(name: string, args: readonly Value[]): Unknown {
  return { varies: args.some(varies), key: `${name}(${args.map(keyOf).join()})` };
}

export function boundValue(value: unknown, key: string): Value {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string') return value;
  const isNumeric = typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint';
  if (isNumeric && Math.abs(Number(value)) <= Number.MAX_SAFE_INTEGER) return Number(value);
  const present = { ...constant(key), isPresent: true };
  return Array.isArray(value)
    ? { ...present, items: value.map((item, i) => boundValue(item, `${key}.${i}`)) }
    : present;
}

/** True, false, null, or undefined where we cannot tell. */
export function truthOf(value: Value): boolean | null | undefined {
  if (value === null) return null;
  return typeof value === 'number' ? value !== 0 : undefined;
}

const BOOLEAN_WORD = /^\s*(?:t|f|y|n|tr|tru|true|fa|fal|fals|false|ye|yes|no|on|of|off)\s*$/i;
let collator: Intl.Collator | undefined;

/** Some collations take ß for s, and all characters beyond the basic plane for one. */
const fold = (text: string): string =>
  text
    .trimEnd()
    .replaceAll('ß', 's')
    .replace(/[\u{10000}-\u{10ffff}]/gu, '\ufffd');

function areAlike(a: string, b: string): boolean {
  collator ??= new Intl.Collator('en', { sensitivity: 'base' });
  return collator.compare(fold(a), fold(b)) === 0 || collator.compare(a.trimEnd(), b.trimEnd()) === 0;
}

/** The sign of `a - b`, or `differs` where only that is sure. */
export function orderOf(a: string | number, b: string | number, rules: Rules): number | 'differs' | undefined {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  if (typeof a === 'string' && typeof b === 'string') {
    if (a === b || (areAlike(a, b) && rules.textsAreLoose())) return 0;
    // A boolean that was cast to text is 1 or 0 here, and a word in PostgreSQL.
    if (rules.dialect === 'postgres' && /^(?:0,false|1,true)$/.test([a, b].sort().join())) return undefined;
    return a === '' ? -1 : b === '' ? 1 : 'differs';
  }
  const [x, y] = [a, b].map((value) => Number.parseFloat(String(value))) as [number, number];
  if (rules.dialect === 'mysql') return (x || 0) - (y || 0);
  return x === y ||
    (Number(a) === Number(b) && a !== '' && b !== '') ||
    BOOLEAN_WORD.test(String(typeof a === 'string' ? a : b))
    ? undefined
    : 'differs';
}
