/** A Java method. Its `length`, less one for `self`, is the least number of arguments it takes. */
export type Method<T> = (self: T, ...args: unknown[]) => unknown;

/** Methods by name, in a Map so that no name finds a member of Object.prototype. */
export function methodTable<T>(methods: Record<string, Method<T>>): ReadonlyMap<string, Method<unknown>> {
  return new Map(Object.entries(methods as Record<string, Method<unknown>>));
}
