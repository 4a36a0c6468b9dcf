import { isJoined, type SqlRunner, type StatementRef } from '@tybatis/core';
import { readSql } from '@tybatis/sql';
import type { Call, Parts, Rendered, Rewrite } from './call.js';
import { readCursor, writeCursor } from './cursor.js';
import { Keyset } from './keyset.js';
import { type ArgumentsWith, type ItemOf, type ListMethod, pagedCall } from './method-call.js';
import type { KeysetOptions, KeysetPage } from './page.js';
import { readRequest } from './request.js';
import { SelectColumns } from './select-columns.js';
import { readSort, sorted } from './sort.js';
import { assignsVariables, isName, nameOf, rowSelect, withClause } from './sql/shape.js';

const asDerivedTable: Rewrite = (rendered) => {
  const { sql, query } = rendered;
  const rows = { start: query.body.start, end: query.end };
  return sql.compose([...withClause(rendered), 'select * from (', rows, ') tybatis_page']);
};

/** The parts of a column's name; none for any other expression. */
function pathOf({ sql }: Rendered, parts: Parts): string[] {
  const { tokens } = readSql(sql.compose(parts).sql, sql.syntax);
  return tokens.every((token) => isName(token) || /^[.()]$/.test(token.text)) ? tokens.filter(isName).map(nameOf) : [];
}

/** A key that differs between a parent's rows would part them. */
async function checkParentKeys(call: Call, columns: SelectColumns, keys: Parts[]): Promise<void> {
  const column = call.resultMap.mappings.find(({ isId }) => isId)?.column;
  const id = column === undefined ? null : await columns.labelled(column.toLowerCase());
  const tables = [id ?? [], ...keys].map((parts) => pathOf(call.rendered as Rendered, parts).at(-2));
  if (!columns.foundNoRows && tables.some((table) => table === undefined || table !== tables[0]))
    call.refuse(
      "Over a joined result map, keyset keys must be columns of the table of the parent's <id>, qualified by it.",
    );
}

/** The page after a cursor, of what a mapper's method gives. Its own arguments come first, and then the options. */
export function selectKeyset<Method extends ListMethod>(
  method: Method,
  ...args: ArgumentsWith<Method, KeysetOptions>
): Promise<KeysetPage<ItemOf<Method>>>;
/** The page after a cursor, found by the values of its sort keys, so that depth costs nothing. */
export function selectKeyset<T = unknown>(
  runner: SqlRunner,
  statement: StatementRef,
  parameter: unknown,
  options: KeysetOptions,
): Promise<KeysetPage<T>>;
export async function selectKeyset(...args: unknown[]): Promise<KeysetPage<unknown>> {
  const [runner, statement, parameter, options] = pagedCall<KeysetOptions>(args);
  const { call: given, size } = readRequest(runner, statement, parameter, options);
  const sort = readSort(given, options);
  if (sort.length === 0) given.refuse('Keyset pagination needs a sort.');
  const scope = JSON.stringify([given.statement.id, sort]);
  const after = options.after ?? '';
  const from =
    after === ''
      ? undefined
      : (readCursor(scope, after, sort.length) ??
        given.refuse('The cursor is damaged, or was made for another statement or sort.'));

  const { rendered } = given;
  const selected = rendered ? (rowSelect(rendered)?.items ?? []) : [];
  if (rendered && selected.some((item) => assignsVariables(rendered.sql, item)))
    given.refuse('Keyset pagination would change the values of the user variables that this SQL assigns.');
  const joined = isJoined(given.resultMap);
  const own = given.rendered && rowSelect(given.rendered);
  const isDirect = own && (joined || !own.distinct);
  const base = isDirect ? given : !joined && given.rewritten(asDerivedTable);
  const unfit = (): never => given.refuse('Keyset pagination cannot add a condition on these keys to this SQL.');
  const call = sorted(base || unfit(), sort, false);
  const select = (call.rendered && rowSelect(call.rendered)) ?? unfit();
  const columns = new SelectColumns(call, call.rendered as Rendered, select);
  const keys = (await columns.order())?.map(({ expression }) => expression);
  if (joined && keys) await checkParentKeys(call, columns, keys);
  // A star's columns are not known while there is no row.
  if (columns.foundNoRows) return { items: [], next: null, size };
  if (keys?.length !== sort.length) return unfit();

  const keyset = new Keyset(
    call,
    select,
    sort.map(({ isDescending }, i) => ({ expression: keys[i] as Parts, isDescending })),
  );
  const to = await keyset.end(from, size, joined);
  const next = to ? writeCursor(scope, to) : null;
  if (next === after) call.refuse('A sort key does not equal its own value, as a single-precision FLOAT may not.');
  return { items: await keyset.between(from, to), next, size };
}
