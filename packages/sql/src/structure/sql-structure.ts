import { isCode } from '../code-tokens.js';
import type { SqlSyntax } from '../sql-syntax.js';
import type { Token } from '../token.js';
import { tokenize } from '../tokenize.js';
import type { Query, Select, Span, TableFunction, TableReference, Write } from './nodes.js';
import { readStatement, readSubquery } from './read-statement.js';
import { NotUnderstood, Reader } from './reader.js';
import { refuseAmbiguity } from './refuse-ambiguity.js';

/** Text of your own, with no placeholders; a stretch of the original, with its placeholders; or a new value to bind. */
export type Part<T = unknown> = string | Span | { readonly value: T };

/** Puts `parts` in the place of a span. With `start` equal to `end`, it inserts. */
export interface Edit<T = unknown> extends Span {
  readonly parts: readonly Part<T>[];
}

export interface Spliced<T = unknown> {
  readonly sql: string;
  /** For each placeholder: the position of its value in the original, or a new value. */
  readonly sources: readonly (number | { readonly value: T })[];
}

/** Characters that would join two pieces into one token. */
const ONE_TOKEN = /^(?:--|\/\*|(['"`])\1|[\w?$\u0080-\uffff]{2})$/;

/** The first index whose token starts at `offset` or later. */
function indexAt(tokens: readonly Token[], offset: number): number {
  let [low, high] = [0, tokens.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((tokens[middle] as Token).start < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

function readAll(reader: Reader): (Query | Write)[] {
  const statements: (Query | Write)[] = [];
  while (!reader.isDone) {
    if (reader.take(';')) continue;
    statements.push(readStatement(reader, false));
    if (!reader.isDone) reader.expect(';');
  }
  return statements;
}

/** What some SQL is made of. It is shared between calls, and never changes. */
export class SqlStructure {
  readonly sql: string;
  readonly syntax: SqlSyntax;
  /** Without whitespace and comments. */
  readonly tokens: readonly Token[];
  /** Why the SQL was not understood. If it is set, the lists below are empty, which does not mean that it names no table. */
  readonly problem: string | undefined;
  readonly statements: readonly (Query | Write)[] = [];
  /** These four hold every one, at any depth. The name of a WITH query is not a table. */
  readonly tables: readonly TableReference[] = [];
  readonly tableFunctions: readonly TableFunction[] = [];
  readonly selects: readonly Select[] = [];
  readonly writes: readonly Write[] = [];
  readonly #placeholders: readonly Token[];
  readonly #endsInComment: boolean;

  constructor(sql: string, syntax: SqlSyntax) {
    this.sql = sql;
    this.syntax = syntax;
    const all = tokenize(sql, syntax);
    this.#endsInComment = all.at(-1)?.opening === '-- ';
    this.tokens = all.filter(isCode);
    this.#placeholders = this.tokens.filter(({ kind }) => kind === 'placeholder');
    try {
      refuseAmbiguity(all, syntax);
      const reader = new Reader(this.tokens, syntax, readSubquery);
      this.statements = readAll(reader);
      ({ tables: this.tables, functions: this.tableFunctions, selects: this.selects, writes: this.writes } = reader);
    } catch (error) {
      if (!(error instanceof NotUnderstood)) throw error;
      this.problem = error.message;
    }
  }

  get placeholderCount(): number {
    return this.#placeholders.length;
  }

  textOf({ start, end }: Span): string {
    return this.sql.slice(start, end);
  }

  tokensOf({ start, end }: Span): readonly Token[] {
    return this.tokens.slice(indexAt(this.tokens, start), indexAt(this.tokens, end));
  }

  /** The position among the values of the first placeholder at `offset` or later. */
  valueIndexAt(offset: number): number {
    return indexAt(this.#placeholders, offset);
  }

  /** New SQL from parts. A stretch may be left out, moved or repeated, and its values follow it. */
  compose<T>(parts: readonly Part<T>[]): Spliced<T> {
    const pieces: string[] = [];
    const sources: (number | { readonly value: T })[] = [];
    let last = '';
    let isInComment = false;
    for (const part of parts) {
      // A name has a `value` too, and is a span.
      const isSpan = typeof part !== 'string' && 'start' in part;
      const text = typeof part === 'string' ? part : isSpan ? this.textOf(part) : '?';
      if (isSpan)
        for (let i = this.valueIndexAt(part.start), end = this.valueIndexAt(part.end); i < end; i++) sources.push(i);
      else if (typeof part !== 'string') sources.push(part);
      if (text === '') continue;
      if (isInComment) pieces.push('\n');
      else if (ONE_TOKEN.test(last + text.charAt(0))) pieces.push(' ');
      pieces.push(text);
      last = text.charAt(text.length - 1);
      isInComment = isSpan && this.#endsInComment && part.end === this.sql.length;
    }
    return { sql: pieces.join(''), sources };
  }

  /** The SQL with some edits, which must not overlap. The rest stays as written. Inserts at one offset keep their order. */
  splice<T>(edits: readonly Edit<T>[]): Spliced<T> {
    const parts: Part<T>[] = [];
    let start = 0;
    for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      if (edit.start < start) throw new RangeError(`Two edits overlap at character ${edit.start + 1}.`);
      parts.push({ start, end: edit.start }, ...edit.parts);
      start = edit.end;
    }
    parts.push({ start, end: this.sql.length });
    return this.compose(parts);
  }
}
