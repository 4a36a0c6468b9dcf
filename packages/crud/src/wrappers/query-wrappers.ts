import type { EntityClass } from '../entity/declarations.js';
import { AbstractWrapper } from './abstract-wrapper.js';
import { applying, checkColumns } from './arguments.js';
import { NO_CLAUSES } from './clauses.js';
import type { AnyRow, Columns } from './signatures.js';
import { change, clausesOf } from './wrapper-base.js';

abstract class SelectingWrapper<Row> extends AbstractWrapper<Row> {
  /** Reads only these columns. A later call replaces them. */
  select(...args: Columns<Row>): this {
    const given = applying('select', args);
    return given ? change(this, { select: checkColumns('select', given, clausesOf(this).isLambda) }) : this;
  }
}

/** Conditions on columns, by their names in SQL. */
export class QueryWrapper<_Entity = unknown> extends SelectingWrapper<AnyRow> {
  constructor() {
    super(NO_CLAUSES);
  }
}

/** Conditions on an entity's properties. In mapper XML it needs the class, unless the mapper is that entity's. */
export class LambdaQueryWrapper<Entity extends object> extends SelectingWrapper<Entity> {
  constructor(entity?: EntityClass<Entity>) {
    super({ ...NO_CLAUSES, isLambda: true, entity });
  }
}
