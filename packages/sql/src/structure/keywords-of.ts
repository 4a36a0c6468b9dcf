import type { SqlSyntax } from '../sql-syntax.js';
import type { Token } from '../token.js';

export function touches(left: Token | undefined, right: Token | undefined): boolean {
  return left !== undefined && left.start + left.text.length === right?.start;
}

/** Whether the word at `i` is a name or a variable, whatever it spells, because of what stands beside it. */
function isForcedName(tokens: readonly Token[], i: number, { name }: SqlSyntax): boolean {
  const [before, word, after, next] = [tokens[i - 1], tokens[i], tokens[i + 1], tokens[i + 2]];
  const isSigil = (before?.text === '@' && name !== 'postgres') || (before?.text === ':' && name === 'sqlite');
  if (isSigil && touches(before, word)) return true;
  if (name !== 'mysql') return before?.text === '.' || after?.text === '.';
  // MySQL looks at the characters: `from .t` holds the keyword, and `from.t` does not.
  if (before?.text === '.' && touches(before, word)) return true;
  return after?.text === '.' && next?.kind === 'word' && touches(word, after) && touches(after, next);
}

/** For each token, its symbol or its word in upper case; '' for what cannot be a keyword. */
export function keywordsOf(tokens: readonly Token[], syntax: SqlSyntax): string[] {
  let previous = '';
  return tokens.map(({ kind, text }, i) => {
    let keyword = kind === 'punctuation' || kind === 'operator' ? text : '';
    if (kind === 'word' && !isForcedName(tokens, i, syntax)) {
      // Only ASCII is folded, as databases do for keywords: `ſelect` is a name.
      keyword = text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
      // PostgreSQL takes any word as a label.
      if (previous === 'AS' && syntax.name === 'postgres' && keyword !== 'NOT' && keyword !== 'MATERIALIZED')
        keyword = '';
    }
    previous = keyword;
    return keyword;
  });
}
