import { BoundSql, type SqlSource } from '@tybatis/core';
import { isObject } from '../entity/rows.js';
import type { Table } from '../entity/table.js';
import { isRaw } from '../wrappers/arguments.js';
import { type Clauses, NO_CLAUSES } from '../wrappers/clauses.js';
import type { SqlWriter } from './sql-writer.js';
import { writerFor, writeWhere } from './where.js';

/** Whether its results are something else than the table's rows that match. */
function reshapes({ select, groupBy, having, last }: Clauses): boolean {
  return select.some(isRaw) || groupBy.length + having.length > 0 || last !== undefined;
}

function writeRows(out: SqlWriter, table: Table, columns: string): SqlWriter {
  const { select } = out.clauses;
  if (select.length === 0) out.text(`select ${columns}`);
  else out.list('select ', select, (column) => out.column(column));
  writeWhere(out.text(` from ${table.sql}`), table);
  return out;
}

/** Its text is made once, and shown as a script, so that nested selects of it are sent together. */
export function selectById(table: Table): SqlSource {
  const out = writerFor(table).text(`select ${table.selected} from ${table.sql}`);
  writeWhere(out, table, { ids: [null] });
  const { sql, values, parameterMappings } = out.finish();
  const { property, sql: column } = table.requireId();
  return {
    script: [`select ${table.selected} from ${table.sql} where ${column} = #{id}`],
    getBoundSql(parameter) {
      const bound = values.slice();
      bound[0] = isObject(parameter) && property in parameter ? parameter[property] : parameter;
      return new BoundSql(sql, bound, parameterMappings.slice(), parameter);
    },
  };
}

export function selectByIds(table: Table, ids: readonly unknown[], columns = table.selected): SqlWriter {
  const out = writerFor(table, NO_CLAUSES).text(`select ${columns} from ${table.sql}`);
  writeWhere(out, table, { ids });
  return out;
}

export function selectList(table: Table, clauses: Clauses): SqlWriter {
  return writeRows(writerFor(table, clauses), table, table.selected).rest();
}

/** A second row is enough to tell that there are too many. */
export function selectOne(table: Table, clauses: Clauses): SqlWriter {
  return selectList(table, clauses).text(clauses.last ? '' : ' limit 2');
}

/** Pages with no order may repeat and skip rows, so the id breaks ties, or else the columns that make the groups. */
export function selectPage(table: Table, clauses: Clauses): SqlWriter {
  const { id } = table;
  const { groupBy, orderBy, last, select } = clauses;
  const out = writeRows(writerFor(table, clauses), table, table.selected).rest();
  const opening = orderBy.length > 0 ? ', ' : ' order by ';
  if (groupBy.length > 0 && !last && !select.some(isRaw)) {
    const unordered = groupBy.filter((each) => !isRaw(each) && !orderBy.some(({ column }) => column === each));
    return out.list(opening, unordered, (column) => out.column(column));
  }
  if (!id || reshapes(clauses) || orderBy.some(({ column }) => out.fieldOf(column) === id)) return out;
  return out.text(opening + id.sql);
}

/** Selects `what` from the rows that `selectList` would give. */
export function selectOver(what: string, table: Table, clauses: Clauses): SqlWriter {
  if (!reshapes(clauses)) return writeRows(writerFor(table, { ...clauses, select: [] }), table, what);
  const out = writerFor(table, clauses).text(`select ${what} from (`);
  return writeRows(out, table, '1 as one')
    .rest(clauses.last ? clauses.orderBy : [])
    .text(') matched');
}
