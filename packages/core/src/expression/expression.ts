import type { Traced } from './traced.js';

/** Resolves an expression's root names, and gives null for those it does not know. */
export interface Scope {
  lookup(name: string): unknown;
  /** The name's value with its trace, if it is bound to one of the mapper's own. */
  traceOf?(name: string): Traced | undefined;
}

export interface ExpressionOptions {
  /** A blank string equals no number and no boolean. */
  readonly strictEquality: boolean;
  /** The user's classes for `@Class@member`, by full or simple name. */
  readonly statics: ReadonlyMap<string, object>;
}

export type Expression = (scope: Scope) => unknown;
