// The members of Java's library, and of the usual utility classes, that initializers and simple getters use.

import { simpleName, type TypeRef } from '../java/model.js';
import { quote } from '../output/typescript-text.js';
import { containerOf, jdkName } from './jdk-types.js';
import { asNumber, giveUp, isNumeric, operand, present, type Scope, type Value } from './values.js';

const test = (code: string, isCompound = true): Value => ({ code, kind: 'boolean', isCompound });
const NOW: Value = { code: 'new Date()', kind: 'date' };
const COUNTS: Readonly<Record<string, string>> = { ZERO: '0', ONE: '1', TWO: '2', TEN: '10' };
const LIMITS: Readonly<Record<string, Value>> = {
  'Boolean.TRUE': test('true', false),
  'Boolean.FALSE': test('false', false),
  'Integer.MAX_VALUE': { code: '2147483647', kind: 'int' },
  'Integer.MIN_VALUE': { code: '-2147483648', kind: 'int', isCompound: true },
  'Long.MAX_VALUE': { code: '9223372036854775807n', kind: 'long' },
  'StringUtils.EMPTY': { code: "''", kind: 'string' },
  'StrUtil.EMPTY': { code: "''", kind: 'string' },
};

export function libraryConstant(type: TypeRef, name: string): Value {
  const owner = simpleName(type.name);
  const count = Object.hasOwn(COUNTS, name) ? COUNTS[name] : undefined;
  if (count && owner === 'BigDecimal') return { code: quote(count), kind: 'decimal' };
  if (count && owner === 'BigInteger') return { code: `${count}n`, kind: 'bigint' };
  return LIMITS[`${owner}.${name}`] ?? giveUp();
}

function collection(kind: string | undefined, items: readonly Value[] = []): Value {
  const list = `[${items.map(({ code }) => code).join(', ')}]`;
  if (kind === 'list') return { code: list, kind };
  if (kind === 'set') return { code: items.length > 0 ? `new Set(${list})` : 'new Set()', kind };
  return kind === 'map' && items.length === 0 ? { code: '{}', kind } : giveUp();
}

function decimal([value, other]: readonly Value[]): Value {
  const digits = /^'?(-?\d+(?:\.\d+)?)['n]?$/.exec(value?.code ?? '')?.[1];
  if (digits === undefined || other) giveUp();
  return { code: quote(digits), kind: 'decimal' };
}

export function libraryNew(type: TypeRef, args: readonly Value[]): Value {
  const name = jdkName(type) ?? '';
  const [first] = args;
  if (name === 'BigDecimal') return decimal(args);
  if (type.name !== 'java.sql.Date' && name === 'Date' && !first) return NOW;
  if (/^(?:Integer|Long|Short|Byte|Double|Float)$/.test(name) && first && isNumeric(first.kind)) return first;
  if (/^(?:String|Boolean)$/.test(name) && first?.kind === name.toLowerCase()) return first;
  // A number is only a capacity.
  if (args.every(({ kind }) => isNumeric(kind))) return collection(containerOf(type));
  return first?.kind === 'list' && containerOf(type) === 'list' && !first.isNullable
    ? { code: `[...${first.code}]`, kind: 'list' }
    : giveUp();
}

function isEmpty(value: Value, isBlank: boolean): string {
  const target = operand(value) + (value.isNullable ? '?' : '');
  if (value.kind === 'string') return isBlank ? `!${target}.trim()` : `!${operand(value)}`;
  return value.kind === 'list' ? `!${target}.length` : value.kind === 'set' ? `!${target}.size` : giveUp();
}

export function equality(left: Value, right: Value, isNegated = false): Value {
  const isNull = left.kind === 'null' || right.kind === 'null';
  const areNumbers = isNumeric(left.kind) && isNumeric(right.kind);
  if (!isNull && !areNumbers && (left.kind !== right.kind || /^(?:decimal|date|list|set|map)$/.test(left.kind)))
    giveUp();
  // The compiler refuses to compare two literals that differ.
  if ([left, right].every(({ code }) => /^(?:'[^']*'|-?[\d.]+|true|false)$/.test(code)))
    return test(String((left.code === right.code) !== isNegated), false);
  // Loosely, a long equals the same number as a bigint.
  const isLoose = isNull || left.kind === 'long' || right.kind === 'long';
  return test(`${operand(left)} ${isNegated ? '!' : '='}${isLoose ? '=' : '=='} ${operand(right)}`);
}

export function libraryCall(scope: Scope, type: TypeRef, name: string, args: readonly Value[]): Value {
  const call = `${simpleName(type.name)}.${name}`;
  const [first, second] = args;
  if (/^(?:LocalDateTime|Instant|OffsetDateTime|ZonedDateTime)\.now$/.test(call) && !first) return NOW;
  if (call === 'System.currentTimeMillis') return { code: 'Date.now()', kind: 'long' };
  if (call === 'BigDecimal.valueOf') return decimal(args);
  if (name === 'valueOf' && first) return libraryNew(type, args);
  const made = /^(?:Collections\.empty|(?:Lists|Sets|Maps|CollUtil|MapUtil)\.new\w*?)(List|Set|Map)$/.exec(call);
  if (made && !first) return collection(made[1]?.toLowerCase());
  if (/^(?:(?:List|Set|Map)\.of|Arrays\.asList)$/.test(call) && !args.some((arg) => arg.isNullable))
    return collection(containerOf(type) ?? 'list', args);
  if (/^Math\.(?:max|min|abs)$/.test(call) && first) {
    const kind = args.some((arg) => arg.kind === 'double') ? 'double' : 'int';
    return { code: `${call}(${args.map((arg) => asNumber(scope, arg)).join(', ')})`, kind };
  }
  if (call === 'Objects.requireNonNull' && first) return first;
  if (/^(?:Objects|StringUtils|Strings|StrUtil)\.equals$/.test(call) && first && second) return equality(first, second);
  if (/^Objects\.(?:isNull|nonNull)$/.test(call) && first)
    return test(`${operand(first)} ${name === 'isNull' ? '==' : '!='} null`);
  const asked = /^(?:StringUtils|StrUtil|CollectionUtils|CollUtil)\.is(Not)?(Empty|Blank)$/.exec(call);
  if (asked && first && !second) return test((asked[1] ? '!' : '') + isEmpty(first, asked[2] === 'Blank'), false);
  return giveUp();
}

/** A method of a string, a number or a collection. */
export function valueCall(scope: Scope, target: Value, name: string, [first, second]: readonly Value[]): Value {
  const { kind } = target;
  if (second) giveUp();
  if (name === 'equals' && first) return equality(target, first);
  const code = present(scope, target);
  const size = kind === 'set' ? `${code}.size` : kind === 'list' || kind === 'string' ? `${code}.length` : undefined;
  if (size && !first && (name === 'size' || name === 'length')) return { code: size, kind: 'int' };
  if (size && name === 'isEmpty') return test(`${size} === 0`);
  if (kind === 'string' && !first && /^(?:trim|toUpperCase|toLowerCase)$/.test(name))
    return { code: `${code}.${name}()`, kind };
  if (kind === 'string' && first?.kind === 'string' && /^(?:startsWith|endsWith|contains)$/.test(name))
    return test(`${code}.${name === 'contains' ? 'includes' : name}(${present(scope, first)})`, false);
  if (kind === 'date' && name === 'getTime') return { code: `${code}.getTime()`, kind: 'long' };
  if (name === `${kind}Value` || (kind === 'int' && name === 'longValue')) return { code, kind: name.slice(0, -5) };
  return giveUp();
}
