import type { Expression, JavaMethod, JavaSources, JavaType, Statement } from '../java/model.js';
import { simpleName } from '../java/model.js';

/** `user`: it comes from whoever is logged in. */
export type FillValue =
  | { readonly kind: 'now' | 'millis' | 'user' | 'other' }
  | { readonly kind: 'constant'; readonly value: string | number | boolean };

export interface Fills {
  readonly values: Map<string, FillValue>;
  /** It may set fields that are not listed. */
  isPartial: boolean;
}

type Locals = ReadonlyMap<string, Expression | undefined>;

const CLOCKS = /^(?:Date|LocalDateTime|Instant|OffsetDateTime|ZonedDateTime|Timestamp|DateUtils?|LocalDateTimeUtil)$/;
const ASKS =
  /^(?:isNull|nonNull|isEmpty|isNotEmpty|isNotNull|hasSetter|hasGetter|getOriginalObject|getFieldValByName|getValue)$/;
const AUDIT_FIELD = /^(?:last)?(?:creat|updat|modif)(?:or|er|ier|(?:e|ed|y|ied)(?:by|user)(?:id|name)?)$/i;
const MAX_DEPTH = 4;

/** Follows one of a MetaObjectHandler's two methods, and the methods of its class that this calls. */
class FillReader {
  readonly fills: Fills = { values: new Map(), isPartial: false };

  constructor(
    private readonly sources: JavaSources,
    private readonly type: JavaType,
  ) {}

  /** The expression with its locals replaced by what they were given. */
  #inline(expression: Expression, locals: Locals): Expression {
    const inline = (each: Expression): Expression => this.#inline(each, locals);
    switch (expression.kind) {
      case 'name':
        return locals.has(expression.name) ? (locals.get(expression.name) ?? { kind: 'other', text: '' }) : expression;
      case 'cast':
        return inline(expression.operand);
      case 'unary':
        return { ...expression, operand: inline(expression.operand) };
      case 'binary':
        return { ...expression, left: inline(expression.left), right: inline(expression.right) };
      case 'new':
        return { ...expression, args: expression.args.map(inline) };
      case 'call':
        return {
          ...expression,
          target: expression.target && inline(expression.target),
          args: expression.args.map(inline),
        };
      default:
        return expression;
    }
  }

  #valueOf(value: Expression): FillValue {
    const constant = this.sources.constantOf(value, this.type);
    const isExact = typeof constant !== 'number' || Math.abs(constant) <= Number.MAX_SAFE_INTEGER;
    if (constant !== undefined && constant !== null && isExact) return { kind: 'constant', value: constant };
    const ownerOf = (each?: Expression): string => (each?.kind === 'type' ? simpleName(each.type.name) : '');
    if (value.kind === 'member' && ownerOf(value.target) === 'Boolean')
      return { kind: 'constant', value: value.name === 'TRUE' };
    if (value.kind === 'new' && /^(?:Date|Timestamp)$/.test(simpleName(value.type.name))) {
      if (value.args.every((each) => this.#valueOf(each).kind === 'millis')) return { kind: 'now' };
    } else if (value.kind === 'call' && value.args.length === 0) {
      const owner = ownerOf(value.target);
      if (owner === 'System' && value.name === 'currentTimeMillis') return { kind: 'millis' };
      // Hutool's DateUtil.now() gives text.
      if (CLOCKS.test(owner) && (owner === 'DateUtil' ? /^date$/ : /^(?:now|getNowDate)$/).test(value.name))
        return { kind: 'now' };
    } else if (value.kind === 'other') {
      const supplier = /^(?:\(\)\s*->\s*(?:new Date\(\)|(\w+)\.now\(\))|(\w+)::now|Date::new)$/.exec(value.text.trim());
      if (supplier && CLOCKS.test(supplier[1] ?? supplier[2] ?? 'Date')) return { kind: 'now' };
    }
    return { kind: /user|login|security|principal|operator/i.test(JSON.stringify(value)) ? 'user' : 'other' };
  }

  /** Whether a test only asks about the entity: its class, and whether a field is there or is null. */
  #isPlain(test: Expression): boolean {
    if (test.kind === 'binary') {
      const isNull = [test.left, test.right].some((each) => each.kind === 'literal' && each.value === null);
      const fits = ['&&', '||', 'instanceof'].includes(test.operator) || isNull;
      return fits && this.#isPlain(test.left) && this.#isPlain(test.right);
    }
    if (test.kind === 'unary') return this.#isPlain(test.operand);
    if (test.kind === 'other') return /\binstanceof\b/.test(test.text);
    if (test.kind !== 'call') return test.kind !== 'conditional';
    const onEntity = test.target?.kind === 'name' || (test.target?.kind === 'call' && this.#isPlain(test.target));
    const isGetter = onEntity && /^get[A-Z]/.test(test.name);
    return (ASKS.test(test.name) || isGetter) && test.args.every((each) => this.#isPlain(each));
  }

  #set(name: unknown, given: Expression | undefined, isSure: boolean): void {
    if (typeof name !== 'string' || !given) {
      this.fills.isPartial = true;
      return;
    }
    const found = this.#valueOf(given);
    const earlier = this.fills.values.get(name) ?? found;
    const isKnown = isSure && JSON.stringify(earlier) === JSON.stringify(found) && !/user|other/.test(found.kind);
    const isUser = (AUDIT_FIELD.test(name) || found.kind === 'user') && !/tenant/i.test(name);
    this.fills.values.set(name, isKnown ? found : { kind: isUser ? 'user' : 'other' });
  }

  #call(call: Expression & { kind: 'call' }, isSure: boolean, depth: number): void {
    const { name, args, target } = call;
    const nameAt = (index: number): unknown => this.sources.constantOf(args[index], this.type);
    const isOwn = !target || (target.kind === 'name' && target.name === 'this');
    const own = isOwn && this.type.methods.find((each) => each.name === name && each.parameters.length === args.length);
    if (own && depth < MAX_DEPTH) {
      const locals = new Map(own.parameters.map((parameter, i) => [parameter.name, args[i]]));
      this.walk(own.body?.statements() ?? [], locals, isSure, depth + 1);
    } else if (/^strict(?:Insert|Update)Fill$/.test(name) && args.length === 4) {
      this.#set(nameAt(1), args[2]?.kind === 'type' ? args[3] : args[2], isSure);
    } else if (/^(?:set(?:Insert|Update)?FieldValByName|setValue)$/.test(name)) this.#set(nameAt(0), args[1], isSure);
    else if (/^(?:strictF|f)illStrategy$/.test(name)) this.#set(nameAt(1), args[2], isSure);
    else if (/^set[A-Z]/.test(name) && args.length === 1)
      this.#set(name.charAt(3).toLowerCase() + name.slice(4), args[0], isSure);
    else if (!/^(?:trace|debug|info|warn|error|println)$/.test(name)) this.fills.isPartial = true;
  }

  walk(statements: readonly Statement[], outer: Locals, isReached: boolean, depth: number): void {
    const locals = new Map(outer);
    let isSure = isReached;
    const assigned = new Set(
      [...JSON.stringify(statements).matchAll(/"operator":"=","left":\{"kind":"name","name":"(\w+)"/g)].map(
        ([, name]) => name,
      ),
    );
    for (const statement of statements) {
      if (statement.kind === 'local') {
        const isSettled = statement.value && !assigned.has(statement.name);
        locals.set(statement.name, isSettled ? this.#inline(statement.value as Expression, locals) : undefined);
      } else if (statement.kind === 'if') {
        const isPlain = this.#isPlain(this.#inline(statement.test, locals));
        for (const branch of [statement.yes, statement.no]) this.walk(branch, locals, isSure && isPlain, depth);
        if (!isPlain && [...statement.yes, ...statement.no].some(({ kind }) => kind === 'return')) isSure = false;
      } else if (statement.kind === 'try') this.walk(statement.body, locals, isSure, depth);
      else if (statement.kind === 'other') this.fills.isPartial = true;
      else if (statement.kind === 'expression') {
        const value = this.#inline(statement.value, locals);
        if (value.kind === 'call') this.#call(value, isSure, depth);
      }
    }
  }
}

/** What `insertFill` or `updateFill` sets. */
export function readFills(sources: JavaSources, type: JavaType, method: JavaMethod | undefined): Fills {
  const reader = new FillReader(sources, type);
  if (method?.body) reader.walk(method.body.statements(), new Map(), true, 0);
  else reader.fills.isPartial = true;
  return reader.fills;
}
