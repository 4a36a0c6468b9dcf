import type { ScriptText, SourceLocation } from '@tybatis/core';
import { type SqlSyntax, type Token, tokenize } from '@tybatis/sql';
import { locationIn, MARKS } from '../branches/script-nodes.js';

export function codeTokens(sql: string, syntax: SqlSyntax): Token[] {
  return tokenize(sql, syntax).filter(({ kind }) => kind !== 'whitespace' && kind !== 'comment');
}

/** A token's text, without an identifier's quotes and in lower case. */
export function wordOf(token: Token | undefined): string {
  const text = token?.kind === 'quotedIdentifier' ? token.text.slice(1, -1) : (token?.text ?? '');
  return text.toLowerCase();
}

export interface Mark {
  /** With its `#{}` or `${}`. */
  readonly text: string;
  readonly start: number;
  /** The index of the token that it is, or is part of. */
  readonly at: number;
}

/** Runs of a script's text as one row of SQL tokens, each of which can be traced to its line. */
export class SourceText<T extends ScriptText> {
  readonly tokens: readonly Token[];
  /** The `#{}`s and `${}`s outside comments. */
  readonly marks: Mark[] = [];
  readonly #runs: readonly T[];

  constructor(runs: readonly T[], syntax: SqlSyntax) {
    this.#runs = runs;
    const whole = runs.map(({ text }) => text).join(' ');
    const masked = whole.replace(MARKS, (mark) =>
      mark[0] === '#' ? '?'.padEnd(mark.length) : '_'.repeat(mark.length),
    );
    this.tokens = codeTokens(masked, syntax);
    for (const { 0: text, index: start } of whole.matchAll(MARKS)) {
      const at = this.tokens.findIndex((token) => token.start <= start && start < token.start + token.text.length);
      if (at >= 0) this.marks.push({ text, start, at });
    }
  }

  trace(offset: number): { run: T | undefined; location: SourceLocation | undefined } {
    let rest = offset;
    for (const run of this.#runs) {
      if (rest <= run.text.length) return { run, location: locationIn(run, rest) };
      rest -= run.text.length + 1;
    }
    return { run: undefined, location: undefined };
  }
}
