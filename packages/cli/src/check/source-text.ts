import type { ScriptText, SourceLocation } from '@tybatis/core';
import { codeTokens, type SqlSyntax, type Token } from '@tybatis/sql';
import { locationIn, MARKS } from '../branches/script-nodes.js';

/** A token's text, without an identifier's quotes and in lower case. */
export function wordOf(token: Token | undefined): string {
  const text = token?.kind === 'quotedIdentifier' ? token.text.slice(1, -1) : (token?.text ?? '');
  return text.toLowerCase();
}

const endOf = (token: Token | undefined): number => (token ? token.start + token.text.length : Infinity);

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
    let at = 0;
    for (const { 0: text, index: start } of whole.matchAll(MARKS)) {
      while (endOf(this.tokens[at]) <= start) at++;
      if ((this.tokens[at]?.start ?? Infinity) <= start) this.marks.push({ text, start, at });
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
