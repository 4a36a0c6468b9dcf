import { notConverted } from './not-converted.js';

/** Fails on null where Java would, since JavaScript would go on with 0. */
export function present<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new TypeError('A getter computes with a value that is null.');
  return value;
}

/** A `long` to compute with. */
export function exact(value: number | bigint): number {
  if (!Number.isSafeInteger(Number(value))) throw new RangeError('A getter computes with a number beyond 2^53.');
  return Number(value);
}

/** Has a field read through its Java getter, which is given what the field holds. */
export function readThrough<Owner extends object, Name extends keyof Owner>(
  owner: Owner,
  name: Name,
  getter: (held: Owner[Name]) => Owner[Name],
): void {
  let held = owner[name];
  const set = (value: Owner[Name]): void => {
    held = value;
  };
  Object.defineProperty(owner, name, { get: () => getter(held), set, enumerable: true, configurable: true });
}

/** Has a field fail when it is read, until its Java getter is ported. What it holds is in `_name` meanwhile. */
export function failOnRead<Owner extends object>(owner: Owner, name: keyof Owner & string, message: string): void {
  const set = (value: unknown): void => void Reflect.set(owner, `_${name}`, value);
  set(owner[name]);
  Object.defineProperty(owner, name, { get: () => notConverted(message), set, enumerable: false, configurable: true });
}
