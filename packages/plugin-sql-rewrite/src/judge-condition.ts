import type { Span, SqlStructure, Token } from '@tybatis/sql';

/** What a condition comes to: true or false for every row alike, `constant` if we cannot tell which, or `varies`. */
export type Verdict = boolean | 'constant' | 'varies';
export type Judge = (values: readonly unknown[]) => Verdict;

const MAX_DEPTH = 100;
const NOT_A_COLUMN =
  /^(?:NULL|TRUE|FALSE|UNKNOWN|NOT|IS|IN|I?LIKE|ESCAPE|BETWEEN|AND|OR|SELECT|EXISTS|CASE|WHEN|THEN|ELSE|END|AS|DISTINCT|FROM|DUAL|CURRENT_(?:DATE|TIME|TIMESTAMP))$/;
const COMPARISONS: Readonly<Record<string, (order: number) => boolean>> = {
  '=': (order) => order === 0,
  '==': (order) => order === 0,
  '<=>': (order) => order === 0,
  '<=': (order) => order <= 0,
  '>=': (order) => order >= 0,
  '<>': (order) => order !== 0,
  '!=': (order) => order !== 0,
  '<': (order) => order < 0,
  '>': (order) => order > 0,
};

const word = (token: Token | undefined): string => token?.text.toUpperCase() ?? '';
const textOf = (tokens: readonly Token[]): string => tokens.map(word).join(' ');

/** Splits at the separators that stand outside parentheses, CASE and BETWEEN. */
function split(tokens: readonly Token[], separators: readonly string[]): Token[][] {
  const parts: Token[][] = [[]];
  let depth = 0;
  let isInBetween = false;
  for (const token of tokens) {
    const text = word(token);
    if (text === '(' || text === 'CASE') depth++;
    else if (text === ')' || (text === 'END' && depth > 0)) depth--;
    const closesBetween: boolean = depth === 0 && isInBetween && text === 'AND';
    if (depth === 0 && (closesBetween || text === 'BETWEEN')) isInBetween = !closesBetween;
    if (depth === 0 && !closesBetween && separators.includes(text)) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  return parts;
}

function isParenthesised(tokens: readonly Token[]): boolean {
  let depth = 0;
  return (
    word(tokens[0]) === '(' &&
    tokens.findIndex(({ text }) => (text === '(' ? ++depth : text === ')' ? --depth : depth) === 0) ===
      tokens.length - 1
  );
}

function namesColumn(tokens: readonly Token[]): boolean {
  return tokens.some((token, i) => {
    const isName = token.kind === 'quotedIdentifier' || (token.kind === 'word' && !NOT_A_COLUMN.test(word(token)));
    return isName && word(tokens[i + 1]) !== '(' && !['::', 'AS'].includes(word(tokens[i - 1]));
  });
}

/** `decisive` settles it: true for OR, and false for AND. A part that may be true for every row counts as such. */
function combine(judges: readonly Judge[], decisive: boolean): Judge {
  const order: Verdict[] = decisive ? [true, 'constant', 'varies'] : [false, 'varies', 'constant'];
  return (values) => {
    const verdicts = judges.map((judge) => judge(values));
    return order.find((verdict) => verdicts.includes(verdict)) ?? !decisive;
  };
}

/** Finds out how little a WHERE depends on the row. It knows AND, OR, NOT, and comparisons of literals and values. */
export function judgeCondition(structure: SqlStructure, condition: Span): Judge {
  const or = structure.syntax.name === 'mysql' ? ['OR', '||'] : ['OR'];

  /** Reads a lone literal or placeholder. */
  function operand([token, ...rest]: readonly Token[]): ((values: readonly unknown[]) => unknown) | undefined {
    if (!token || rest.length > 0) return undefined;
    if (token.kind === 'placeholder') return (values) => values[structure.valueIndexAt(token.start)] ?? null;
    if (token.kind === 'string') return () => token.text.slice(1, -1);
    if (token.kind === 'number') return () => Number(token.text);
    return /^(?:TRUE|FALSE)$/.test(word(token)) ? () => Number(word(token) === 'TRUE') : undefined;
  }

  function comparison(tokens: readonly Token[]): Judge {
    const [left = [], right, extra] = split(tokens, [...Object.keys(COMPARISONS), 'LIKE', 'ILIKE']);
    const compare = COMPARISONS[word(tokens[left.length])];
    const [a, b] = [operand(left), right && !extra ? operand(right) : undefined];
    if (right && textOf(left) === textOf(right) && !left.some(({ kind }) => kind === 'placeholder'))
      return () => compare?.(0) ?? true;
    if (b && !compare && namesColumn(left) && word(left.at(-1)) !== 'NOT')
      return (values) => /^%+$/.test(String(b(values))) || 'varies';
    if (namesColumn(tokens)) return () => 'varies';

    const isNull = /^\S+ IS( NOT)? NULL$/.exec(textOf(tokens));
    const first = operand(tokens.slice(0, 1));
    if (isNull && first) return (values) => (first(values) === null) !== Boolean(isNull[1]);
    return (values) => {
      const [x, y] = [a?.(values), b?.(values)];
      if (!right && (typeof x === 'number' || typeof x === 'boolean')) return Boolean(x);
      if (compare && typeof x === 'number' && typeof y === 'number') return compare(x - y);
      // How two different strings compare is up to the collation, but an empty one equals no word.
      const differ = typeof x === 'string' && typeof y === 'string' && (x.trim() === '') !== (y.trim() === '');
      return compare && differ ? compare(x < y ? -1 : 1) : 'constant';
    };
  }

  function judge(tokens: readonly Token[], depth: number): Judge {
    if (depth > MAX_DEPTH) return () => 'constant';
    for (const [separators, decisive] of [
      [or, true],
      [['AND', '&&'].slice(0, or.length), false],
    ] as const) {
      const parts = split(tokens, separators);
      if (parts.length > 1)
        return combine(
          parts.map((part) => judge(part, depth + 1)),
          decisive,
        );
    }
    if (isParenthesised(tokens)) return judge(tokens.slice(1, -1), depth + 1);
    if (word(tokens[0]) !== 'NOT') return comparison(tokens);
    const inner = judge(tokens.slice(1), depth + 1);
    return (values) => {
      const verdict = inner(values);
      return typeof verdict === 'boolean' ? !verdict : verdict;
    };
  }

  return judge(structure.tokensOf(condition), 0);
}
