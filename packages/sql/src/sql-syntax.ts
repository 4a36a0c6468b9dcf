/** The lexical rules in which databases differ. */
export interface SqlSyntax {
  readonly name: string;
  /** `"text"` is a string, not an identifier. */
  readonly doubleQuotedStrings: boolean;
  /** A backslash escapes the next character in every string. */
  readonly backslashEscapes: boolean;
  /** A backslash escapes the next character in `E'text'`. */
  readonly escapeStrings: boolean;
  /** `$tag$text$tag$` is a string. */
  readonly dollarQuotes: boolean;
  readonly backtickIdentifiers: boolean;
  readonly bracketIdentifiers: boolean;
  /** `2fa` is one word. */
  readonly digitsStartWords: boolean;
  readonly nestedComments: boolean;
  /** `#` starts a line comment. */
  readonly hashComments: boolean;
  /** `--` starts a comment only before whitespace, so `1--1` is a subtraction. */
  readonly dashCommentsNeedSpace: boolean;
  /** A carriage return ends a line comment even with no line feed after it. */
  readonly carriageReturnEndsComments: boolean;
  /** The server runs the text of block comments that start with `!` or `M!`. */
  readonly executableComments: boolean;
}

export const standardSyntax: SqlSyntax = Object.freeze({
  name: 'standard',
  doubleQuotedStrings: false,
  backslashEscapes: false,
  escapeStrings: false,
  dollarQuotes: false,
  backtickIdentifiers: false,
  bracketIdentifiers: false,
  digitsStartWords: false,
  nestedComments: false,
  hashComments: false,
  dashCommentsNeedSpace: false,
  carriageReturnEndsComments: false,
  executableComments: false,
});

export const sqliteSyntax: SqlSyntax = Object.freeze({
  ...standardSyntax,
  name: 'sqlite',
  backtickIdentifiers: true,
  bracketIdentifiers: true,
});

export const postgresSyntax: SqlSyntax = Object.freeze({
  ...standardSyntax,
  name: 'postgres',
  escapeStrings: true,
  dollarQuotes: true,
  nestedComments: true,
  carriageReturnEndsComments: true,
});

/** MySQL and MariaDB without the modes `ANSI_QUOTES` and `NO_BACKSLASH_ESCAPES`. */
export const mysqlSyntax: SqlSyntax = Object.freeze({
  ...standardSyntax,
  name: 'mysql',
  doubleQuotedStrings: true,
  backslashEscapes: true,
  backtickIdentifiers: true,
  digitsStartWords: true,
  hashComments: true,
  dashCommentsNeedSpace: true,
  executableComments: true,
});
