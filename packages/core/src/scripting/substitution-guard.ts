import { type SqlSyntax, tokenize } from '@tybatis/sql';
import { UnsafeSubstitutionError } from '../errors/usage-errors.js';

const NAME = String.raw`[\p{L}\p{N}_][\p{L}\p{M}\p{N}_]*`;
const SORT_KEY = new RegExp(
  String.raw`^(?:-?\d+(?:\.\d+)?|${NAME}(?:\.${NAME})*)(?: +(?:asc|desc))?(?: +nulls +(?:first|last))?$`,
  'iu',
);

function refuse(source: string, cause: string): never {
  throw new UnsafeSubstitutionError(
    `\${${source}} ${cause} Bind it with #{…}, wrap text that you trust in raw(), or set textSubstitution=RAW.`,
  );
}

/** The text that `${source}` may splice for this value: a number, an identifier or a sort list. */
export function guardedText(value: unknown, source: string): string {
  if (typeof value === 'bigint' || typeof value === 'boolean' || Number.isFinite(value)) return String(value);
  if (typeof value === 'string' && !/[^\S ]/.test(value)) {
    if (value.trim() === '' || value.split(',').every((key) => SORT_KEY.test(key.trim()))) return value;
  }
  return refuse(source, 'was given a value that is not a number, an identifier or a sort list.');
}

/** The comments and quoted runs of a text, and whether each ends. */
function outline(sql: string, syntax: SqlSyntax): string {
  const code = ['whitespace', 'word', 'number', 'placeholder', 'operator', 'punctuation'];
  return tokenize(sql.replaceAll('#{', ' {'), syntax)
    .filter((token) => !code.includes(token.kind))
    .map((token) => token.kind + (token.unterminated ? '…' : ''))
    .join();
}

export interface Piece {
  readonly text: string;
  readonly isTrusted: boolean;
}

/** A harmless value can still join the text beside it: `1-${n}` with -1 opens a comment. Spaces then keep them apart. */
export function joinPieces(pieces: readonly Piece[], syntax: SqlSyntax): string {
  const join = (untrusted: (text: string) => string): string =>
    pieces.map(({ text, isTrusted }) => (isTrusted ? text : untrusted(text))).join('');
  const joined = join((text) => text);
  if (pieces.every(({ isTrusted }) => isTrusted)) return joined;
  return outline(joined, syntax) ===
    outline(
      join(() => ' '),
      syntax,
    )
    ? joined
    : join((text) => ` ${text} `);
}
