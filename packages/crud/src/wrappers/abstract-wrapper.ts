import type { RawSql } from '@tybatis/core';
import type { Property } from '../entity/declarations.js';
import { refuse } from '../errors.js';
import { applying, checkColumn, checkSql } from './arguments.js';
import { ClauseWrapper } from './clause-wrapper.js';
import { type Condition, truthOf } from './clauses.js';
import { comparison, type MakeCondition, membership, nullTest, pattern, range, subquery } from './conditions.js';
import type { Comparison, List, Maybe, Name, Pattern, Range, Sql } from './signatures.js';
import { change, clausesOf } from './wrapper-base.js';

/** The conditions that all wrappers have. With `false` before its arguments, a method does nothing. */
export abstract class AbstractWrapper<Row> extends ClauseWrapper<Row> {
  /** Never set: it keeps one entity's wrapper from another's mapper. */
  declare protected readonly rowType?: (row: Row) => Row;

  eq<Key extends Property<Row>>(...args: Comparison<Row, Key>): this {
    return this.#on('eq', comparison(' = '), args, 2);
  }

  ne<Key extends Property<Row>>(...args: Comparison<Row, Key>): this {
    return this.#on('ne', comparison(' <> '), args, 2);
  }

  gt<Key extends Property<Row>>(...args: Comparison<Row, Key>): this {
    return this.#on('gt', comparison(' > '), args, 2);
  }

  ge<Key extends Property<Row>>(...args: Comparison<Row, Key>): this {
    return this.#on('ge', comparison(' >= '), args, 2);
  }

  lt<Key extends Property<Row>>(...args: Comparison<Row, Key>): this {
    return this.#on('lt', comparison(' < '), args, 2);
  }

  le<Key extends Property<Row>>(...args: Comparison<Row, Key>): this {
    return this.#on('le', comparison(' <= '), args, 2);
  }

  between<Key extends Property<Row>>(...args: Range<Row, Key>): this {
    return this.#on('between', range(' between '), args, 3);
  }

  notBetween<Key extends Property<Row>>(...args: Range<Row, Key>): this {
    return this.#on('notBetween', range(' not between '), args, 3);
  }

  /** Holds the text. `%` and `_` in it are no wildcards. */
  like(...args: Pattern<Row>): this {
    return this.#on('like', pattern('%', '%', false), args, 2);
  }

  notLike(...args: Pattern<Row>): this {
    return this.#on('notLike', pattern('%', '%', true), args, 2);
  }

  /** Ends with the text. */
  likeLeft(...args: Pattern<Row>): this {
    return this.#on('likeLeft', pattern('%', '', false), args, 2);
  }

  notLikeLeft(...args: Pattern<Row>): this {
    return this.#on('notLikeLeft', pattern('%', '', true), args, 2);
  }

  /** Starts with the text. */
  likeRight(...args: Pattern<Row>): this {
    return this.#on('likeRight', pattern('', '%', false), args, 2);
  }

  notLikeRight(...args: Pattern<Row>): this {
    return this.#on('notLikeRight', pattern('', '%', true), args, 2);
  }

  /** With no values, it matches no row. */
  in<Key extends Property<Row>>(...args: List<Row, Key>): this {
    return this.#on('in', membership(false), args);
  }

  /** With no values, it matches every row. */
  notIn<Key extends Property<Row>>(...args: List<Row, Key>): this {
    return this.#on('notIn', membership(true), args);
  }

  isNull(...args: Maybe<[column: Name<Row>]>): this {
    return this.#on('isNull', nullTest(' is null'), args, 1);
  }

  isNotNull(...args: Maybe<[column: Name<Row>]>): this {
    return this.#on('isNotNull', nullTest(' is not null'), args, 1);
  }

  inSql(...args: Maybe<[column: Name<Row>, select: RawSql, ...values: unknown[]]>): this {
    return this.#on('inSql', subquery(' in ('), args);
  }

  notInSql(...args: Maybe<[column: Name<Row>, select: RawSql, ...values: unknown[]]>): this {
    return this.#on('notInSql', subquery(' not in ('), args);
  }

  exists(...args: Sql): this {
    return this.#sql('exists', 'exists (', args);
  }

  notExists(...args: Sql): this {
    return this.#sql('notExists', 'not exists (', args);
  }

  /** A condition in SQL, with `{0}`, `{1}` for its values. */
  apply(...args: Sql): this {
    return this.#sql('apply', '(', args);
  }

  /** The conditions that the callback adds, in parentheses. */
  and(...args: Maybe<[group: (wrapper: this) => unknown]>): this {
    return this.#group('and', args);
  }

  /** Joins the next condition by OR, or with a callback those that it adds. AND binds tighter, as in SQL. */
  or(...args: Maybe<[group?: (wrapper: this) => unknown]>): this {
    const given = applying('or', args, 1);
    if (given?.length === 0) return change(this, { joiner: 'or' });
    return this.#group('or', args);
  }

  not(...args: Maybe<[group: (wrapper: this) => unknown]>): this {
    return this.#group('not', args);
  }

  nested(...args: Maybe<[group: (wrapper: this) => unknown]>): this {
    return this.#group('nested', args);
  }

  #on(method: string, make: MakeCondition, args: readonly unknown[], most?: number): this {
    const given = applying(method, args, most);
    if (!given) return this;
    return this.#add(make(method, checkColumn(method, given[0], clausesOf(this).isLambda), given.slice(1)));
  }

  #sql(method: string, opening: string, args: readonly unknown[]): this {
    const given = applying(method, args);
    return given ? this.#add({ parts: [opening, checkSql(method, given), ')'] }) : this;
  }

  /** The callback gets this very wrapper, with its conditions set aside, so a subclass's methods work there too. */
  #group(method: string, args: readonly unknown[]): this {
    const given = applying(method, args, 1);
    if (!given) return this;
    const [addTerms] = given;
    if (typeof addTerms !== 'function') refuse(`${method}() takes a function that adds conditions.`);
    const outer = clausesOf(this);
    change(this, { where: [], joiner: 'and' });
    let terms = outer.where;
    try {
      const result: unknown = addTerms(this);
      if (result instanceof Promise || (result instanceof AbstractWrapper && result !== this))
        refuse(`The function of ${method}() must add its conditions at once, to the wrapper that it is given.`);
      terms = clausesOf(this).where;
    } finally {
      change(this, { where: outer.where, joiner: outer.joiner });
    }
    if (terms.length === 0) return this;
    const truth = truthOf(terms);
    const isNegated = method === 'not';
    if (method === 'or') change(this, { joiner: 'or' });
    return this.#add({
      parts: [isNegated ? 'not (' : '(', { kind: 'terms', terms }, ')'],
      truth: isNegated && truth !== undefined ? !truth : truth,
    });
  }

  #add({ parts, truth }: Condition): this {
    const { where, joiner } = clausesOf(this);
    return change(this, { where: [...where, { parts, truth, joiner }], joiner: 'and' });
  }
}
