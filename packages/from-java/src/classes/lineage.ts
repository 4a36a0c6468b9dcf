import type { Conversion } from '../conversion.js';
import { uncapitalized } from '../java/first-letter.js';
import type { Expression, JavaField, JavaMethod, JavaSources, JavaType, TypeRef } from '../java/model.js';

/** A field, with its type as the class that was asked about sees it. */
export interface SeenField {
  readonly field: JavaField;
  readonly owner: JavaType;
  readonly type: TypeRef;
}

export const isStatic = ({ modifiers }: { readonly modifiers: readonly string[] }): boolean =>
  modifiers.includes('static');

export const ownFields = (type: JavaType): JavaField[] => type.fields.filter((field) => !isStatic(field));

export const isThis = (expression: Expression | undefined): boolean =>
  expression === undefined || (expression.kind === 'name' && expression.name === 'this');

/** The `x` of `x` or of `this.x`. */
export function ownName(expression: Expression | undefined): string | undefined {
  if (expression?.kind === 'name') return expression.name;
  return expression?.kind === 'member' && isThis(expression.target) ? expression.name : undefined;
}

/** The type and its supertypes among the sources, nearest first. */
export function lineageOf(sources: JavaSources, type: JavaType): JavaType[] {
  return [type, ...sources.ancestorsOf(type).flatMap((ancestor) => ancestor.type ?? [])];
}

/** Its own fields and then the inherited ones, those that it hides included. */
export function fieldsOf(sources: JavaSources, type: JavaType): SeenField[] {
  const inherited = sources.ancestorsOf(type).flatMap((ancestor) => {
    const { type: owner } = ancestor;
    return owner ? ownFields(owner).map((field) => ({ field, owner, type: ancestor.substitute(field.type) })) : [];
  });
  return [...ownFields(type).map((field) => ({ field, owner: type, type: field.type })), ...inherited];
}

/** The methods of that name and number of parameters, in the nearest type that has any. */
export function methodsNamed(
  sources: JavaSources,
  type: JavaType,
  name: string,
  count: number,
): { owner: JavaType; method: JavaMethod }[] {
  for (const owner of lineageOf(sources, type)) {
    const methods = owner.methods.filter((each) => each.name === name && each.parameters.length === count);
    if (methods.length > 0) return methods.map((method) => ({ owner, method }));
  }
  return [];
}

/** The JavaBean property of `getName`, `isName` or `setName`. As in `getURL`, two capitals stay. */
export function propertyOf(methodName: string): string | undefined {
  const rest = /^(?:get|is|set)(.+)/.exec(methodName)?.[1];
  if (rest === undefined || /^.\p{Lu}/u.test(rest)) return rest;
  return uncapitalized(rest);
}

/** Computes something once for each conversion. */
export function oncePer<Value>(compute: (conversion: Conversion) => Value): (conversion: Conversion) => Value {
  const known = new WeakMap<Conversion, Value>();
  return (conversion) => {
    if (!known.has(conversion)) known.set(conversion, compute(conversion));
    return known.get(conversion) as Value;
  };
}
