/** A name inside a result map. It may name nothing, which is an error only once a row needs it. */
export interface Reference<T> {
  readonly id: string;
  find(): T | undefined;
  /** Throws if it names nothing. */
  get(): T;
}

export function resolvedReference<T extends { readonly id: string }>(target: T): Reference<T> {
  return { id: target.id, find: () => target, get: () => target };
}
