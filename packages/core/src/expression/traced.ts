import { elementsOf, entriesOf, isCollection, MapEntry } from './values.js';

/**
 * A value that the mapper itself wrote, or a list or map that it made. The mark goes with the value's way through an
 * expression, never with its text, so a caller's equal text does not have it.
 */
export class Traced {
  readonly value: unknown;
  /** A list's elements, a map's entries, or an entry's key and value. Those that a caller gave are undefined. */
  readonly parts: readonly (Traced | undefined)[] | undefined;

  constructor(value: unknown, parts?: readonly (Traced | undefined)[]) {
    this.value = value;
    this.parts = parts;
  }
}

export const untraced = (value: unknown): unknown => (value instanceof Traced ? value.value : value);
export const traceOf = (value: unknown): Traced | undefined => (value instanceof Traced ? value : undefined);

/** The value with its trace, if it is still the one that was traced: a user's method may have changed a list. */
export function withTrace(value: unknown, trace: Traced | undefined): unknown {
  return trace !== undefined && trace.value === value ? trace : value;
}

function partsOf(value: unknown): readonly unknown[] | undefined {
  if (value instanceof MapEntry) return [value.key, value.value];
  if (value instanceof Map) return entriesOf(value);
  return isCollection(value) ? elementsOf(value) : undefined;
}

/** Marks all of a value that was made from the mapper's own and nothing else. */
export function asOwn(value: unknown): unknown {
  const parts = partsOf(value)?.map((part) => traceOf(asOwn(part)));
  return parts || typeof value !== 'object' || value === null ? new Traced(value, parts) : value;
}

function covers(trace: Traced | undefined, value: unknown): boolean {
  if (!trace) return false;
  if (!trace.parts) return trace.value === value;
  return partsOf(value)?.every((part, i) => covers(trace.parts?.[i], part)) ?? false;
}

/** Whether no part of the value is a caller's. */
export function isOwn(value: unknown): boolean {
  return value instanceof Traced && covers(value, value.value);
}
