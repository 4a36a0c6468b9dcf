import { codeTokens } from '@tybatis/sql';
import { isMissing, type Row } from '../entity/rows.js';
import type { Field, Table } from '../entity/table.js';
import { writerFor } from '../sql/where.js';
import type { Clauses } from '../wrappers/clauses.js';

/** The fields that a wrapper's `select` leaves out. SQL text is taken to read each one that it names. */
function unreadFields(table: Table, clauses: Clauses): Field[] {
  if (clauses.select.length === 0) return [];
  const names = writerFor(table, clauses);
  const read = new Set<Field | undefined>();
  for (const column of clauses.select) {
    if (typeof column === 'string') {
      read.add(names.fieldOf(column) ?? names.fieldOfName(column.slice(column.lastIndexOf('.') + 1)));
      continue;
    }
    const tokens = codeTokens(column.text, table.dialect.syntax).map(({ text }) => text);
    if (tokens.some((text, i) => text === '*' && [undefined, ','].includes(tokens[i + 1]))) return [];
    for (const text of tokens) read.add(names.fieldOfName(text) ?? table.fields.find((each) => each.property === text));
  }
  return table.fields.filter((field) => !read.has(field));
}

/** A row of nulls is still a row. A property that was not read is null, or an update would write its initial value. */
export function asEntities<Entity>(table: Table, clauses: Clauses, results: (Entity | null)[]): Entity[] {
  const unread = unreadFields(table, clauses).filter(({ initial }) => !isMissing(initial));
  if (unread.length === 0 && !results.includes(null)) return results as Entity[];
  return results.map((result) => {
    const entity = (result ?? new table.type()) as Row;
    for (const { property } of result ? unread : table.fields) entity[property] = null;
    return entity as Entity;
  });
}
