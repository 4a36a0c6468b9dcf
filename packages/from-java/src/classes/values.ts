import type { Conversion } from '../conversion.js';
import type { JavaType, TypeRef } from '../java/model.js';
import type { TsModule } from '../output/ts-module.js';
import { memberName, quote } from '../output/typescript-text.js';
import { containerOf, isPrimitive, scalarOf } from './jdk-types.js';

/** A Java expression as TypeScript. */
export interface Value {
  readonly code: string;
  /** A scalar's `javaType`, a container's kind, `null`, or else a qualified name. */
  readonly kind: string;
  readonly isNullable?: boolean;
  /** Whether it needs brackets as an operand. */
  readonly isCompound?: boolean;
}

/** Where an expression stands. */
export interface Scope {
  readonly conversion: Conversion;
  readonly module: TsModule;
  readonly type: JavaType;
  /** Parameters and locals. The key `this.name` stands in for a field. */
  readonly locals: ReadonlyMap<string, Value>;
  readonly isStatic?: boolean;
  /** How many calls have been written out in place. */
  readonly depth?: number;
}

/** Thrown for Java that is beyond the translation. */
export class Untranslatable extends Error {}

export function giveUp(): never {
  throw new Untranslatable();
}

export function attempt<Result>(translate: () => Result): Result | undefined {
  try {
    return translate();
  } catch (error) {
    if (error instanceof Untranslatable) return undefined;
    throw error;
  }
}

export const NULL: Value = { code: 'null', kind: 'null', isNullable: true };

export const isNumeric = (kind: string): boolean => kind === 'int' || kind === 'long' || kind === 'double';

export const operand = ({ code, isCompound }: Value): string => (isCompound ? `(${code})` : code);

export function kindOf({ sources }: Conversion, ref: TypeRef): string {
  const builtIn = sources.find(ref.name) ? undefined : (scalarOf(ref)?.javaType ?? containerOf(ref));
  return builtIn ?? (ref.dimensions > 0 ? 'list' : ref.name);
}

export function variable(conversion: Conversion, code: string, ref: TypeRef): Value {
  return { code, kind: kindOf(conversion, ref), isNullable: !isPrimitive(ref) };
}

export function access(target: string, name: string): string {
  return memberName(name) === name ? `${target}.${name}` : `${target}[${quote(name)}]`;
}

export function helper({ conversion, module }: Scope, name: string): string {
  return module.value(conversion.output.support('getters', name));
}

/** The value as an operand that is not null. */
export function present(scope: Scope, value: Value): string {
  if (value.kind === 'null') giveUp();
  return value.isNullable ? `${helper(scope, 'present')}(${value.code})` : operand(value);
}

export function asNumber(scope: Scope, value: Value): string {
  if (!isNumeric(value.kind)) giveUp();
  return value.kind === 'long' ? `${helper(scope, 'exact')}(${present(scope, value)})` : present(scope, value);
}

export function literal(value: string | number | boolean | null, text = String(value)): Value {
  if (value === null) return NULL;
  if (typeof value === 'string') return { code: quote(value), kind: 'string' };
  if (typeof value === 'boolean') return { code: String(value), kind: 'boolean' };
  if (!Number.isInteger(value) || /^[\d.]*[.e]/i.test(text))
    return { code: String(value), kind: 'double', isCompound: value < 0 };
  if (Number.isSafeInteger(value)) return { code: String(value), kind: 'int', isCompound: value < 0 };
  return /^-?\d+$/.test(text) ? { code: `${text}n`, kind: 'long' } : giveUp();
}

/** The code of a value that goes into a variable of a Java type. */
export function assigned(scope: Scope, value: Value, ref: TypeRef): string {
  const kind = kindOf(scope.conversion, ref);
  if (value.kind === 'null') return isPrimitive(ref) ? giveUp() : value.code;
  const widens = isNumeric(value.kind) && (kind === 'long' ? value.kind === 'int' : /^(?:double|number)$/.test(kind));
  if (widens && value.kind === 'long') return asNumber(scope, value);
  const source = scope.conversion.sources.find(value.kind);
  const isSubclass = source && scope.conversion.sources.ancestorsOf(source).some((each) => each.ref.name === kind);
  if (value.kind === 'set' && kind === 'list') return `[...${present(scope, value)}]`;
  if (value.kind !== kind && !widens && !isSubclass && !/(?:^|\.)(?:Object|Serializable)$/.test(kind)) giveUp();
  return isPrimitive(ref) && value.isNullable ? present(scope, value) : value.code;
}
