import type { Join, Query, Select, Source, Span, SqlStructure, TableReference, Token } from '@tybatis/sql';
import type { Table, TableColumn } from '../schema/live-schema.js';
import { castParts } from './cast-column.js';
import { bracketed, conjunctsOf, nameOf, pathOf, shapeOf, splitAt, type Tokens, unwrapped } from './token-lists.js';

/** What a proof may rely on. */
export interface Evidence {
  readonly structure: SqlStructure;
  /** Undefined for a view or the like. */
  readonly tables: ReadonlyMap<TableReference, Table | undefined>;
  /** Whether the placeholder at this position among the values may be given something other than text. */
  mayBeNumber(position: number): boolean;
}

/** A source in FROM. */
export interface Relation {
  readonly name: string | undefined;
  readonly table: Table | undefined;
  readonly query: Query | undefined;
  /** It is on the optional side of an outer join. */
  readonly isOptional: boolean;
}

export interface RelationColumn {
  readonly relation: Relation;
  readonly column: TableColumn;
}

/** A column equals a value, or another column, in every row in which its relation is present. */
interface Equality extends RelationColumn {
  readonly source: Relation | undefined;
}

const EXACT_CAST = /^(?:uuid|(?:big|small)?int|integer|int[248]|text|varchar|date|numeric)$/;
const NUMBER_COLUMN = /^(?:integer|decimal|numeric|real)\b/;

/** Finds the relations of a select that give it one row at most, by their unique keys. */
export class FixedRows {
  readonly relations: readonly Relation[];
  readonly #evidence: Evidence;
  readonly #equalities: Equality[] = [];
  readonly #fixed = new Set<Relation>();

  constructor({ from, where }: Select, evidence: Evidence) {
    this.#evidence = evidence;
    this.relations = from ? this.#read(from, false) : [];
    this.#noteCondition(where?.body, this.relations, this.relations);
    // Each round fixes one more relation, or the rest never will be.
    for (const _ of this.relations) for (const each of this.relations) if (this.#hasKey(each)) this.#fixed.add(each);
  }

  /** Whether all rows of the select that hold a row of this relation hold the same one. */
  isFixed(relation: Relation): boolean {
    return this.#fixed.has(relation);
  }

  /** The relations that a qualifier names, or all of them for none. */
  named(qualifier: Token | undefined, among = this.relations): readonly Relation[] {
    return qualifier ? among.filter(({ name }) => this.#means(qualifier, name)) : among;
  }

  /** The table's column that these tokens surely name. */
  find(tokens: Tokens, among = this.relations): RelationColumn | undefined {
    const [name, qualifier, schema] = pathOf(unwrapped(tokens))?.toReversed() ?? [];
    const relations = this.named(qualifier, among);
    if (!name || schema || relations.some(({ table }) => !table) || (qualifier && relations.length > 1))
      return undefined;
    // Several have the name only under USING, where it means that of the side which is never optional.
    for (const relation of relations) {
      const column = relation.table?.columns.find((each) => this.#means(name, each.name));
      if (column) return { relation, column };
    }
    return undefined;
  }

  #means(token: Token, name: string | undefined): boolean {
    const { syntax } = this.#evidence.structure;
    const fold = (text = ''): string => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
    if (syntax.name !== 'postgres') return fold(nameOf(token)) === fold(name);
    return (token.kind === 'word' ? fold(token.text) : nameOf(token)) === name;
  }

  #hasKey(relation: Relation): boolean {
    const known = this.#equalities.filter(
      (each) => each.relation === relation && (!each.source || this.isFixed(each.source)),
    );
    const keys = relation.table?.uniqueKeys ?? [];
    return keys.some((key) => key.every((name) => known.some(({ column }) => column.name === name)));
  }

  #read(source: Source, isOptional: boolean): Relation[] {
    if (source.kind === 'join' && source.type !== 'full') return this.#join(source, isOptional);
    if (source.kind === 'group' && !source.alias) return this.#read(source.source, isOptional);
    const { structure, tables } = this.#evidence;
    const label = source.kind === 'join' ? undefined : (source.alias ?? ('name' in source ? source.name : undefined));
    const name =
      label && (label.isQuoted || structure.syntax.name !== 'postgres' ? label.value : label.value.toLowerCase());
    // MariaDB finds a WITH query whatever the case of its name.
    const withNames = structure.statements
      .flatMap((each) => each.with?.queries ?? [])
      .map((each) => each.name.value.toLowerCase());
    const isTable =
      source.kind === 'table' && !source.renamesColumns && !withNames.includes(source.name.value.toLowerCase());
    const table = isTable ? tables.get(source) : undefined;
    return [{ name, table, query: source.kind === 'derived' ? source.query : undefined, isOptional }];
  }

  #join(join: Join, isOptional: boolean): Relation[] {
    const isInner = join.type === 'inner';
    const [first, second] = join.type === 'right' ? [join.right, join.left] : [join.left, join.right];
    const kept = this.#read(first, isOptional);
    const joined = this.#read(second, isOptional || !isInner);
    const all = [...kept, ...joined];
    // The ON of an outer join filters only its optional side.
    const filtered = isInner ? all : joined;
    this.#noteCondition(join.on?.body, all, filtered);
    const rest = this.#evidence.structure.tokensOf({ start: join.right.end, end: join.end });
    for (const name of shapeOf(rest) === 'using ( )' ? splitAt(bracketed(rest)[0] ?? [], ',') : []) {
      this.#noteColumns(this.find(name, kept), this.find(name, joined), filtered);
    }
    return all;
  }

  #noteCondition(condition: Span | undefined, visible: readonly Relation[], filtered: readonly Relation[]): void {
    const { structure } = this.#evidence;
    for (const conjunct of condition ? conjunctsOf(structure.tokensOf(condition), structure.syntax.name) : []) {
      const [a, b, more] = splitAt(conjunct, '=', '==');
      if (!a || !b || more) continue;
      const [left, right] = [this.find(a, visible), this.find(b, visible)];
      this.#noteColumns(left, right, filtered);
      const found = left ?? right;
      if (found && filtered.includes(found.relation) && this.#isExactValue(left ? b : a, found.column))
        this.#equalities.push({ ...found, source: undefined });
    }
  }

  /** Between two types or collations, values that a key tells apart may be equal. */
  #noteColumns(a: RelationColumn | undefined, b: RelationColumn | undefined, filtered: readonly Relation[]): void {
    if (!a || !b || a.column.comparison !== b.column.comparison) return;
    if (filtered.includes(a.relation)) this.#equalities.push({ ...a, source: b.relation });
    if (filtered.includes(b.relation)) this.#equalities.push({ ...b, source: a.relation });
  }

  /** Whether it is one value for the whole select, and is compared as the column's own values are. */
  #isExactValue(expression: Tokens, column: TableColumn): boolean {
    const { structure, mayBeNumber } = this.#evidence;
    const tokens = unwrapped(expression);
    const cast = structure.syntax.name === 'postgres' ? castParts(tokens) : undefined;
    if (cast) return EXACT_CAST.test(cast.target) && this.#isExactValue(cast.operand, column);
    if (/^(?:lower|upper|trim) \( \)$/.test(shapeOf(tokens))) return this.#isExactValue(tokens.slice(1), column);
    // MySQL compares text with a number as numbers, so that 'a' and 'b' both equal 0.
    const takesNumbers = structure.syntax.name !== 'mysql' || NUMBER_COLUMN.test(column.comparison);
    if (/^(?:(?:- )?\d+(?:\.\d+)?|true|false)$/.test(shapeOf(tokens))) return takesNumbers;
    const [only, other] = tokens;
    if (!only || other) return false;
    if (only.kind !== 'placeholder') return only.kind === 'string' && only.text[0] === "'";
    return takesNumbers || !column.isText || !mayBeNumber(structure.valueIndexAt(only.start));
  }
}
