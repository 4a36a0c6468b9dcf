const [START, END, ANYTHING] = [1, 2, 4];
const MAX_DEPTH = 50;
const PIECE = /\(\?[a-z]+\)|\(\?(?::|<?[=!])|\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]|\{\d*,?\d*\}|./gs;

/**
 * Whether a regular expression is found in every text. It is read and never run, since it may come from a user.
 * A way to match is a set of flags: the anchors that it passes, and whether it can take in anything between them.
 */
export function regexMatchesAnything(pattern: string, isAnchored = false): boolean {
  const pieces = pattern.match(PIECE) ?? [];
  let at = 0;

  function atom(piece: string, depth: number): number[] {
    if (piece === '^' || piece === '\\A') return [START];
    if (piece === '$' || piece === '\\Z' || piece === '\\z') return [END];
    if (!piece.startsWith('(') || depth > MAX_DEPTH) return [];
    if (piece.endsWith(')')) return [0];
    const ways = alternatives(depth + 1);
    at++;
    return piece === '(' || piece === '(?:' ? ways : [];
  }

  function repeated(depth: number): number[] {
    const piece = pieces[at++] as string;
    const ways = atom(piece, depth);
    const count = pieces[at] ?? '';
    if (!/^(?:[*+?]|\{.+\})$/.test(count)) return ways;
    at += pieces[at + 1] === '?' ? 2 : 1;
    if (piece === '.' && (count === '*' || count === '{0,}')) return [ANYTHING];
    return /^(?:[*?]|\{0[,}])/.test(count) ? [0, ...ways] : ways;
  }

  function alternatives(depth: number): number[] {
    const finished: number[] = [];
    let ways = [0];
    while (at < pieces.length && (pieces[at] !== ')' || depth === 0)) {
      if (pieces[at] === '|') {
        at++;
        finished.push(...ways);
        ways = [0];
      } else {
        const next = repeated(depth);
        ways = [...new Set(ways.flatMap((way) => next.map((other) => way | other)))];
      }
    }
    return [...new Set([...finished, ...ways])];
  }

  return alternatives(0).some((way) => way >= ANYTHING || (!isAnchored && way !== (START | END)));
}

export function matchesAnything(operator: string, pattern: string): boolean {
  if (operator === 'GLOB') return /^\*+$/.test(pattern);
  if (operator === 'SIMILAR') return regexMatchesAnything(pattern.replaceAll('.', '\\.').replaceAll('%', '.*'), true);
  return operator.endsWith('LIKE') && operator !== 'RLIKE' ? /^%+$/.test(pattern) : regexMatchesAnything(pattern);
}

/** LIKE between two known texts, for a pattern that is plain but for its ends. */
export function isLike(text: string, pattern: string): boolean | undefined {
  const [, before, plain, after] = /^(%?)([^%_\\]*)(%?)$/.exec(pattern) ?? [];
  if (plain === undefined) return undefined;
  const test = (a: string, b: string): boolean =>
    before && after ? a.includes(b) : before ? a.endsWith(b) : after ? a.startsWith(b) : a === b;
  if (test(text, plain)) return true;
  // Case and accents are up to the collation.
  return /^[ -~]*$/.test(text + plain) && !test(text.toLowerCase(), plain.toLowerCase()) ? false : undefined;
}

/** The same for a regular expression that is plain but for its anchors. */
export function isFound(text: string, pattern: string): boolean | undefined {
  const [, start, plain, end] = /^(\^?)([a-z\d ]*)(\$?)$/i.exec(pattern) ?? [];
  return plain === undefined ? undefined : isLike(text, `${start ? '' : '%'}${plain}${end ? '' : '%'}`);
}
