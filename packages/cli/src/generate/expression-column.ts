import type { ColumnType } from '@tybatis/core';
import type { Token } from '@tybatis/sql';
import type { ValueType } from './value-type.js';

/** What the SQL says of a column. */
export interface ResolvedColumn {
  readonly name: string | undefined;
  readonly value: ValueType | undefined;
  /** Whether it can be NULL though all of `sides` have a row. */
  readonly isNullable: boolean;
  /** The optional sides of outer joins that it comes from. */
  readonly sides: readonly string[];
}

export type FindColumn = (path: readonly string[]) => ResolvedColumn | undefined;

const NUMERIC = /^(?:sum|avg|total|abs|round|length|char_length|instr|ceil|ceiling|floor|julianday|unixepoch)$/;
const TEXTUAL = /^(?:lower|upper|[lr]?trim|replace|concat|concat_ws|group_concat|string_agg|printf|strftime|hex)$/;
const COUNTING = /^(?:count|row_number|rank|dense_rank)$/;
/** SQLite converts the other types by their declaration, which an expression loses. */
const STORED_AS_READ: Partial<Record<ColumnType, ColumnType>> = {
  integer: 'integer',
  bigint: 'integer',
  float: 'float',
  decimal: 'float',
  text: 'text',
  binary: 'binary',
};

export function isName({ kind }: Token): boolean {
  return kind === 'word' || kind === 'quotedIdentifier';
}

export function nameOf({ kind, text }: Token): string {
  return kind === 'word' ? text : text.slice(1, -1);
}

/** The tokens outside parentheses, and the arguments in the first pair. */
function outline(tokens: readonly Token[]): { outer: string[]; args: Token[][] } {
  const outer: string[] = [];
  const args: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    if (token.text === ')') depth--;
    if (depth === 0) outer.push(token.text.toLowerCase());
    else if (outer.includes(')')) {
      // A later pair, such as a window.
    } else if (depth === 1 && token.text === ',') args.push([]);
    else args.at(-1)?.push(token);
    if (token.text === '(') depth++;
  }
  return { outer, args };
}

function computed(type: ColumnType | undefined, isNullable = true): ResolvedColumn {
  return { name: undefined, value: type && { type }, isNullable, sides: [] };
}

function callColumn(name: string, args: readonly Token[][], find: FindColumn): ResolvedColumn {
  if (COUNTING.test(name)) return computed('integer', false);
  if (name === 'exists') return computed('integer', false);
  if (NUMERIC.test(name)) return computed('float');
  if (TEXTUAL.test(name)) return computed('text');
  if (name === 'cast') {
    const target = args[0]?.at(-1)?.text ?? '';
    return computed(/^(?:int|integer|real)$/i.test(target) ? 'float' : /^text$/i.test(target) ? 'text' : undefined);
  }
  if (!/^(?:min|max|coalesce|ifnull)$/.test(name)) return computed(undefined);
  const columns = args.map((arg) => expressionColumn(arg, find));
  const types = columns.map(({ value }) => value && STORED_AS_READ[value.type]);
  const areNumbers = types.every((type) => type === 'integer' || type === 'float');
  const hasFallback = !/^m/.test(name) && columns.some(({ isNullable, sides }) => !isNullable && sides.length === 0);
  return computed(areNumbers || new Set(types).size === 1 ? types[0] : undefined, !hasFallback);
}

/** An expression is nullable unless it is one of a few that never are. Its type serves where the database gives none. */
export function expressionColumn(tokens: readonly Token[], find: FindColumn): ResolvedColumn {
  const [first] = tokens;
  if (!first) return computed(undefined);
  if (tokens.length === 1 && first.kind === 'number') return computed('float', false);
  if (tokens.length === 1 && first.kind === 'string')
    return computed(first.text[0] === "'" ? 'text' : undefined, false);
  if (tokens.every((token, i) => (i % 2 === 0 ? isName(token) : token.text === '.'))) {
    return find(tokens.filter(isName).map(nameOf)) ?? computed(undefined);
  }
  const { outer, args } = outline(tokens);
  const shape = outer.slice(1).join(' ');
  if (/^\( \)(?: filter \( \))?(?: over (?:\( \)|\w+))?$/.test(shape)) return callColumn(outer[0] ?? '', args, find);
  if (outer.join('') === '()') {
    const inner = args[0] ?? [];
    if (inner[0]?.text.toLowerCase() !== 'select') return expressionColumn(inner, find);
    const isCount = /^select count \( [^()]* \) from /i.test(inner.map(({ text }) => text).join(' '));
    return computed(isCount ? 'integer' : undefined);
  }
  if (outer.includes('case') || outer.some((text) => /^(?:[<>=!]+|->>?|is|in|like|and|or|between)$/.test(text))) {
    return computed(undefined);
  }
  const isArithmetic = outer.some((text) => /^[-+*/%]$/.test(text));
  return computed(isArithmetic ? 'float' : outer.includes('||') ? 'text' : undefined);
}
