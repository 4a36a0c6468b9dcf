import type { Query } from '../structure/nodes.js';
import type { SqlStructure } from '../structure/sql-structure.js';
import { type ColumnScope, placeOf } from './column-scope.js';
import type { Range, TokenRanges } from './token-ranges.js';
import { anyOf, COMPARED, indirect, OTHER, UNKNOWN, type ValueUse } from './value-use.js';

type Scope = ColumnScope | undefined;
type ReadQuery = (query: Query, outputs: readonly ValueUse[], scope: Scope) => void;

const MAX_DEPTH = 200;
const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));
const SEPARATORS = words(', AND OR XOR WHERE ORDER BY AS');
const COMPARISONS = words('= == <> != <=> < > <= >= IS IN BETWEEN LIKE ILIKE RLIKE REGEXP GLOB');
const POSTGRES_COMPARISONS = words('~ ~* !~ !~* SIMILAR');
const CASE_WORDS = words('WHEN THEN ELSE');
const CONSTANTS =
  words(`NULL TRUE FALSE UNKNOWN DEFAULT CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER CURRENT_ROLE
  CURRENT_SCHEMA CURRENT_CATALOG SESSION_USER LOCALTIME LOCALTIMESTAMP UTC_DATE UTC_TIME UTC_TIMESTAMP`);

/** Follows the values in expressions to their columns. What it does not reach stays unknown. */
export class ExpressionUses {
  readonly uses: ValueUse[];
  readonly #structure: SqlStructure;
  readonly #ranges: TokenRanges;
  readonly #readQuery: ReadQuery;
  #depth = 0;

  constructor(structure: SqlStructure, ranges: TokenRanges, readQuery: ReadQuery) {
    this.uses = new Array(structure.placeholderCount).fill(UNKNOWN);
    this.#structure = structure;
    this.#ranges = ranges;
    this.#readQuery = readQuery;
  }

  /** Reads an expression whose result has this use, or a row with one use for each item. */
  read(range: Range, uses: readonly ValueUse[], scope: Scope): void {
    if (this.#depth >= MAX_DEPTH || !this.#holdsValues(range)) return;
    this.#depth++;
    const query = this.#ranges.subquery(range);
    const items = this.#ranges.items(range);
    if (query) this.#readQuery(query, uses, scope);
    else if (items?.length === 1) this.read(items[0] as Range, uses, scope);
    else if (items) {
      const fallback = anyOf(uses);
      for (const [i, item] of items.entries())
        this.read(item, [items.length === uses.length ? (uses[i] as ValueUse) : fallback], scope);
    } else this.#scalar(range, uses.length === 1 ? (uses[0] as ValueUse) : anyOf(uses), scope);
    this.#depth--;
  }

  #valueIndex(at: number): number {
    return this.#structure.valueIndexAt(this.#structure.tokens[at]?.start ?? Number.POSITIVE_INFINITY);
  }

  #holdsValues([from, to]: Range): boolean {
    return this.#valueIndex(from) < this.#valueIndex(to);
  }

  #scalar(range: Range, use: ValueUse, scope: Scope): void {
    const ranges = this.#ranges;
    const [from, to] = range;
    const outermost = ranges.outermost(range);
    if (to - from === 1) {
      this.uses[this.#valueIndex(from)] = use;
      return;
    }
    // A variable carries its value to places that this expression does not show.
    if (outermost.some((at) => ranges.word(at) === ':=')) return;
    const separators = this.#separators(outermost);
    const [comparison, ...more] = outermost.filter((at) => at > from && this.#isComparison(at));
    if (separators.length > 0)
      for (const part of ranges.cut(range, separators)) this.read(part, [indirect(use)], scope);
    else if (ranges.word(from) === 'NOT') this.read([from + 1, to], [indirect(use)], scope);
    else if (comparison !== undefined) {
      if (more.length === 0) this.#comparison(range, comparison, scope);
    } else if (outermost.length > 1) {
      for (const at of outermost)
        this.read([at, ranges.after(at)], [ranges.word(at - 1) === 'EXISTS' ? OTHER : indirect(use)], scope);
    } else if (ranges.word(from) === 'CASE') this.#case([from + 1, to - 1], use, scope);
    else this.read([from + 1, to - 1], [indirect(use)], scope);
  }

  #separators(outermost: readonly number[]): number[] {
    let isInBetween = false;
    return outermost.filter((at) => {
      const word = this.#ranges.word(at);
      const endsBetween = isInBetween && word === 'AND';
      if (word === 'BETWEEN' || endsBetween) isInBetween = !endsBetween;
      return !endsBetween && (SEPARATORS.has(word) || (word === '&&' && this.#structure.syntax.name === 'mysql'));
    });
  }

  #isComparison(at: number): boolean {
    const word = this.#ranges.word(at);
    // `position(? in name)` compares nothing.
    if (word === 'IN') return this.#ranges.word(at + 1) === '(';
    return COMPARISONS.has(word) || (this.#structure.syntax.name === 'postgres' && POSTGRES_COMPARISONS.has(word));
  }

  #comparison([from, to]: Range, at: number, scope: Scope): void {
    const ranges = this.#ranges;
    const operator = ranges.word(at);
    const left: Range = [from, ranges.word(at - 1) === 'NOT' ? at - 1 : at];
    let start = at + 1;
    if (operator === 'IS' || operator === 'SIMILAR' || operator === 'BETWEEN')
      while (/^(?:NOT|DISTINCT|FROM|TO|SYMMETRIC)$/.test(ranges.word(start))) start++;
    const right: Range = [start, to];
    const cutAt = (word: string): Range[] =>
      ranges.cut(
        right,
        ranges.outermost(right).filter((i) => ranges.word(i) === word),
      );

    if (operator === 'IS' && CONSTANTS.has(ranges.word(start))) {
      if (start + 1 === to) this.read(left, [OTHER], scope);
    } else if (operator === 'IN') {
      if (ranges.after(start) === to) this.#compare(left, ranges.items(right) ?? [right], scope);
    } else if (operator === 'BETWEEN') this.#compare(left, cutAt('AND'), scope);
    else {
      const [pattern = right, escapeCharacter] = cutAt('ESCAPE');
      this.#compare(left, [pattern], scope);
      if (escapeCharacter) this.read(escapeCharacter, [OTHER], scope);
    }
  }

  #compare(left: Range, others: readonly Range[], scope: Scope): void {
    const columns = this.#columns(left, scope);
    for (const other of others) this.read(other, columns, scope);
    const [only, second] = others;
    if (this.#holdsValues(left)) this.read(left, only && !second ? this.#columns(only, scope) : [COMPARED], scope);
  }

  #case(range: Range, use: ValueUse, scope: Scope): void {
    const ranges = this.#ranges;
    const keywords = ranges.outermost(range).filter((at) => CASE_WORDS.has(ranges.word(at)));
    const [subject = range, ...parts] = ranges.cut(range, keywords);
    const isTest = ([from]: Range): boolean => ranges.word(from - 1) === 'WHEN';
    const hasSubject = subject[0] < subject[1];
    if (hasSubject) this.#compare(subject, parts.filter(isTest), scope);
    for (const part of parts) {
      if (!isTest(part)) this.read(part, [use], scope);
      else if (!hasSubject) this.read(part, [OTHER], scope);
    }
  }

  /** The use of what is compared with this operand, or with each item of this row. */
  #columns(range: Range, scope: Scope): ValueUse[] {
    return (this.#ranges.items(range) ?? [range]).map((item) => this.#column(item, scope, 0));
  }

  /** A column, or a function of one column and no other name, such as `lower(name)`. */
  #column([from, to]: Range, scope: Scope, depth: number): ValueUse {
    const ranges = this.#ranges;
    const { syntax } = this.#structure;
    const word = ranges.word(from);
    const isConstant = CONSTANTS.has(word) || (word === 'USER' && syntax.name === 'postgres');
    if (from >= to || depth > MAX_DEPTH || !ranges.isName(from) || isConstant) return COMPARED;
    const path = ranges.path(from);
    if (path.to === to) {
      const place = placeOf(path.names, scope, syntax);
      return { role: 'compared', ...place, isDirect: place.column !== undefined };
    }
    const [first] = ranges.items([path.to, to]) ?? [];
    if (!first) return COMPARED;
    for (let at = first[1]; at < to; at++) if (ranges.isName(at)) return COMPARED;
    return indirect(this.#column(first, scope, depth + 1));
  }
}
