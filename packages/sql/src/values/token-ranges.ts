import type { Name, Query, Span } from '../structure/nodes.js';
import { readSubquery } from '../structure/read-statement.js';
import { Reader } from '../structure/reader.js';
import type { SqlStructure } from '../structure/sql-structure.js';

/** The index of the first token, and the index after the last. */
export type Range = readonly [from: number, to: number];

/** Looks into the expressions that a structure leaves as spans. */
export class TokenRanges {
  readonly #reader: Reader;
  readonly #indexByStart = new Map<number, number>();
  readonly #indexByEnd = new Map<number, number>();
  /** The END of each CASE. */
  readonly #ends = new Map<number, number>();

  constructor({ tokens, syntax }: SqlStructure) {
    this.#reader = new Reader(tokens, syntax, readSubquery);
    const open: number[] = [];
    for (const [i, { start, text }] of tokens.entries()) {
      this.#indexByStart.set(start, i);
      this.#indexByEnd.set(start + text.length, i + 1);
      const word = this.word(i);
      if (word === 'CASE' || word === '(') open.push(i);
      else if (word === ')') while (this.word(open.pop() ?? -1) === 'CASE');
      else if (word === 'END' && this.word(open.at(-1) ?? -1) === 'CASE') this.#ends.set(open.pop() as number, i);
    }
  }

  of({ start, end }: Span): Range {
    return [this.#indexByStart.get(start) ?? 0, this.#indexByEnd.get(end) ?? 0];
  }

  /** The keyword or symbol at an index. */
  word(at: number): string {
    return this.#at(at).peek();
  }

  isName(at: number): boolean {
    return this.#at(at).isAtName(0, false);
  }

  /** The index after the token, brackets or CASE that starts here. */
  after(at: number): number {
    return (this.#at(at).closer ?? this.#ends.get(at) ?? at) + 1;
  }

  /** The indexes in a range that no brackets or CASE enclose. */
  outermost([from, to]: Range): number[] {
    const indexes: number[] = [];
    for (let at = from; at < to; at = this.after(at)) indexes.push(at);
    return indexes;
  }

  /** The pieces between some indexes. */
  cut([from, to]: Range, separators: readonly number[]): Range[] {
    return [...separators, to].map((end, i) => [(separators[i - 1] ?? from - 1) + 1, end]);
  }

  /** The query, if the range is one in parentheses. */
  subquery([from, to]: Range): Query | undefined {
    return this.after(from) === to && this.#at(from).isAtSubquery ? this.#reader.subquery() : undefined;
  }

  /** The items, if the range is a list in parentheses. */
  items([start, to]: Range): Range[] | undefined {
    const from = this.word(start) === 'ROW' ? start + 1 : start;
    if (this.word(from) !== '(' || this.after(from) !== to || this.#at(from).isAtSubquery) return undefined;
    const inner: Range = [from + 1, to - 1];
    return this.cut(
      inner,
      this.outermost(inner).filter((at) => this.word(at) === ','),
    );
  }

  /** The `a.b.c` that starts here, and the index after it. */
  path(at: number): { readonly names: Name[]; readonly to: number } {
    const names = this.#at(at).path();
    return { names, to: this.#reader.at };
  }

  #at(at: number): Reader {
    this.#reader.at = at;
    return this.#reader;
  }
}
