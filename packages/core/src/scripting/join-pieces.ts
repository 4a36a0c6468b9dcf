import { type SqlSyntax, type TokenKind, tokenize } from '@tybatis/sql';

export interface Piece {
  readonly text: string;
  readonly isTrusted: boolean;
}

const DELIMITED = new Set<TokenKind>(['comment', 'executableComment', 'string', 'quotedIdentifier']);

const join = (pieces: readonly Piece[]): string => pieces.map(({ text }) => text).join('');

function withValues(pieces: readonly Piece[], change: (text: string) => string): Piece[] {
  return pieces.map((piece) => (piece.isTrusted ? piece : { text: change(piece.text), isTrusted: false }));
}

function tokensOf(pieces: readonly Piece[], syntax: SqlSyntax) {
  return tokenize(join(pieces).replaceAll('#{', ' {'), syntax);
}

/** Where the comments and quoted runs start and end, counted in trusted characters. */
function outline(pieces: readonly Piece[], syntax: SqlSyntax): string {
  let next = 0;
  let passed = 0;
  let trusted = 0;
  function placeOf(offset: number): number {
    for (let piece = pieces[next]; piece; piece = pieces[++next]) {
      if (offset < passed + piece.text.length) return trusted + (piece.isTrusted ? offset - passed : 0);
      passed += piece.text.length;
      if (piece.isTrusted) trusted += piece.text.length;
    }
    return trusted;
  }
  return tokensOf(pieces, syntax)
    .filter(({ kind }) => DELIMITED.has(kind))
    .map(({ text, start, opening }) => [text[0], placeOf(start), placeOf(start + text.length), opening])
    .join();
}

/** In MySQL, `--${n}` is two minus signs or a comment, as the value decides. Written `- -`, it is always the signs. */
function withSignsApart(pieces: readonly Piece[], syntax: SqlSyntax): Piece[] {
  const result: Piece[] = [];
  for (const [i, piece] of pieces.entries()) {
    result.push(piece);
    if (!piece.isTrusted || !piece.text.endsWith('--') || pieces[i + 1]?.isTrusted !== false) continue;
    const last = tokensOf(
      withValues(result, () => ' '),
      syntax,
    ).at(-1);
    if (last?.text === '--') result[i] = { ...piece, text: piece.text.replace(/-(?=-+$)/g, '- ') };
  }
  return result;
}

/**
 * A harmless value can still join the text beside it: `1-${n}` with -1 opens a comment. Spaces then keep them apart.
 * `opening` is the comment or string that the SQL before these pieces leaves open.
 */
export function joinPieces(pieces: readonly Piece[], opening: string, syntax: SqlSyntax): string {
  if (pieces.every(({ isTrusted }) => isTrusted)) return join(pieces);
  const inContext = [{ text: `${opening} `, isTrusted: true }, ...pieces];
  const all = syntax.dashCommentsNeedSpace ? withSignsApart(inContext, syntax) : inContext;
  const blanked = withValues(all, () => ' ');
  const isHarmless = outline(all, syntax) === outline(blanked, syntax);
  return join((isHarmless ? all : withValues(all, (text) => ` ${text} `)).slice(1));
}
