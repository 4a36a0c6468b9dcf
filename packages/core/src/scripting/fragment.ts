import { openingAtEnd, type SqlSyntax, tokenize } from '@tybatis/sql';
import type { SourceLocation } from '../errors/tybatis-error.js';
import { splitTokens, type TextPart } from '../support/split-tokens.js';
import type { Placeholder } from './placeholder.js';
import { appending, type Change } from './sql-text.js';

export interface FragmentTools {
  readonly syntax: SqlSyntax;
  placeholder(content: string): Placeholder;
}

/** A fragment as it reads after some earlier text. */
export interface FragmentForm {
  readonly sql: string;
  readonly placeholders: readonly Placeholder[];
  /** The comment or string that it leaves open, as the text that would open it. */
  readonly opening: string;
  readonly appending: Change;
}

const MAY_OPEN = /['"`[#$]|--|\/\*/;

/** A run of SQL text, with its `#{}`s. It is tokenized once, however often it is rendered. */
export class Fragment {
  readonly isBlank: boolean;
  readonly location: SourceLocation | undefined;
  readonly #parts: readonly TextPart[];
  readonly #tools: FragmentTools;
  #afterCode: FragmentForm | undefined;
  #afterOther: { readonly opening: string; readonly form: FragmentForm } | undefined;

  constructor(text: string, tools: FragmentTools, location?: SourceLocation) {
    this.isBlank = text.trim() === '';
    this.location = location;
    this.#parts = splitTokens(text, '#{');
    this.#tools = tools;
  }

  /** Tags can split a comment, so whether a `#{}` is inside one depends on what came before. */
  formAfter(opening: string): FragmentForm {
    if (opening !== '') {
      if (this.#afterOther?.opening !== opening) this.#afterOther = { opening, form: this.#compile(opening) };
      return this.#afterOther.form;
    }
    this.#afterCode ??= this.#compile('');
    return this.#afterCode;
  }

  #compile(opening: string): FragmentForm {
    const before = opening && `${opening} `;
    const probe = before + this.#parts.map((part) => (typeof part === 'string' ? part : '?')).join('');
    const tokens = MAY_OPEN.test(probe) ? tokenize(probe, this.#tools.syntax) : [];
    const comments = tokens.filter((token) => token.kind === 'comment');

    const placeholders: Placeholder[] = [];
    let sql = '';
    let position = before.length;
    let nextComment = 0;
    let followsPlaceholder = false;
    for (const part of this.#parts) {
      if (typeof part === 'string') {
        // `??` would read as a literal question mark.
        sql += followsPlaceholder && part.startsWith('?') ? ` ${part}` : part;
        followsPlaceholder &&= part === '';
        position += part.length;
        continue;
      }
      let comment = comments[nextComment];
      while (comment && comment.start + comment.text.length <= position) comment = comments[++nextComment];
      if (comment && comment.start <= position) {
        sql += `#{${part.token}}`;
      } else {
        placeholders.push(this.#tools.placeholder(part.token));
        sql += followsPlaceholder ? ' ?' : '?';
        followsPlaceholder = true;
      }
      position += 1;
    }
    return { sql, placeholders, opening: openingAtEnd(tokens), appending: appending(sql) };
  }
}
