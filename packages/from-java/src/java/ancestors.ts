import type { Ancestor, JavaType, TypeRef } from './model.js';
import { plainRef } from './names.js';

const OBJECT = plainRef('java.lang.Object');

/** A supertype named without its arguments has each variable as its bound. */
function substitution(type: JavaType | undefined, args: readonly TypeRef[]): Ancestor['substitute'] {
  const substitute = (ref: TypeRef): TypeRef => {
    if (!ref.isVariable) return ref.args.length === 0 ? ref : { ...ref, args: ref.args.map(substitute) };
    const index = type?.typeParameters.findIndex(({ name }) => name === ref.name) ?? -1;
    if (index < 0) return ref;
    const bound = type?.typeParameters[index]?.bound;
    const actual = args[index] ?? (bound && !bound.isVariable ? plainRef(bound.name) : OBJECT);
    return { ...actual, dimensions: actual.dimensions + ref.dimensions };
  };
  return substitute;
}

/** Breadth first, and each once, so that a cycle ends. */
export function ancestorsOf(start: JavaType, find: (name: string) => JavaType | undefined): Ancestor[] {
  const seen = new Set([start.qualifiedName]);
  const ancestors: Ancestor[] = [];
  const addParents = ({ superclass, interfaces }: JavaType, substitute: Ancestor['substitute']) => {
    for (const written of superclass ? [superclass, ...interfaces] : interfaces) {
      if (seen.has(written.name)) continue;
      seen.add(written.name);
      const ref = substitute(written);
      const type = find(ref.name);
      ancestors.push({ ref, type, substitute: substitution(type, ref.args) });
    }
  };
  addParents(start, (ref) => ref);
  for (const { type, substitute } of ancestors) if (type) addParents(type, substitute);
  return ancestors;
}
