import type { MethodContext } from './method-model.js';

const contexts = new WeakMap<object, MethodContext>();

export function keepSelectContext(method: object, context: MethodContext): void {
  contexts.set(method, context);
}

/** For a mapper's `@Select` method that gives a list: what it takes to run its statement in another way, as paging does. */
export function selectContextOf(method: unknown): MethodContext | undefined {
  return contexts.get(method as object);
}
