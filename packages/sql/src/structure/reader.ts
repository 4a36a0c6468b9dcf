import type { SqlSyntax } from '../sql-syntax.js';
import type { Token } from '../token.js';
import { keywordsOf } from './keywords-of.js';
import type { Name, Query, Select, Span, TableFunction, TableReference, Write } from './nodes.js';

/** Ends the reading. Its message names a keyword or a position, and never a literal. */
export class NotUnderstood extends Error {}

const MAX_DEPTH = 200;
const QUERY_STARTS = new Set(['SELECT', 'WITH', 'VALUES', 'TABLE']);
const QUERY_GOES_ON = new Set([')', 'UNION', 'INTERSECT', 'EXCEPT', 'ORDER', 'LIMIT', 'OFFSET', 'FETCH', 'FOR']);
const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

/** A position in a statement's code tokens, and what has been found so far. */
export class Reader {
  at = 0;
  readonly tokens: readonly Token[];
  readonly syntax: SqlSyntax;
  readonly tables: TableReference[] = [];
  readonly functions: TableFunction[] = [];
  readonly selects: Select[] = [];
  readonly writes: Write[] = [];
  /** Reads the query in the parentheses that stand here. The query reader supplies it, since each needs the other. */
  readonly subquery: () => Query;
  /** The names of the WITH queries in scope. */
  scope: Scope | undefined;
  readonly #keywords: string[];
  readonly #closers = new Map<number, number>();
  readonly #queryOpeners = new Set<number>();
  #depth = 0;

  constructor(tokens: readonly Token[], syntax: SqlSyntax, readSubquery: (reader: Reader) => Query) {
    this.tokens = tokens;
    this.syntax = syntax;
    this.subquery = () => readSubquery(this);
    this.#keywords = keywordsOf(tokens, syntax);
    this.#matchBrackets();
  }

  get isDone(): boolean {
    return this.at >= this.tokens.length;
  }

  /** The offset where the current token starts. */
  get start(): number {
    return this.tokens[this.at]?.start ?? this.end;
  }

  /** The offset where the last token read ends. */
  get end(): number {
    const token = this.tokens[this.at - 1];
    return token ? token.start + token.text.length : 0;
  }

  /** The keyword or symbol at a distance from here; '' for a literal, a quoted name or the end. */
  peek(distance = 0): string {
    return this.#keywords[this.at + distance] ?? '';
  }

  /** Moves past these keywords, if they all stand here. */
  take(...keywords: string[]): boolean {
    if (!keywords.every((keyword, i) => this.peek(i) === keyword)) return false;
    this.at += keywords.length;
    return true;
  }

  takeAny(...keywords: string[]): boolean {
    return keywords.some((keyword) => this.take(keyword));
  }

  expect(...keywords: string[]): void {
    if (!this.take(...keywords)) this.fail(`expected ${keywords.join(' ')}`);
  }

  fail(cause: string): never {
    throw new NotUnderstood(`${cause} at character ${this.start + 1}`);
  }

  since(start: number): Span {
    return { start, end: this.end };
  }

  /** The index of the bracket that closes the one here; undefined if none opens here. */
  get closer(): number | undefined {
    return this.#closers.get(this.at);
  }

  get isAtSubquery(): boolean {
    return this.#queryOpeners.has(this.at);
  }

  /** SQLite takes a string where it expects a name, and all take one as an alias. */
  isAtName(distance = 0, allowsString = this.syntax.name === 'sqlite'): boolean {
    const kind = this.tokens[this.at + distance]?.kind;
    return kind === 'word' || kind === 'quotedIdentifier' || (allowsString && kind === 'string');
  }

  name(allowsString?: boolean): Name {
    if (!this.isAtName(0, allowsString)) this.fail('expected a name');
    const { kind, text, start } = this.tokens[this.at++] as Token;
    const quote = text.at(-1) ?? '';
    const value = kind === 'word' ? text : text.slice(1, -1).replaceAll(quote + quote, quote);
    return { start, end: this.end, value, isQuoted: kind !== 'word' };
  }

  /** `a.b.c`, up to any `.*`. */
  path(): Name[] {
    const names = [this.name()];
    while (this.peek() === '.' && this.isAtName(1)) {
      this.at++;
      names.push(this.name());
    }
    return names;
  }

  list<T>(readItem: () => T): T[] {
    const items = [readItem()];
    while (this.take(',')) items.push(readItem());
    return items;
  }

  nested<T>(read: () => T): T {
    if (++this.#depth > MAX_DEPTH) this.fail(`queries and joins nest more than ${MAX_DEPTH} deep`);
    const result = read();
    this.#depth--;
    return result;
  }

  #matchBrackets(): void {
    const open: number[] = [];
    for (const [i, keyword] of this.#keywords.entries()) {
      this.at = i;
      if (keyword === '(' || keyword === '[' || keyword === '{') open.push(i);
      else if (keyword === ')' || keyword === ']' || keyword === '}') {
        const opener = open.pop();
        if (opener === undefined || CLOSERS[this.#keywords[opener] ?? ''] !== keyword)
          this.fail(`unmatched ${keyword}`);
        this.#closers.set(opener, i);
        if (keyword === ')' && this.#opensQuery(opener)) this.#queryOpeners.add(opener);
      }
    }
    this.at = open[0] ?? 0;
    if (open.length > 0) this.fail('unclosed bracket');
  }

  #opensQuery(opener: number): boolean {
    const first = this.#keywords[opener + 1] ?? '';
    if (first === '(') {
      const after = this.#keywords[(this.#closers.get(opener + 1) ?? 0) + 1] ?? '';
      return this.#queryOpeners.has(opener + 1) && QUERY_GOES_ON.has(after);
    }
    // In an upsert, MySQL's VALUES(column) is a function.
    if (first === 'VALUES' && this.syntax.name === 'mysql') {
      const after = this.#keywords[(this.#closers.get(opener + 2) ?? opener + 1) + 1] ?? '';
      return after === 'ROW' || after === ',' || QUERY_GOES_ON.has(after);
    }
    return QUERY_STARTS.has(first);
  }
}

export interface Scope {
  readonly names: ReadonlySet<string>;
  readonly outer: Scope | undefined;
}
