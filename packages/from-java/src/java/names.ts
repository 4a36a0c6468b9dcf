import { isKnownClass, KNOWN_CONSTANTS } from './known-classes.js';
import { type Expression, type JavaType, simpleName, type TypeRef } from './model.js';

/** What stands at the top of a file. */
export interface Unit {
  readonly file: string;
  packageName: string;
  /** Each by its simple name. */
  readonly imports: Map<string, string>;
  readonly staticImports: Map<string, string[]>;
  /** Each without its `.*`. */
  readonly wildcards: string[];
  readonly staticWildcards: string[];
}

/** Where a name is written. */
export interface Scope {
  readonly unit: Unit;
  /** The type whose body it is in. */
  readonly type: JavaType | undefined;
  /** The type variables of its method, or of the type whose header it is in. */
  readonly variables: readonly string[];
  readonly locals: ReadonlySet<string>;
}

type Writable<T> = { -readonly [K in keyof T]: T[K] };

export const plainRef = (name: string): TypeRef => ({ name, args: [], dimensions: 0, isVariable: false });
const typeValue = (name: string): Expression => ({ kind: 'type', type: plainRef(name), isClass: false });
const ownerOf = (name: string): string => name.slice(0, name.lastIndexOf('.'));
const looksLikeType = (name: string): boolean => /^[A-Z].*[a-z]/.test(name);
const hasField = (type: JavaType, name: string): boolean =>
  type.fields.some((field) => field.name === name) || type.constants.some((constant) => constant.name === name);

/** Resolves names by Java's rules. A name can be resolved only once every file is read, so it waits until `finish`. */
export class Names {
  /** By qualified and by binary name. */
  readonly types = new Map<string, JavaType>();
  readonly #unresolved = new Map<Writable<TypeRef>, Scope>();
  readonly #lineages = new Map<JavaType, JavaType[]>();
  #waiting: (() => void)[] | undefined = [];

  later(resolve: () => void): void {
    if (this.#waiting) this.#waiting.push(resolve);
    else resolve();
  }

  /** Qualifies its name, in place. */
  qualify(ref: TypeRef, scope: Scope): TypeRef {
    this.#unresolved.set(ref, scope);
    return this.#waiting ? ref : this.#resolved(ref);
  }

  finish(): void {
    for (const ref of this.#unresolved.keys()) this.#resolved(ref);
    for (const resolve of this.#waiting ?? []) resolve();
    this.#waiting = undefined;
  }

  #resolved(ref: Writable<TypeRef>): TypeRef {
    const scope = this.#unresolved.get(ref);
    if (!scope) return ref;
    // Taken off first, which ends a cycle of supertypes.
    this.#unresolved.delete(ref);
    ref.isVariable = this.#isVariable(ref.name, scope);
    if (!ref.isVariable) ref.name = this.typeName(ref.name, scope);
    return ref;
  }

  #isVariable(name: string, scope: Scope): boolean {
    if (scope.variables.includes(name)) return true;
    for (let type = scope.type; type; type = type.outer) {
      if (type.inner.some((inner) => inner.name === name)) return false;
      if (type.typeParameters.some((parameter) => parameter.name === name)) return true;
    }
    return false;
  }

  /** The type itself, then its supertypes among the sources. */
  lineage(type: JavaType): readonly JavaType[] {
    const known = this.#lineages.get(type);
    if (known) return known;
    const found = new Set([type]);
    for (const { superclass, interfaces } of found)
      for (const ref of superclass ? [superclass, ...interfaces] : interfaces) {
        const parent = this.types.get(this.#resolved(ref).name);
        if (parent) found.add(parent);
      }
    // While some names are unresolved, a supertype may be in the middle of its own resolution.
    if (this.#unresolved.size === 0) this.#lineages.set(type, [...found]);
    return [...found];
  }

  #memberType(owner: JavaType | undefined, name: string): string | undefined {
    for (const type of owner ? this.lineage(owner) : []) {
      const member = type.inner.find((inner) => inner.name === name);
      if (member && (type === owner || !member.modifiers.includes('private'))) return member.qualifiedName;
    }
    return undefined;
  }

  #inPackage(packageName: string, name: string): string | undefined {
    const qualified = packageName ? `${packageName}.${name}` : name;
    return this.types.has(qualified) || isKnownClass(qualified) ? qualified : undefined;
  }

  #simpleType(name: string, { type: within, unit }: Scope): string | undefined {
    for (let type = within; type; type = type.outer) {
      const member = this.#memberType(type, name);
      if (member) return member;
    }
    const imported = unit.imports.get(name);
    if (imported) return imported;
    for (const owner of unit.staticImports.get(name) ?? []) {
      const type = this.types.get(owner);
      const member = type ? this.#memberType(type, name) : looksLikeType(name) && `${owner}.${name}`;
      if (member) return member;
    }
    for (const owner of [unit.packageName, ...unit.wildcards, ...unit.staticWildcards, 'java.lang']) {
      const found = this.#inPackage(owner, name) ?? this.#memberType(this.types.get(owner), name);
      if (found) return found;
    }
    return undefined;
  }

  /** Qualified, or as written where that cannot be known. */
  typeName(written: string, scope: Scope): string {
    const [first = '', ...rest] = written.split('.');
    return rest.reduce(
      (owner, name) => this.#memberType(this.types.get(owner), name) ?? `${owner}.${name}`,
      this.#simpleType(first, scope) ?? first,
    );
  }

  #isInScope({ type: within }: Scope, has: (type: JavaType) => boolean): boolean {
    for (let type = within; type; type = type.outer) if (this.lineage(type).some(has)) return true;
    return false;
  }

  #staticOwner(name: string, { unit }: Scope, has: (type: JavaType) => boolean): string | undefined {
    const declares = (owner: string) => {
      const type = this.types.get(owner);
      return type ? this.lineage(type).some(has) : KNOWN_CONSTANTS.has(`${owner}.${name}`);
    };
    const named = unit.staticImports.get(name) ?? [];
    return named.find(declares) ?? named.find((owner) => !this.types.has(owner)) ?? unit.staticWildcards.find(declares);
  }

  /** The class that a bare call is statically imported from. */
  targetOfCall(name: string, scope: Scope): Expression | undefined {
    const has = (type: JavaType) => type.methods.some((method) => method.name === name);
    const owner = this.#isInScope(scope, has) ? undefined : this.#staticOwner(name, scope, has);
    return owner === undefined ? undefined : typeValue(owner);
  }

  /** What `a.b.c` means: a variable, a type, or fields of either. `isTarget` if a method is called on it. */
  meaningOf(path: readonly string[], scope: Scope, isTarget: boolean): Expression {
    const [first = ''] = path;
    const members = (target: Expression, from: number) =>
      path.slice(from).reduce<Expression>((owner, name) => ({ kind: 'member', target: owner, name }), target);
    const has = (type: JavaType) => hasField(type, first);
    const variable = () => members({ kind: 'name', name: first }, 1);
    if (scope.locals.has(first) || this.#isInScope(scope, has)) return variable();

    // The last name of a value is a field, whatever it looks like.
    const end = isTarget ? path.length : path.length - 1;
    let name = end > 0 ? this.#simpleType(first, scope) : undefined;
    let next = 1;
    if (name === undefined) {
      const owner = this.#staticOwner(first, scope, has);
      if (owner) return members(typeValue(owner), 0);
      next = path.findIndex((part, i) => looksLikeType(part) || this.types.has(path.slice(0, i + 1).join('.'))) + 1;
      if (next === 0 || next > end) return variable();
      name = path.slice(0, next).join('.');
    }
    for (const part of path.slice(next, end)) {
      const owner: JavaType | undefined = this.types.get(name);
      if (owner && this.lineage(owner).some((type) => hasField(type, part))) break;
      const member: string | undefined = this.#memberType(owner, part);
      if (!member && !looksLikeType(part)) break;
      name = member ?? `${name}.${part}`;
      next++;
    }
    return members(typeValue(name), next);
  }
}

export function addImport(unit: Unit, name: string, isStatic: boolean, isWildcard: boolean): void {
  const simple = simpleName(name);
  if (isWildcard) (isStatic ? unit.staticWildcards : unit.wildcards).push(name);
  else if (isStatic) unit.staticImports.set(simple, [...(unit.staticImports.get(simple) ?? []), ownerOf(name)]);
  else unit.imports.set(simple, name);
}
