import type { SqlStructure, Token } from '@tybatis/sql';
import {
  find,
  inside,
  nameOf,
  namesColumn,
  outermost,
  split,
  stringOf,
  type Tokens,
  textOf,
  word,
} from './condition-tokens.js';
import { constant, row, type Value } from './values.js';

/** An operator is a call too, and so is CASE, whose arguments are its tests and results in turn, then its ELSE. */
export type Expression =
  | { readonly kind: 'fixed'; readonly value: Value }
  | { readonly kind: 'bound'; readonly index: number }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Expression[] };

const MAX_DEPTH = 200;
const COMPARISONS = ['=', '==', '<=>', '<>', '!=', '<', '<=', '>', '>='];
const PATTERNS = ['LIKE', 'ILIKE', 'GLOB', 'REGEXP', 'RLIKE', 'SIMILAR'];
const TILDES = ['~', '~*', '!~', '!~*'];
const PREDICATES = [...COMPARISONS, ...PATTERNS, 'IS', 'ISNULL', 'NOTNULL', 'IN', 'BETWEEN'];
const KEYWORD_VALUES: Readonly<Record<string, Value>> = { NULL: null, TRUE: 1, FALSE: 0 };

const fixed = (value: Value): Expression => ({ kind: 'fixed', value });
const call = (name: string, ...args: Expression[]): Expression => ({ kind: 'call', name, args });
const negated = (isNegated: boolean, inner: Expression): Expression => (isNegated ? call('NOT', inner) : inner);
const isQuery = (tokens: Tokens): boolean => ['SELECT', 'WITH', 'VALUES', 'TABLE'].includes(word(tokens[0]));

/** Reads an expression from its loosest operator down. A part that it cannot read is known only by whether it names a column. */
export class ConditionReader {
  readonly #structure: SqlStructure;
  readonly #dialect: string;
  #depth = 0;

  constructor(structure: SqlStructure) {
    this.#structure = structure;
    this.#dialect = structure.syntax.name;
  }

  readonly read = (tokens: Tokens): Expression => {
    if (this.#depth > MAX_DEPTH) return fixed(constant(`@${tokens[0]?.start}`));
    this.#depth++;
    const expression =
      (tokens.length === 1 ? this.#single(tokens[0] as Token) : this.#compound(tokens)) ?? this.#unread(tokens);
    this.#depth--;
    return expression;
  };

  #compound(tokens: Tokens): Expression | undefined {
    if (isQuery(tokens)) return undefined;
    return this.#logic(tokens) ?? this.#predicate(tokens) ?? this.#operation(tokens) ?? this.#operand(tokens);
  }

  #unread(tokens: Tokens): Expression {
    const key = tokens
      .map((token) =>
        token.kind === 'placeholder' ? `?${token.start}` : token.kind === 'string' ? token.text : nameOf(token),
      )
      .join(' ');
    return fixed(namesColumn(tokens) ? row(`[${key}]`) : constant(`[${key}]`));
  }

  #single(token: Token): Expression | undefined {
    if (token.kind === 'placeholder') return { kind: 'bound', index: this.#structure.valueIndexAt(token.start) };
    const value =
      token.kind === 'string'
        ? stringOf(token, this.#structure.syntax.backslashEscapes)
        : token.kind === 'number' && Math.abs(Number(token.text)) <= Number.MAX_SAFE_INTEGER
          ? Number(token.text)
          : KEYWORD_VALUES[word(token)];
    return value === undefined ? undefined : fixed(value);
  }

  #logic(tokens: Tokens): Expression | undefined {
    const levels = this.#dialect === 'mysql' ? [['OR', '||'], ['XOR'], ['AND', '&&']] : [['OR'], ['AND']];
    for (const separators of levels) {
      const parts = split(tokens, separators);
      if (parts.length > 1) return { kind: 'call', name: separators[0] as string, args: parts.map(this.read) };
    }
    return word(tokens[0]) === 'NOT' ? call('NOT', this.read(tokens.slice(1))) : undefined;
  }

  #predicate(tokens: Tokens): Expression | undefined {
    const found = find(tokens, this.#dialect === 'postgres' ? [...PREDICATES, ...TILDES] : PREDICATES).filter(
      (i) => i > 0,
    );
    const at = found.at(-1);
    if (at === undefined) return undefined;
    const operator = word(tokens[at]);
    // The databases do not agree on which of two such operators binds tighter.
    if (found.length > 1 && operator !== 'IS') return this.#unread(tokens);
    const isNegated = word(tokens[at - 1]) === 'NOT';
    const left = this.read(tokens.slice(0, isNegated ? at - 1 : at));
    const test = this.#test(left, operator, tokens.slice(at + 1));
    if (!test) return this.#unread(tokens);
    return namesColumn(tokens) ? call('HAS A NAME', negated(isNegated, test)) : negated(isNegated, test);
  }

  #test(left: Expression, operator: string, right: Tokens): Expression | undefined {
    if (operator === 'IS') return this.#is(left, right);
    if (operator.endsWith('NULL'))
      return right.length > 0 ? undefined : negated(operator === 'NOTNULL', call('<=>', left, fixed(null)));
    if (operator === 'BETWEEN') {
      const [low, high] = split(right, ['AND']).map(this.read);
      return low && high && call('AND', call('>=', left, low), call('<=', left, high));
    }
    if (operator === 'IN') {
      const list = inside(right);
      if (!list || isQuery(list)) return call('IN QUERY', left, this.#unread(right));
      const items = list.length === 0 ? [] : split(list, [',']);
      return { kind: 'call', name: 'OR', args: items.map((item) => call('=', left, this.read(item))) };
    }
    if (['ANY', 'SOME', 'ALL'].includes(word(right[0])) && inside(right.slice(1)))
      return call(word(right[0]) === 'ALL' ? 'ALL' : 'ANY', fixed(operator), left, this.read(right.slice(1)));
    if (COMPARISONS.includes(operator)) return call(operator, left, this.read(right));
    if (TILDES.includes(operator)) return negated(operator.startsWith('!'), call('REGEXP', left, this.read(right)));
    const pattern = ['TO', 'BINARY'].includes(word(right[0])) && right.length > 1 ? right.slice(1) : right;
    return call(operator, left, ...split(pattern, ['ESCAPE']).map(this.read));
  }

  #is(left: Expression, tokens: Tokens): Expression {
    const isNegated = word(tokens[0]) === 'NOT';
    const rest = tokens.slice(isNegated ? 1 : 0);
    const text = textOf(rest);
    if (text === 'TRUE' || text === 'FALSE')
      return negated(isNegated, call('CASE', negated(text === 'FALSE', left), fixed(1), fixed(0)));
    if (text.startsWith('DISTINCT FROM ')) return negated(!isNegated, call('<=>', left, this.read(rest.slice(2))));
    if (text === 'NULL' || text === 'UNKNOWN') return negated(isNegated, call('<=>', left, fixed(null)));
    return negated(isNegated, call(this.#dialect === 'sqlite' ? '<=>' : 'IS', left, this.read(rest)));
  }

  #operation(tokens: Tokens): Expression | undefined {
    const arithmetic = [
      ['+', '-'],
      ['*', '/', '%'],
    ];
    for (const operators of this.#dialect === 'sqlite' ? [...arithmetic, ['||']] : [['||'], ...arithmetic]) {
      const at = find(tokens, operators).findLast((i) => i > 0 && tokens[i - 1]?.kind !== 'operator');
      if (at !== undefined)
        return call(word(tokens[at]), this.read(tokens.slice(0, at)), this.read(tokens.slice(at + 1)));
    }
    if (word(tokens[0]) === '-') return call('-', fixed(0), this.read(tokens.slice(1)));
    if (word(tokens.at(-2)) === 'COLLATE') return this.read(tokens.slice(0, -2));
    const at = find(tokens, ['::']).at(-1);
    if (at === undefined || outermost(tokens).some((i) => tokens[i]?.kind === 'operator' && word(tokens[i]) !== '::'))
      return undefined;
    return tokens.some((token) => word(token) === 'ZONE') && find(tokens, ['AT']).length > 0
      ? undefined
      : this.#cast(tokens.slice(0, at), tokens.slice(at + 1));
  }

  #cast(operand: Tokens, type: Tokens): Expression {
    return call('CAST', this.read(operand), fixed(textOf(type)));
  }

  #operand(tokens: Tokens): Expression | undefined {
    const group = inside(tokens);
    if (group) return isQuery(group) || find(group, [',']).length === 0 ? this.read(group) : undefined;
    const branches = inside(tokens, 'CASE');
    if (branches) return this.#case(branches);
    // MySQL joins strings that stand side by side.
    if (tokens.length > 1 && tokens.every(({ kind }) => kind === 'string' || kind === 'placeholder'))
      return { kind: 'call', name: '||', args: tokens.map((token) => this.read([token])) };
    const name = word(tokens[0]);
    const list = tokens[0]?.kind === 'word' ? inside(tokens.slice(1), name === 'ARRAY' ? '[' : '(') : undefined;
    return list && !isQuery(list) ? this.#function(name, list) : undefined;
  }

  #function(name: string, list: Tokens): Expression | undefined {
    const [first = [], second] = split(list, name === 'CAST' ? ['AS'] : name === 'POSITION' ? ['IN'] : [',', 'USING']);
    if (second && (name === 'CAST' || name === 'CONVERT'))
      return find(list, ['USING']).length > 0 ? this.read(first) : this.#cast(first, second);
    if (second && name === 'POSITION') return call('INSTR', this.read(second), this.read(first));
    if (name === 'TRIM' && /^BOTH FROM /.test(textOf(list))) return call(name, this.read(list.slice(2)));
    return { kind: 'call', name, args: list.length === 0 ? [] : split(list, [',']).map(this.read) };
  }

  #case(tokens: Tokens): Expression | undefined {
    const [body = [], otherwise] = split(tokens, ['ELSE']);
    const [head = [], ...branches] = split(body, ['WHEN']);
    const subject = head.length > 0 ? this.read(head) : undefined;
    const args: Expression[] = [];
    for (const branch of branches) {
      const [test, result] = split(branch, ['THEN']).map(this.read);
      if (!test || !result) return undefined;
      args.push(subject ? call('=', subject, test) : test, result);
    }
    return { kind: 'call', name: 'CASE', args: [...args, otherwise ? this.read(otherwise) : fixed(null)] };
  }
}
