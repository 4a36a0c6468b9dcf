// Translates the plain part of Java: what initializers and simple getters are made of. The rest is Untranslatable.

import type { Expression, JavaMethod, JavaType, Statement } from '../java/model.js';
import { enumMember } from './enum-values.js';
import { isPrimitive } from './jdk-types.js';
import { equality, libraryCall, libraryConstant, libraryNew, valueCall } from './library-calls.js';
import { fieldsOf, isStatic, isThis, lineageOf, methodsNamed, propertyOf } from './lineage.js';
import { containerBaseOf } from './ts-types.js';
import {
  access,
  asNumber,
  assigned,
  giveUp,
  isNumeric,
  kindOf,
  literal,
  operand,
  present,
  type Scope,
  type Value,
  variable,
} from './values.js';

type Of<Kind> = Extract<Expression, { kind: Kind }>;

const MAX_DEPTH = 8;

function deeper(scope: Scope, type: JavaType, more: Partial<Scope>): Scope {
  const depth = (scope.depth ?? 0) + 1;
  return depth > MAX_DEPTH ? giveUp() : { ...scope, type, depth, ...more };
}

function staticMember(scope: Scope, type: JavaType, name: string): Value | undefined {
  if (type.constants.some((constant) => constant.name === name)) return enumMember(scope, type, name);
  for (const owner of lineageOf(scope.conversion.sources, type)) {
    const field = owner.fields.find((each) => each.name === name && isStatic(each));
    if (!field) continue;
    if (!field.initializer || !field.modifiers.includes('final')) giveUp();
    const inner = deeper(scope, owner, { locals: new Map(), isStatic: true });
    return asDeclared(inner, translate(inner, field.initializer), field.type);
  }
  return type.outer && staticMember(scope, type.outer, name);
}

function asDeclared(scope: Scope, value: Value, ref: JavaMethod['returns']): Value {
  const code = assigned(scope, value, ref);
  if (value.kind === 'null') return value;
  return { ...value, code, kind: kindOf(scope.conversion, ref), isNullable: value.isNullable && !isPrimitive(ref) };
}

function ownField(scope: Scope, name: string): Value | undefined {
  const seen = fieldsOf(scope.conversion.sources, scope.type).find(({ field }) => field.name === name);
  if (!seen) return undefined;
  const standIn = scope.locals.get(`this.${name}`);
  return standIn ?? (scope.isStatic ? giveUp() : variable(scope.conversion, access('this', name), seen.type));
}

function fieldOf(scope: Scope, target: Value, name: string): Value {
  const type = scope.conversion.sources.find(target.kind);
  const seen =
    type?.kind !== 'enum' && type && fieldsOf(scope.conversion.sources, type).find((each) => each.field.name === name);
  return seen ? variable(scope.conversion, access(present(scope, target), name), seen.type) : giveUp();
}

function member(scope: Scope, { target, name }: Of<'member'>): Value {
  if (isThis(target)) return ownField(scope, name) ?? giveUp();
  if (target.kind !== 'type') return fieldOf(scope, translate(scope, target), name);
  const type = scope.conversion.sources.find(target.type.name);
  return type ? (staticMember(scope, type, name) ?? giveUp()) : libraryConstant(target.type, name);
}

/** A call of the sources' own method is written out in place. */
function call(scope: Scope, { target, name, args: given }: Of<'call'>): Value {
  const { sources } = scope.conversion;
  const args = given.map((arg) => translate(scope, arg));
  const property = (args.length === 0 && !name.startsWith('set') && propertyOf(name)) || '';
  // Newer versions of Commons Lang compare text through `Strings.CS`.
  if (target?.kind === 'member' && target.name === 'CS' && target.target.kind === 'type')
    return libraryCall(scope, target.target.type, name, args);
  if (target && target.kind !== 'type' && !isThis(target)) {
    const value = translate(scope, target);
    const type = sources.find(value.kind);
    if (!type || name === 'equals') return valueCall(scope, value, name, args);
    const [only, other] = methodsNamed(sources, type, name, 0)[0]?.method.body?.statements() ?? [];
    const isPlain =
      !only || (!other && only.kind === 'return' && only.value?.kind === 'name' && only.value.name === property);
    return isPlain ? fieldOf(scope, value, property) : giveUp();
  }
  const type = target?.kind === 'type' ? sources.find(target.type.name) : scope.type;
  if (!type) return target?.kind === 'type' ? libraryCall(scope, target.type, name, args) : giveUp();
  const named = methodsNamed(sources, type, name, args.length);
  // An application's StringUtils often extends a library's.
  if (named.length === 0 && target?.kind === 'type' && type.superclass)
    return libraryCall(scope, type.superclass, name, args);
  // Lombok or a record supplies the getter.
  if (named.length === 0)
    return (type === scope.type && args.length === 0 && ownField(scope, property || name)) || giveUp();
  const fits = ({ parameters }: JavaMethod): boolean =>
    parameters.every(({ type: ref }, index) => kindOf(scope.conversion, ref) === args[index]?.kind);
  const [found, rival] = named.length > 1 ? named.filter(({ method }) => fits(method)) : named;
  if (!found || rival) giveUp();
  const { owner, method } = found;
  const locals = new Map([...scope.locals].filter(([key]) => key.startsWith('this.')));
  for (const [index, parameter] of method.parameters.entries()) {
    const arg = args[index] as Value;
    if (parameter.isVarargs) giveUp();
    locals.set(parameter.name, isNumeric(arg.kind) ? asDeclared(scope, arg, parameter.type) : arg);
  }
  return resultOf(
    deeper(scope, isStatic(method) ? owner : type, { locals, isStatic: isStatic(method) || scope.isStatic }),
    method,
  );
}

function asText(value: Value): string {
  // Java writes other values in ways of its own.
  return /^(?:string|int|long|boolean|decimal)$/.test(value.kind) ? operand(value) : giveUp();
}

function binary(scope: Scope, { operator, left: first, right: second }: Of<'binary'>): Value {
  const [left, right] = [translate(scope, first), translate(scope, second)];
  const joined = (kind: string, as: (value: Value) => string): Value => ({
    code: `${as(left)} ${operator} ${as(right)}`,
    kind,
    isCompound: true,
  });
  if (operator === '==' || operator === '!=') return equality(left, right, operator === '!=');
  if (operator === '&&' || operator === '||') return joined('boolean', (value) => present(scope, value));
  if (operator === '+' && (left.kind === 'string' || right.kind === 'string')) {
    const isSure = [left, right].some(({ kind, isNullable }) => kind === 'string' && !isNullable);
    return joined('string', (value) => (isSure ? asText(value) : `String(${asText(value)})`));
  }
  const number = (value: Value): string => asNumber(scope, value);
  if (/^[<>]=?$/.test(operator)) return joined('boolean', number);
  if (!/^[-+*/%]$/.test(operator)) giveUp();
  const result = joined(['double', 'long'].find((kind) => kind === left.kind || kind === right.kind) ?? 'int', number);
  return operator === '/' && result.kind !== 'double'
    ? { code: `Math.trunc(${result.code})`, kind: result.kind }
    : result;
}

function choice(scope: Scope, test: Value, yes: Value, no: Value): Value {
  const kinds = [...new Set([yes.kind, no.kind])].filter((kind) => kind !== 'null');
  if (kinds.length > 1 && !kinds.every(isNumeric)) giveUp();
  const kind = ['double', 'long'].find((wide) => kinds.includes(wide)) ?? kinds[0] ?? 'null';
  const code = `${test.isNullable ? present(scope, test) : test.code.includes(' ? ') ? operand(test) : test.code} ? ${yes.code} : ${no.code}`;
  return { code, kind, isNullable: yes.isNullable || no.isNullable, isCompound: true };
}

function created(scope: Scope, { type: ref, args, hasBody }: Of<'new'>): Value {
  const { conversion, module } = scope;
  const type = conversion.sources.find(ref.name);
  if (hasBody || ref.dimensions > 0) giveUp();
  if (!type)
    return libraryNew(
      ref,
      args.map((arg) => translate(scope, arg)),
    );
  if (args.length > 0 || (containerBaseOf(conversion, type) && type.constructors.length > 0)) giveUp();
  return { code: `new ${module.value(conversion.need(type))}()`, kind: type.qualifiedName };
}

export function translate(scope: Scope, expression: Expression): Value {
  const of = (each: Expression): Value => translate(scope, each);
  switch (expression.kind) {
    case 'literal':
      return literal(expression.value, expression.text);
    case 'name': {
      const { name } = expression;
      return scope.locals.get(name) ?? ownField(scope, name) ?? staticMember(scope, scope.type, name) ?? giveUp();
    }
    case 'member':
      return member(scope, expression);
    case 'call':
      return call(scope, expression);
    case 'new':
      return created(scope, expression);
    case 'array':
      return { code: `[${expression.items.map((item) => of(item).code).join(', ')}]`, kind: 'list' };
    case 'unary': {
      const value = of(expression.operand);
      if (expression.operator === '!') return { code: `!${present(scope, value)}`, kind: 'boolean' };
      if (expression.operator !== '-') giveUp();
      const digits = /^\d+n?$/.test(value.code) ? value.code : asNumber(scope, value);
      return { code: `-${digits}`, kind: value.kind, isCompound: true };
    }
    case 'binary':
      return binary(scope, expression);
    case 'conditional':
      return choice(scope, of(expression.test), of(expression.yes), of(expression.no));
    case 'cast': {
      const [value, kind] = [of(expression.operand), kindOf(scope.conversion, expression.type)];
      if (value.kind === 'double' && /^(?:int|long)$/.test(kind))
        return { code: `Math.trunc(${present(scope, value)})`, kind };
      if (value.kind === 'long' && kind === 'int') return { code: asNumber(scope, value), kind };
      return asDeclared(scope, value, expression.type);
    }
    default:
      return giveUp();
  }
}

/** Statements that only choose what to return, as one expression. */
function returned(scope: Scope, [first, ...rest]: readonly Statement[]): Value {
  if (first?.kind === 'return' && first.value) return translate(scope, first.value);
  if (first?.kind === 'if' && rest.length < MAX_DEPTH) {
    const [yes, no] = [first.yes, first.no].map((branch) => returned(scope, [...branch, ...rest])) as [Value, Value];
    return choice(scope, translate(scope, first.test), yes, no);
  }
  if (first?.kind !== 'local' || !first.value) giveUp();
  const value = asDeclared(scope, translate(scope, first.value), first.type);
  return returned({ ...scope, locals: new Map(scope.locals).set(first.name, value) }, rest);
}

/** What a method returns. Its parameters are among the scope's locals. */
export function resultOf(scope: Scope, method: JavaMethod): Value {
  return asDeclared(scope, returned(scope, method.body?.statements() ?? []), method.returns);
}
