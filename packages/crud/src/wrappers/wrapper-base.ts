import type { RawSql } from '@tybatis/core';
import { refuse } from '../errors.js';
import { type Segment, segmentOf } from '../sql/segments.js';
import { type Clauses, NO_CLAUSES } from './clauses.js';

/** For this package's other files. A subclass of the user's cannot reach the clauses, or clash with their names. */
export let clausesOf: (wrapper: unknown) => Clauses;
export let change: <Self extends WrapperBase>(wrapper: Self, changes: Partial<Clauses>) => Self;

/** Holds a wrapper's clauses, and shows them to mapper XML. */
export class WrapperBase {
  #clauses: Clauses;

  static {
    clausesOf = (wrapper) => {
      if (wrapper === undefined || wrapper === null) return NO_CLAUSES;
      if (typeof wrapper === 'object' && #clauses in wrapper) return wrapper.#clauses;
      return refuse('Conditions go in a wrapper, such as a LambdaQueryWrapper.');
    };
    change = (wrapper, changes) => {
      wrapper.#clauses = { ...wrapper.#clauses, ...changes };
      return wrapper;
    };
  }

  constructor(clauses: Clauses) {
    this.#clauses = clauses;
  }

  /** For `${}`: WHERE and the conditions, if there are any, and the clauses that follow them. */
  get customSqlSegment(): RawSql {
    return segmentOf('customSqlSegment', this.#clauses);
  }

  /** For `${}`: the same, without the word WHERE. */
  get sqlSegment(): RawSql {
    return segmentOf('sqlSegment', this.#clauses);
  }

  /** For `${}`: the columns of `select`. */
  get sqlSelect(): RawSql | null {
    return this.#unlessEmpty('sqlSelect');
  }

  /** For `${}`: the assignments of `set` and `setSql`. */
  get sqlSet(): RawSql | null {
    return this.#unlessEmpty('sqlSet');
  }

  get emptyOfWhere(): boolean {
    return this.#clauses.where.length === 0;
  }

  get nonEmptyOfWhere(): boolean {
    return this.#clauses.where.length > 0;
  }

  /** So that `${ew.…}` works where the wrapper is a statement's only parameter. */
  get ew(): this {
    return this;
  }

  #unlessEmpty(name: Segment): RawSql | null {
    const segment = segmentOf(name, this.#clauses);
    return segment.text === '' ? null : segment;
  }
}
