/** Offsets in the SQL. A node's span starts and ends at code, never at a comment or whitespace. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Name extends Span {
  /** Without its quotes. */
  readonly value: string;
  readonly isQuoted: boolean;
}

/** A clause with its keyword. */
export interface Clause extends Span {
  /** The same without its keyword. */
  readonly body: Span;
}

/** A clause whose body is a list. */
export interface ListClause extends Clause {
  readonly items: readonly Span[];
}

export interface TableReference extends Span {
  readonly kind: 'table';
  /** The schema or database, if it is named. */
  readonly qualifiers: readonly Name[];
  readonly name: Name;
  readonly alias: Name | undefined;
  /** Its alias renames its columns too, as in `t (a, b)`. */
  readonly renamesColumns: boolean;
  /** The statement may write it. */
  readonly isTarget: boolean;
  /** It stands for a whole query, as in `TABLE t` and SQLite's `x IN t`, so it can have no alias or condition. */
  readonly isBare: boolean;
}

/** A source that is no table: a subquery, a WITH query's name, or MySQL's DUAL. */
export interface DerivedTable extends Span {
  readonly kind: 'derived';
  readonly query: Query | undefined;
  /** What its columns are qualified by. */
  readonly alias: Name | undefined;
}

export interface TableFunction extends Span {
  readonly kind: 'function';
  readonly name: Name;
  readonly alias: Name | undefined;
}

export interface Join extends Span {
  readonly kind: 'join';
  /** A comma and a CROSS JOIN are inner joins with no condition. */
  readonly type: 'inner' | 'left' | 'right' | 'full';
  readonly left: Source;
  readonly right: Source;
  /** Undefined with USING, NATURAL, or no condition. */
  readonly on: Clause | undefined;
}

/** Sources in parentheses. An alias hides their own names. */
export interface SourceGroup extends Span {
  readonly kind: 'group';
  readonly source: Source;
  readonly alias: Name | undefined;
}

/** What FROM holds. Joins lean left, and a chain of them may be long: walk it with a loop. */
export type Source = TableReference | DerivedTable | TableFunction | Join | SourceGroup;

export interface SelectItem extends Span {
  readonly expression: Span;
  readonly alias: Name | undefined;
  /** The parts of `t.name`, or the qualifiers of a star; undefined for any other expression. */
  readonly path: readonly Name[] | undefined;
  readonly isStar: boolean;
}

/** Where a condition stands, or would stand. */
export interface Filtered {
  readonly where: Clause | undefined;
  /** The offset at which a missing WHERE belongs. */
  readonly whereAt: number;
}

export interface Select extends Span, Filtered {
  readonly kind: 'select';
  /** With DISTINCT ON's list. */
  readonly distinct: Span | undefined;
  readonly items: readonly SelectItem[];
  readonly from: Source | undefined;
  readonly groupBy: ListClause | undefined;
  readonly having: Clause | undefined;
  readonly window: Clause | undefined;
}

export interface Values extends Span {
  readonly kind: 'values';
  /** Each with its parentheses. */
  readonly rows: readonly (Span & { readonly items: readonly Span[] })[];
}

export interface With extends Span {
  readonly isRecursive: boolean;
  readonly queries: readonly { readonly name: Name; readonly body: Query | Write }[];
}

export interface Query extends Span {
  readonly kind: 'query';
  readonly with: With | undefined;
  /** Several, where UNION, INTERSECT or EXCEPT joins them. A term that is a query stands in parentheses. */
  readonly terms: readonly (Select | Values | Query | TableReference)[];
  /** The terms, with their parentheses. */
  readonly body: Span;
  readonly orderBy: ListClause | undefined;
  /** LIMIT, OFFSET and FETCH together. */
  readonly limit: Span | undefined;
  /** FOR UPDATE and the like. */
  readonly locking: Span | undefined;
}

export interface Assignment extends Span {
  /** Every name left of the `=`: columns, and their qualifiers. */
  readonly names: readonly Name[];
  readonly target: Span;
  readonly value: Span;
}

/** ON CONFLICT … DO UPDATE, or ON DUPLICATE KEY UPDATE, which can have no WHERE. */
export interface Upsert extends Filtered {
  readonly allowsWhere: boolean;
  readonly assignments: readonly Assignment[];
}

interface WriteBase extends Span {
  readonly with: With | undefined;
  readonly returning: Clause | undefined;
}

export interface Insert extends WriteBase {
  readonly kind: 'insert';
  readonly table: TableReference;
  /** With its parentheses. */
  readonly columns: (Span & { readonly names: readonly Name[] }) | undefined;
  /** One of these three gives the rows. VALUES is a query too. */
  readonly query: Query | undefined;
  readonly assignments: readonly Assignment[] | undefined;
  readonly defaultValues: Span | undefined;
  readonly upserts: readonly Upsert[];
  /** It deletes the rows that it conflicts with. */
  readonly replaces: boolean;
}

export interface Update extends WriteBase, Filtered {
  readonly kind: 'update';
  /** What it writes, then what it only reads. */
  readonly sources: readonly Source[];
  readonly assignments: readonly Assignment[];
  readonly replaces: boolean;
}

export interface Delete extends WriteBase, Filtered {
  readonly kind: 'delete';
  readonly sources: readonly Source[];
  /** In MySQL's multi-table form, the names or aliases of the sources that it deletes from. */
  readonly targets: readonly Name[];
}

/** Of MERGE and TRUNCATE, only the tables are read. */
export interface OtherWrite extends WriteBase {
  readonly kind: 'merge' | 'truncate';
}

export type Write = Insert | Update | Delete | OtherWrite;
