import type { BoundSql } from '@tybatis/core';
import { isMissing, type Row } from '../entity/rows.js';
import type { Table } from '../entity/table.js';
import { refuse } from '../errors.js';
import { type Clauses, NO_CLAUSES } from '../wrappers/clauses.js';
import { SqlWriter } from './sql-writer.js';

/** Which rows a statement is for: those of some ids, or else those of its wrapper. */
export interface Target {
  readonly ids?: readonly unknown[];
  /** An entity, whose version the rows must have if it carries one. */
  readonly row?: Row;
}

export function writerFor(table: Table, clauses: Clauses = NO_CLAUSES): SqlWriter {
  const { entity } = clauses;
  if (entity && entity !== table.type && !(table.type.prototype instanceof entity))
    refuse(`A wrapper of ${entity.name} was given to a mapper of ${table.type.name}.`);
  return new SqlWriter(table.dialect, table, clauses);
}

/** Writes the caller's conditions, and then our own. Gives the number of our own. */
export function writeWhere(out: SqlWriter, table: Table, { ids, row }: Target = {}): number {
  const { where, rows } = out.clauses;
  const { logic, version } = table;
  let implicit = 0;
  const next = (): SqlWriter => out.text(implicit++ === 0 && !ids && where.length === 0 ? ' where ' : ' and ');

  if (ids) {
    const id = table.requireId();
    if (ids.length === 1) out.text(` where ${id.sql} = `).value(ids[0], id);
    else if (ids.length === 0) out.text(' where 1 = 0');
    else out.list(` where ${id.sql} in (`, ids, (each) => out.value(each, id)).text(')');
  } else out.conditions(' where ');

  if (version && !isMissing(row?.[version.property]))
    next().text(`${version.sql} = `).value(row?.[version.property], version);
  if (!logic && rows === 'deleted')
    refuse(`${table.type.name} has no @TableLogic, so none of its rows count as deleted.`);
  if (logic && rows !== 'both') {
    next().text(logic.field.sql);
    if (logic.live === null) out.text(rows === 'live' ? ' is null' : ' is not null');
    else out.text(rows === 'live' ? ' = ' : ' <> ').value(logic.live, logic.field);
  }
  return implicit;
}

/** Ends an UPDATE or a DELETE. */
export function finishWrite(out: SqlWriter, table: Table, target: Target, parameter: unknown): BoundSql {
  const implicitConditions = writeWhere(out, table, target);
  return Object.assign(out.rest().finish(parameter), { implicitConditions });
}
