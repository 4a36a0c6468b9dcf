import type { Token } from '@tybatis/sql';

export type Tokens = readonly Token[];

const NOT_A_COLUMN =
  /^(?:NULL|TRUE|FALSE|UNKNOWN|NOT|IS|IN|I?LIKE|ESCAPE|BETWEEN|AND|OR|SELECT|EXISTS|CASE|WHEN|THEN|ELSE|END|AS|DISTINCT|FROM|DUAL|CURRENT_(?:DATE|TIME|TIMESTAMP))$/;
const CLOSERS = new Map([
  ['(', ')'],
  ['[', ']'],
  ['CASE', 'END'],
]);

export const word = (token: Token | undefined): string => token?.text.toUpperCase() ?? '';
export const textOf = (tokens: Tokens): string => tokens.map(word).join(' ');

/** The positions outside brackets and CASE. What opens one counts, and the AND of a BETWEEN does not. */
export function outermost(tokens: Tokens): number[] {
  const positions: number[] = [];
  const awaited: string[] = [];
  let isInBetween = false;
  for (const [i, token] of tokens.entries()) {
    const text = tokens[i - 1]?.text === '.' ? '' : word(token);
    if (awaited.length === 0) {
      if (isInBetween && text === 'AND') isInBetween = false;
      else positions.push(i);
      isInBetween ||= text === 'BETWEEN';
    }
    const closer = CLOSERS.get(text);
    if (closer) awaited.push(closer);
    else if (text === awaited.at(-1)) awaited.pop();
  }
  return positions;
}

export function find(tokens: Tokens, words: readonly string[]): number[] {
  return outermost(tokens).filter((i) => words.includes(word(tokens[i])) && tokens[i - 1]?.text !== '.');
}

export function split(tokens: Tokens, separators: readonly string[]): Tokens[] {
  const cuts = [-1, ...find(tokens, separators)];
  return cuts.map((cut, i) => tokens.slice(cut + 1, cuts[i + 1]));
}

/** What stands between `opener` and its end, if they enclose all the rest. */
export function inside(tokens: Tokens, opener = '('): Tokens | undefined {
  const isWhole = word(tokens[0]) === opener && word(tokens.at(-1)) === CLOSERS.get(opener);
  return isWhole && outermost(tokens).length === 1 ? tokens.slice(1, -1) : undefined;
}

export function namesColumn(tokens: Tokens): boolean {
  return tokens.some((token, i) => {
    const isName = token.kind === 'quotedIdentifier' || (token.kind === 'word' && !NOT_A_COLUMN.test(word(token)));
    return isName && word(tokens[i + 1]) !== '(' && !['::', 'AS'].includes(word(tokens[i - 1]));
  });
}

export const nameOf = (token: Token): string =>
  token.kind === 'quotedIdentifier' ? word(token).slice(1, -1) : word(token);

/** The text of a string literal, unless it has an escape that we do not read. */
export function stringOf({ text }: Token, backslashEscapes: boolean): string | undefined {
  const tag = /^\$\w*\$/.exec(text)?.[0];
  if (tag) return text.slice(tag.length, -tag.length);
  const prefix = text.search(/['"]/);
  if (!/^[EN]?$/i.test(text.slice(0, prefix))) return undefined;
  const quote = text.charAt(prefix);
  const body = text.slice(prefix + 1, -1).replaceAll(quote + quote, quote);
  if (!backslashEscapes && !/^E/i.test(text)) return body;
  return /\\[^\\%_]|\\$/.test(body.replaceAll('\\\\', '')) ? undefined : body.replaceAll('\\\\', '\\');
}
