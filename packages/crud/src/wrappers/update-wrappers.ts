import type { RawSql } from '@tybatis/core';
import type { EntityClass, Property } from '../entity/declarations.js';
import { AbstractWrapper } from './abstract-wrapper.js';
import { applying, checkBindable, checkColumn, checkSql } from './arguments.js';
import { NO_CLAUSES } from './clauses.js';
import type { AnyRow, Sql } from './signatures.js';
import { change, clausesOf } from './wrapper-base.js';

type Setting<Row, Key extends keyof Row> =
  | [column: Key | RawSql, value: NoInfer<Exclude<Row[Key], undefined> | null>]
  | [condition: boolean, column: Key | RawSql, value: NoInfer<Row[Key] | null | undefined>];

abstract class SettingWrapper<Row> extends AbstractWrapper<Row> {
  /** Unlike an entity's property, it can set a column to null. */
  set<Key extends Property<Row>>(...args: Setting<Row, Key>): this {
    const given = applying('set', args, 2);
    if (!given) return this;
    const { set, isLambda } = clausesOf(this);
    const column = checkColumn('set', given[0], isLambda);
    return change(this, { set: [...set, { kind: 'value', column, value: checkBindable('set', given[1]) }] });
  }

  /** Assignments in SQL, with `{0}`, `{1}` for their values. */
  setSql(...args: Sql): this {
    const given = applying('setSql', args);
    return given ? change(this, { set: [...clausesOf(this).set, checkSql('setSql', given)] }) : this;
  }
}

/** Conditions and new values for columns, by their names in SQL. */
export class UpdateWrapper<_Entity = unknown> extends SettingWrapper<AnyRow> {
  constructor() {
    super(NO_CLAUSES);
  }
}

/** Conditions and new values for an entity's properties. In mapper XML it needs the class, unless the mapper is that entity's. */
export class LambdaUpdateWrapper<Entity extends object> extends SettingWrapper<Entity> {
  constructor(entity?: EntityClass<Entity>) {
    super({ ...NO_CLAUSES, isLambda: true, entity });
  }
}
