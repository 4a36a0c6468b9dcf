import { ParameterError, RowBounds } from '@tybatis/core';

type Class = abstract new (...args: never[]) => unknown;

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const isList = (value: unknown): boolean => Array.isArray(value) || value instanceof Set;

export const isWrapper = (value: unknown): boolean => isObject(value) && 'customSqlSegment' in value;

const isBean = (value: unknown): value is object =>
  isObject(value) &&
  !(isList(value) || isWrapper(value) || value instanceof Date || value instanceof Uint8Array) &&
  !(value instanceof RowBounds);

const NO = Number.NEGATIVE_INFINITY;
const [LOOSE, EXACT] = [1, 2];
const exactIf = (fits: boolean): number => (fits ? EXACT : NO);

/** How well a value fits each kind of Java type. */
const FITS = {
  any: () => 0,
  string: (value) => exactIf(typeof value === 'string'),
  number: (value) => exactIf(typeof value === 'number' || typeof value === 'bigint'),
  /** A decimal or an enum. */
  value: (value) => (typeof value === 'string' || typeof value === 'number' ? LOOSE : NO),
  boolean: (value) => exactIf(typeof value === 'boolean'),
  date: (value) => (typeof value === 'string' ? LOOSE : exactIf(value instanceof Date)),
  bytes: (value) => exactIf(value instanceof Uint8Array),
  list: (value) => exactIf(isList(value)),
  wrapper: (value) => exactIf(isWrapper(value)),
  page: (value) => exactIf(isBean(value) && ('size' in value || 'current' in value)),
  bounds: (value) => exactIf(value instanceof RowBounds),
  handler: (value) => exactIf(typeof value === 'function'),
  object: (value) => (isBean(value) ? LOOSE : NO),
} satisfies Record<string, (value: unknown) => number>;

export interface Overload {
  /** The types of its arguments. Only a method with several signatures needs them. */
  readonly types?: readonly (keyof typeof FITS | Class)[];
  /** The position from which the arguments make one array. */
  readonly varargs?: number;
}

function fitOf({ types = [], varargs }: Overload, args: readonly unknown[]): number {
  const fits = args.map((value, i) => {
    const type = types[Math.min(i, varargs ?? i)] ?? 'any';
    if (value === null || value === undefined || (i === varargs && Array.isArray(value))) return 0;
    if (typeof type === 'string') return FITS[type](value);
    // A plain object suits a Map better than it does a class.
    return value instanceof type ? EXACT : FITS.object(value) / 2;
  });
  return fits.reduce((sum, fit) => sum + fit, varargs === undefined ? 0 : -0.25);
}

const takes = ({ types, varargs }: Overload, count: number): boolean =>
  varargs === undefined ? (types?.length ?? count) === count : count >= varargs;

/** The signature that the arguments fit best, by their count and then their types. Of equals, the first. */
export function bestOverload<T extends Overload>(overloads: readonly T[], args: readonly unknown[]): T | undefined {
  const fitting = overloads.filter((overload) => takes(overload, args.length) && fitOf(overload, args) > NO);
  return fitting.sort((a, b) => fitOf(b, args) - fitOf(a, args))[0];
}

export function chooseOverload<T extends Overload>(overloads: readonly T[], args: unknown[], statementId: string): T {
  const counted = overloads.filter((overload) => takes(overload, args.length));
  const chosen = counted.length === 1 ? counted[0] : bestOverload(counted, args);
  if (chosen) return chosen;
  throw new ParameterError(`No signature of this method takes these ${args.length} arguments.`, { statementId });
}
