import type { Token } from '@tybatis/sql';

export type Tokens = readonly Token[];

/** A keyword or a sign in lower case. A quoted name keeps its quotes, and so is never taken for one. */
export const wordOf = (token: Token | undefined): string => token?.text.toLowerCase() ?? '';

export function isName({ kind }: Token): boolean {
  return kind === 'word' || kind === 'quotedIdentifier';
}

export function nameOf({ kind, text }: Token): string {
  const mark = text.slice(-1);
  return kind === 'word' ? text : text.slice(1, -1).replaceAll(mark + mark, mark);
}

/** The names in `a.b.c`; undefined for anything else. */
export function pathOf(tokens: Tokens): Token[] | undefined {
  const isPath = tokens.length % 2 === 1 && tokens.every((each, i) => (i % 2 === 0 ? isName(each) : each.text === '.'));
  return isPath ? tokens.filter(isName) : undefined;
}

/** The tokens outside any brackets or CASE, with the marks that open and close those. */
export function outermost(tokens: Tokens): Token[] {
  const closers: string[] = [];
  return tokens.filter((token, i) => {
    const word = tokens[i - 1]?.text === '.' ? '' : wordOf(token);
    if (word === closers.at(-1)) closers.pop();
    const isOuter = closers.length === 0;
    if (word === '(' || word === '[' || word === 'case') closers.push({ '(': ')', '[': ']', case: 'end' }[word]);
    return isOuter;
  });
}

/** The words of the outermost tokens, as in `count ( ) over ( )`. */
export const shapeOf = (tokens: Tokens): string => outermost(tokens).map(wordOf).join(' ');

/** The stretches between the outermost of these words. */
export function splitAt(tokens: Tokens, ...words: string[]): Tokens[] {
  const cuts = outermost(tokens).flatMap((token) => (words.includes(wordOf(token)) ? tokens.indexOf(token) : []));
  return [-1, ...cuts].map((cut, i) => tokens.slice(cut + 1, cuts[i]));
}

/** What the outermost brackets hold, pair by pair. */
export function bracketed(tokens: Tokens): Tokens[] {
  const outer = outermost(tokens);
  return outer.flatMap((token, i) =>
    /^[([]$/.test(token.text) ? [tokens.slice(tokens.indexOf(token) + 1, tokens.indexOf(outer[i + 1] as Token))] : [],
  );
}

export const isQuery = (tokens: Tokens): boolean => /^(?:select|with|values|table)$/.test(wordOf(tokens[0]));

/** Less any parentheses around the whole, unless they hold a subquery. */
export function unwrapped(tokens: Tokens): Tokens {
  const inner = tokens.slice(1, -1);
  return shapeOf(tokens) === '( )' && !isQuery(inner) ? unwrapped(inner) : tokens;
}

/** The conditions that must all hold for this one to. */
export function conjunctsOf(condition: Tokens, syntax: string): Tokens[] {
  const tokens = unwrapped(condition);
  const outer = outermost(tokens);
  // MySQL's || is OR, and its := binds more loosely still.
  const looser = syntax === 'mysql' ? /^(?:or|xor|\|\||:=?)$/ : /^or$/;
  if (outer.some((token) => looser.test(wordOf(token)))) return [];
  const cuts: number[] = [];
  let betweens = 0;
  for (const token of outer) {
    if (wordOf(token) === 'between') betweens++;
    else if (wordOf(token) === 'and' && betweens > 0) betweens--;
    else if (wordOf(token) === 'and') cuts.push(tokens.indexOf(token));
  }
  if (cuts.length === 0) return [tokens];
  return [-1, ...cuts].flatMap((cut, i) => conjunctsOf(tokens.slice(cut + 1, cuts[i]), syntax));
}

export interface Call {
  readonly name: string;
  readonly args: readonly Tokens[];
  readonly isQualified: boolean;
  readonly isWindow: boolean;
}

/** The calls at any depth, but for those in subqueries. */
export function callsIn(tokens: Tokens): Call[] {
  if (isQuery(tokens)) return [];
  return tokens.flatMap((token, i): Call[] => {
    if (!isName(token) || tokens[i + 1]?.text !== '(' || isInSubquery(tokens, i)) return [];
    const rest = tokens.slice(i + 1);
    const isWindow = /^\( \)(?: within group \( \)| filter \( \)| \w+ nulls)* over\b/.test(shapeOf(rest));
    const args = splitAt(bracketed(rest)[0] ?? [], ',');
    return [{ name: nameOf(token).toLowerCase(), args, isQualified: tokens[i - 1]?.text === '.', isWindow }];
  });
}

function isInSubquery(tokens: Tokens, at: number): boolean {
  const open: boolean[] = [];
  for (let i = 0; i < at; i++) {
    if (tokens[i]?.text === '(') open.push(false);
    else if (tokens[i]?.text === ')') open.pop();
    // A subquery may start with parentheses of its own, so any SELECT marks the pair that holds it.
    else if (/^(?:select|with|union|intersect|except)$/.test(wordOf(tokens[i]))) open.splice(-1, 1, true);
  }
  return open.includes(true);
}
