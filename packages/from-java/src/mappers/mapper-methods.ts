import type { Conversion } from '../conversion.js';
import type { JavaMethod, JavaType, TypeRef } from '../java/model.js';
import { OBJECT } from './type-kinds.js';

/** A method as one mapper has it, with its base's type variables replaced. */
export interface Method extends JavaMethod {
  readonly owner: JavaType;
}

/** Replaces the variables that have a bound, and leaves the rest. */
function bounded(ref: TypeRef, bounds: ReadonlyMap<string, TypeRef>): TypeRef {
  const bound = ref.isVariable ? bounds.get(ref.name) : undefined;
  if (bound) return { ...bound, dimensions: bound.dimensions + ref.dimensions };
  return { ...ref, args: ref.args.map((arg) => bounded(arg, bounds)) };
}

/** Its own and its inherited methods, less those that are overridden. */
export function methodsOf({ sources }: Conversion, mapper: JavaType): Method[] {
  const methods = new Map<string, Method>();
  for (const ancestor of [undefined, ...sources.ancestorsOf(mapper)]) {
    const owner = ancestor ? ancestor.type : mapper;
    for (const method of owner?.methods ?? []) {
      if (!owner || method.modifiers.some((each) => each === 'static' || each === 'private')) continue;
      const bounds = new Map(method.typeParameters.map(({ name, bound }) => [name, bound ?? OBJECT]));
      const resolve = (ref: TypeRef): TypeRef => ancestor?.substitute(bounded(ref, bounds)) ?? bounded(ref, bounds);
      const parameters = method.parameters.map((parameter) => ({ ...parameter, type: resolve(parameter.type) }));
      const erased = parameters.map(({ type, isVarargs }) => `${type.name}[${type.dimensions + Number(isVarargs)}]`);
      const key = `${method.name}(${erased.join()})`;
      if (!methods.has(key)) methods.set(key, { ...method, owner, parameters, returns: resolve(method.returns) });
    }
  }
  return [...methods.values()];
}

export function byName<T extends { readonly name: string }>(items: readonly T[]): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(item.name, [...(groups.get(item.name) ?? []), item]);
  return groups;
}
