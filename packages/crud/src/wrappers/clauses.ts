import type { RawSql } from '@tybatis/core';
import type { EntityClass } from '../entity/declarations.js';
import { refuse } from '../errors.js';

/** A property in a Lambda wrapper, a checked name in the others, or SQL that the program vouches for. */
export type Column = string | RawSql;

export interface SqlText {
  readonly kind: 'sql';
  readonly text: string;
  /** For its `{0}`, `{1}` and so on. */
  readonly values: readonly unknown[];
}

/** A string is always our own SQL. A caller's text is in one of the others. */
export type Part =
  | string
  | { readonly kind: 'column'; readonly column: Column }
  | { readonly kind: 'value'; readonly value: unknown; readonly column?: Column }
  | SqlText
  | { readonly kind: 'terms'; readonly terms: readonly Term[] };

export interface Condition {
  readonly parts: readonly Part[];
  /** Set if it plainly holds for every row, or for none. */
  readonly truth?: boolean;
}

export interface Term extends Condition {
  readonly joiner: 'and' | 'or';
}

export type Assignment = SqlText | { readonly kind: 'value'; readonly column: Column; readonly value: unknown };

/** What a wrapper says. It never changes, so a call keeps the one of its moment. */
export interface Clauses {
  readonly isLambda: boolean;
  readonly entity: EntityClass | undefined;
  readonly select: readonly Column[];
  readonly set: readonly Assignment[];
  readonly where: readonly Term[];
  /** Joins the next condition. */
  readonly joiner: Term['joiner'];
  readonly groupBy: readonly Column[];
  readonly having: readonly SqlText[];
  readonly orderBy: readonly { readonly column: Column; readonly isAsc: boolean }[];
  readonly last: SqlText | undefined;
  readonly meansAll: boolean;
  readonly rows: 'live' | 'deleted' | 'both';
}

export const NO_CLAUSES: Clauses = {
  isLambda: false,
  entity: undefined,
  select: [],
  set: [],
  where: [],
  joiner: 'and',
  groupBy: [],
  having: [],
  orderBy: [],
  last: undefined,
  meansAll: false,
  rows: 'live',
};

/** A wrapper that came out empty must not change every row. */
export function checkNotEveryRow(verb: string, { where, meansAll }: Clauses): void {
  if (!meansAll && truthOf(where) === true)
    refuse(`${verb} with these conditions would change every row. If that is meant, add all() to the wrapper.`);
}

/** Whether the terms plainly hold for every row, or for none. AND binds before OR, as in SQL. */
export function truthOf(terms: readonly Term[]): boolean | undefined {
  const alternatives: (boolean | undefined)[] = [];
  let all: boolean | undefined = true;
  for (const [i, { joiner, truth }] of terms.entries()) {
    if (i > 0 && joiner === 'or') {
      alternatives.push(all);
      all = true;
    }
    all = all === false || truth === false ? false : all && truth;
  }
  alternatives.push(all);
  return alternatives.includes(true) || (alternatives.includes(undefined) ? undefined : false);
}
