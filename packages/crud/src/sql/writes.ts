import type { BoundSql } from '@tybatis/core';
import { fillsFor, isMissing, type Row } from '../entity/rows.js';
import type { Field, Table } from '../entity/table.js';
import { refuse } from '../errors.js';
import { isRaw } from '../wrappers/arguments.js';
import { type Clauses, checkNotEveryRow } from '../wrappers/clauses.js';
import { assignedNames } from './sql-text.js';
import type { SqlWriter } from './sql-writer.js';
import { finishWrite, type Target, writerFor } from './where.js';

/** What an insert writes for a field. Undefined leaves it to the column's default. */
export function insertedValue({ logic }: Table, field: Field, row: Row): unknown {
  if (field.declared.readOnly) return undefined;
  return row[field.property] ?? (field === logic?.field ? logic.live : undefined) ?? undefined;
}

export function insert(table: Table, rows: readonly Row[]): SqlWriter {
  const given = table.fields.filter((field) => rows.some((row) => insertedValue(table, field, row) !== undefined));
  if (given.length === 0 && !table.id) refuse(`The ${table.type.name} has no value to insert.`);
  const fields = given.length > 0 ? given : [table.requireId()];
  // Where there is no DEFAULT, a statement's rows have the same columns, and a key that is null is generated.
  const absent = table.dialect.lacksDefaultValues ? 'null' : 'default';
  const out = writerFor(table).text(`insert into ${table.sql} (${fields.map(({ sql }) => sql).join(', ')})`);
  return out.list(' values ', rows, (row) =>
    out
      .list('(', fields, (field) => {
        const value = insertedValue(table, field, row);
        return value === undefined ? out.text(absent) : out.value(value, field);
      })
      .text(')'),
  );
}

/** The fields that an entity's own values go to in an update. */
export function updatedFields({ fields, id, version, logic }: Table, row: Row): Field[] {
  const isKept = (field: Field): boolean => field === id || field === version || field === logic?.field;
  return fields.filter((field) => !isKept(field) && !field.declared.readOnly && !isMissing(row[field.property]));
}

/** The fields that a wrapper sets. Its word stands against the entity's, a fill's and the version's. */
export function fieldsSetBy(table: Table, clauses: Clauses): Set<Field | undefined> {
  const names = writerFor(table, clauses);
  const inText = (text: string): (Field | undefined)[] =>
    assignedNames(text, table.dialect.syntax).map((name) => names.fieldOfName(name));
  return new Set(
    clauses.set.flatMap((each) =>
      each.kind === 'sql'
        ? inText(each.text)
        : isRaw(each.column)
          ? inText(each.column.text)
          : names.fieldOf(each.column),
    ),
  );
}

function checkReach(verb: string, clauses: Clauses, { ids }: Target): void {
  if (clauses.groupBy.length + clauses.having.length > 0) refuse(`${verb} cannot have groupBy() or having().`);
  if (!ids) checkNotEveryRow(verb, clauses);
}

/** `first` writes an assignment of our own. */
function writeUpdate(table: Table, clauses: Clauses, values: Row, first?: (out: SqlWriter) => unknown): SqlWriter {
  const out = writerFor(table, clauses).text(`update ${table.sql}`);
  const taken = fieldsSetBy(table, clauses);
  const { version } = table;
  // Of two values for one column the later stands, as it does on the databases that allow both.
  const own = clauses.set.filter(
    (each, i) =>
      each.kind === 'sql' ||
      !clauses.set.some((later, j) => j > i && later.kind === 'value' && later.column === each.column),
  );
  const assignments = [
    ...(first ? [() => first(out)] : []),
    ...own.map((each) => () => out.assignment(each)),
    ...updatedFields(table, values)
      .filter((field) => !taken.has(field))
      .map((field) => () => out.text(`${field.sql} = `).value(values[field.property], field)),
    ...(version && !taken.has(version) ? [() => out.text(`${version.sql} = coalesce(${version.sql}, 0) + 1`)] : []),
  ];
  if (assignments.length === 0)
    refuse('The update has nothing to set. To set a column to null, use an update wrapper.');
  return out.list(' set ', assignments, (write) => write());
}

const asText = (mark: unknown): string => String(typeof mark === 'boolean' ? Number(mark) : mark);

/** An entity's own deleted mark is written only where the wrapper reaches deleted rows, as it does to restore them. */
function markOf(table: Table, clauses: Clauses, row: Row): ((out: SqlWriter) => unknown) | undefined {
  const { logic, type } = table;
  const mark = logic && row[logic.field.property];
  if (!logic || isMissing(mark) || fieldsSetBy(table, clauses).has(logic.field)) return undefined;
  if (clauses.rows !== 'live') return (out) => out.text(`${logic.field.sql} = `).value(mark, logic.field);
  if (logic.live !== null && asText(mark) !== asText(logic.deleted)) return undefined;
  return refuse(
    `The ${type.name} is marked as deleted. Delete it with deleteById(), or reach it with includeDeleted().`,
  );
}

export function update(table: Table, clauses: Clauses, target: Target, parameter: unknown): BoundSql {
  checkReach('An update', clauses, target);
  const row = target.row ?? {};
  return finishWrite(writeUpdate(table, clauses, row, markOf(table, clauses, row)), table, target, parameter);
}

export function purge(table: Table, clauses: Clauses, target: Target, parameter: unknown): BoundSql {
  checkReach('A delete', clauses, target);
  if (clauses.set.length > 0) refuse('A delete cannot have set() or setSql().');
  return finishWrite(writerFor(table, clauses).text(`delete from ${table.sql}`), table, target, parameter);
}

/** A DELETE or, for an entity with `@TableLogic`, the UPDATE that stands for one. */
export function remove(table: Table, clauses: Clauses, target: Target, parameter: unknown): BoundSql {
  const { logic } = table;
  if (!logic) return purge(table, clauses, target, parameter);
  checkReach('A delete', clauses, target);
  if (clauses.set.length > 0 || clauses.rows !== 'live')
    refuse('A logical delete is of live rows, and sets nothing else. To remove deleted rows, use purge().');
  const mark: unknown = typeof logic.deleted === 'function' ? logic.deleted() : logic.deleted;
  if (isMissing(mark)) refuse("The function of @TableLogic's delval gave no value.");
  const out = writeUpdate(table, clauses, fillsFor(table, 'UPDATE', {}), (out) => {
    out.text(`${logic.field.sql} = `);
    return isRaw(mark) ? out.column(mark) : out.value(mark, logic.field);
  });
  return finishWrite(out, table, target, parameter);
}
