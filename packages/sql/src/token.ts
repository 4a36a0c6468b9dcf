export type TokenKind =
  | 'whitespace'
  | 'comment'
  | 'executableComment'
  | 'string'
  | 'quotedIdentifier'
  | 'word'
  | 'number'
  | 'placeholder'
  | 'operator'
  | 'punctuation';

export interface Token {
  readonly kind: TokenKind;
  /** As written, with any quotes. */
  readonly text: string;
  /** The offset of `text` in the SQL. */
  readonly start: number;
  /** The SQL ended inside this string, quoted identifier or comment. */
  readonly unterminated?: true;
  /** On an unterminated token: the text that opens it again. */
  readonly opening?: string;
}
