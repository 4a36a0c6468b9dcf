import { refuse } from '../errors.js';
import { applying, checkColumns, checkSql } from './arguments.js';
import type { Columns, Maybe, Name, Sql } from './signatures.js';
import { change, clausesOf, WrapperBase } from './wrapper-base.js';

/** What all wrappers say beside their conditions. */
export abstract class ClauseWrapper<Row> extends WrapperBase {
  groupBy(...args: Columns<Row>): this {
    const { groupBy, isLambda } = clausesOf(this);
    return change(this, {
      groupBy: [...groupBy, ...checkColumns('groupBy', applying('groupBy', args) ?? [], isLambda)],
    });
  }

  having(...args: Sql): this {
    const given = applying('having', args);
    return given ? change(this, { having: [...clausesOf(this).having, checkSql('having', given)] }) : this;
  }

  orderByAsc(...args: Columns<Row>): this {
    return this.#order('orderByAsc', true, applying('orderByAsc', args));
  }

  orderByDesc(...args: Columns<Row>): this {
    return this.#order('orderByDesc', false, applying('orderByDesc', args));
  }

  orderBy(condition: boolean, isAsc: boolean, ...columns: (Name<Row> | readonly Name<Row>[])[]): this {
    if (typeof condition !== 'boolean' || typeof isAsc !== 'boolean')
      refuse('orderBy() takes a condition, whether to ascend, and columns. orderByAsc() takes columns alone.');
    return this.#order('orderBy', isAsc, condition ? columns : undefined);
  }

  /** SQL for the statement's very end, such as `for update`. A later one replaces it. */
  last(...args: Sql): this {
    const given = applying('last', args);
    return given ? change(this, { last: checkSql('last', given) }) : this;
  }

  /** Lets an update or a delete change every row. */
  all(...args: Maybe<[]>): this {
    return applying('all', args, 0) ? change(this, { meansAll: true }) : this;
  }

  /** Matches logically deleted rows too. */
  includeDeleted(...args: Maybe<[]>): this {
    return applying('includeDeleted', args, 0) ? change(this, { rows: 'both' }) : this;
  }

  /** Matches logically deleted rows alone. */
  onlyDeleted(...args: Maybe<[]>): this {
    return applying('onlyDeleted', args, 0) ? change(this, { rows: 'deleted' }) : this;
  }

  #order(method: string, isAsc: boolean, columns: readonly unknown[] | undefined): this {
    const { orderBy, isLambda } = clausesOf(this);
    const added = checkColumns(method, columns ?? [], isLambda).map((column) => ({ column, isAsc }));
    return change(this, { orderBy: [...orderBy, ...added] });
  }
}
