import type { ModuleWriter } from './module-writer.js';
import { interfaceOf, memberName, pascalCase, union } from './typescript-text.js';

/** Something that fills a property, at any depth. */
export interface Member {
  readonly path: readonly string[];
  readonly type: string;
  readonly isNullable: boolean;
  readonly isOptional: boolean;
  /** It may be null, and `type` already says so. */
  readonly mayBeEmpty?: boolean;
}

/** Declares an object's type, and those of the objects that dotted paths make in it. */
export function objectType(name: string, members: readonly Member[], writer: ModuleWriter): string {
  const lines = [...new Set(members.map(({ path }) => path[0] ?? ''))].map((key) => {
    const all = members.filter(({ path }) => path[0] === key);
    const types = all.filter(({ path }) => path.length === 1).map(({ type }) => type);
    const inner = all.filter(({ path }) => path.length > 1).map((each) => ({ ...each, path: each.path.slice(1) }));
    if (inner.length > 0) types.push(objectType(writer.names.claim(name + pascalCase(key)), inner, writer));
    // NULL neither overwrites a value nor makes the `a` of `a.b`.
    const isOptional = all.every((each) => each.isOptional);
    const isSure = all.some(
      (each) => !each.isNullable && !(each.mayBeEmpty && each.path.length > 1) && (isOptional || !each.isOptional),
    );
    return `${memberName(key)}${isOptional ? '?' : ''}: ${union(...types, !isSure && 'null')}`;
  });
  writer.declarations.push(interfaceOf(name, lines));
  return name;
}
