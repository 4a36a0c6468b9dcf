/** The text of the token at an index, in lower case; empty past either end. */
type Word = (at: number) => string;
type Range = readonly [first: number, last: number];

const TYPE_WORD = /^(?:precision|varying|with|without|time|zone|array)$/;
/** After these, a parenthesis only groups. After any other word it may hold arguments. */
const BEFORE_GROUP = /^(?:\W*|where|and|or|not|on|when|then|else|case|select|having|is|from|like|between|by)$/;
/** They give NULL for NULL. */
const STRICT_FUNCTION = /^(?:nullif|lower|upper|[lr]?trim|date|length|cardinality|array_length)$/;

function closingOf(word: Word, opening: number): number {
  let at = opening + 1;
  for (let depth = 0; word(at) !== '' && (word(at) !== ')' || depth-- > 0); at++) if (word(at) === '(') depth++;
  return at;
}

/** The last token of a type such as `pg_catalog.varchar(9)[]` or `timestamp with time zone`. */
function endOfType(word: Word, start: number): number {
  for (let at = start; ; ) {
    const next = word(at + 1);
    if (next === '(') at = closingOf(word, at + 1);
    else if (next === '.') at += 2;
    else if (next === '[' && word(at + 3) === ']') at += 3;
    else if (/^[[\]]+$/.test(next) || TYPE_WORD.test(next)) at++;
    else return at;
  }
}

function widen(word: Word, [first, last]: Range, passes: RegExp | undefined): Range {
  const [name, next] = [word(first - 2), word(last + 1)];
  if (next === '::') return widen(word, [first, endOfType(word, last + 2)], passes);
  if (next === 'collate') return widen(word, [first, last + 2], passes);
  if (word(first - 1) !== '(' || !/^(?:[),]|as|using)$/.test(next)) return [first, last];
  if (/^(?:cast|convert)$/.test(name) || passes?.test(name))
    return widen(word, [first - 2, closingOf(word, first - 1)], passes);
  return next === ')' && BEFORE_GROUP.test(name) ? widen(word, [first - 1, last + 1], passes) : [first, last];
}

/** The tokens of a value, with the casts and parentheses around it. */
export const withCasts = (word: Word, at: number): Range => widen(word, [at, at], undefined);

/** Whether the SQL asks if the value at a token is NULL. */
export function isNullTested(word: Word, at: number): boolean {
  const [first, last] = widen(word, [at, at], STRICT_FUNCTION);
  const after = [1, 2, 3].map((step) => word(last + step)).join(' ');
  return (
    /^(?:is (?:not )?(?:null|unknown)|isnull|notnull|<=> null) /.test(`${after} `) ||
    (word(first - 2) === 'isnull' && word(first - 1) === '(' && word(last + 1) === ')')
  );
}

/** Whether these tokens stand where NULL has a meaning: before a fallback, or in a comparison that takes it as a value. */
export function isNullSafe(word: Word, first: number, last: number): boolean {
  const before = [2, 1].map((step) => word(first - step)).join(' ');
  if (/^(?:coalesce|ifnull) \($/.test(before)) return word(last + 1) === ',';
  return /^(?:is|<=>)$/.test(word(last + 1)) || /(?: is| <=>|^is not|^distinct from)$/.test(before);
}
