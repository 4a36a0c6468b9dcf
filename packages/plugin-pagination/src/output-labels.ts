import type { Join, Select, Source } from '@tybatis/sql';
import type { Call, Parts, Rendered, ResultMap } from './call.js';
import { type Cells, keyLabel, keysMap, LABELS_MAP } from './result-maps.js';
import { serve } from './serve.js';
import { firstSelect, mysqlLabel, writtenLabel } from './sql/labels.js';
import { limitRows } from './sql/limit-rows.js';
import { isName, nameOf, upper, withClause } from './sql/shape.js';
import { together } from './together.js';

/** A column of a query's result. */
export interface Output {
  readonly label: string;
  /** For a column that a star stands for, its table in lower case. */
  readonly qualifier?: string;
}

const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** One row of NULLs with the columns of a query, which the database need not run. */
const emptyRow = (query: Parts): Parts => [
  'from (select 1 as n) tybatis_one left join (select * from (',
  ...query,
  ') tybatis_all limit 0) tybatis_none on 1 = 0',
];

async function probe(call: Call, query: Parts): Promise<string[] | undefined> {
  const parts = [
    ...withClause(call.rendered as Rendered),
    'select tybatis_none.*, 1 as tybatis_row ',
    ...emptyRow(query),
  ];
  const [row] = await serve(call.composed(parts), 'columns', LABELS_MAP);
  const entries = Object.entries(row ?? {}).filter(([label]) => label !== 'tybatis_row');
  // An object puts numerals first, and a label with a dot may have been nested.
  const isFaithful = entries.length > 0 && entries.every(([label, value]) => value === null && !/^\d+$/.test(label));
  return isFaithful ? entries.map(([label]) => label) : undefined;
}

function autoMaps(call: Call): boolean {
  const maps = new Set<ResultMap | undefined>([call.resultMap]);
  for (const map of maps) {
    if (map?.autoMapping || map?.mappings.some((each) => each.isConstructorArg && each.nestedResultMap)) return true;
    for (const { nestedResultMap } of map?.mappings ?? []) maps.add(nestedResultMap?.find());
    for (const reference of map?.discriminator?.cases.values() ?? []) maps.add(reference.find());
  }
  return call.configuration.settings.autoMappingBehavior === 'FULL';
}

async function postgresLabels(call: Call): Promise<string[]> {
  const rendered = call.rendered as Rendered;
  const parts = [
    ...withClause(rendered),
    // Unlike an object's keys, these may repeat.
    `select json_object_keys(row_to_json(tybatis_row)) as ${keyLabel(0)} from (select tybatis_none.* `,
    ...emptyRow([rendered.query.body]),
    ') tybatis_row',
  ];
  const rows = (await serve(call.composed(parts), 'columns', keysMap(1))) as Cells[];
  return rows.map((row) => String(row[keyLabel(0)]?.value));
}

async function sqliteLabels(call: Call, select: Select, written: string[] | undefined): Promise<string[] | undefined> {
  // SQLite spells a column's label as its table does, but only at the top level. Only auto-mapping can tell.
  const isRespelled = select.items.some(({ alias, path, isStar }) => path && !alias && !isStar) && autoMaps(call);
  const first = isRespelled ? call.rewritten(limitRows({ offset: 0, limit: 1 })) : undefined;
  if (isRespelled && !first) return undefined;
  const [labels, rows] = await together([
    written ?? probe(call, [(call.rendered as Rendered).query.body]),
    first && serve(first, 'columns', LABELS_MAP),
  ]);
  const spellings = Object.keys(rows?.[0] ?? {});
  return labels?.map((label) => {
    // A subquery's second `id` is called `id:1`.
    const stem = label.replace(/:\d+$/, '');
    const own = !written && labels.some((other) => same(other, stem)) ? stem : label;
    return spellings.includes(own) ? own : (spellings.find((each) => same(each, own)) ?? own);
  });
}

/** What a bare star stands for on MySQL, where USING and NATURAL put the columns that they merge first. */
function merged({ sql }: Rendered, join: Join, left: Output[], right: Output[]): Output[] | undefined {
  const isNatural = sql.tokensOf({ start: join.left.end, end: join.right.start }).some((t) => upper(t) === 'NATURAL');
  const using = join.on ? [] : sql.tokensOf({ start: join.right.end, end: join.end }).slice(1).filter(isName);
  const names = isNatural ? right.map(({ label }) => label) : using.map(nameOf);
  const common = left.filter(({ label }) => names.some((name) => same(name, label)));
  if (common.length > 0 && join.type === 'right') return undefined;
  return [...common, ...[...left, ...right].filter(({ label }) => !common.some((each) => same(each.label, label)))];
}

/** MySQL allows no subquery whose labels repeat, so each table is asked by itself. */
async function mysqlOutputs(call: Call, { items, from }: Select): Promise<Output[] | undefined> {
  const rendered = call.rendered as Rendered;
  const { sql } = rendered;
  const ofTable = async (star: Parts, name: string): Promise<Output[] | undefined> => {
    const labels = await probe(call, ['select ', ...star, ' from ', from as Source]);
    return labels?.map((label) => ({ label, qualifier: name.toLowerCase() }));
  };
  const ofSource = async (source: Source): Promise<Output[] | undefined> => {
    if (source.kind === 'group') return ofSource(source.source);
    if (source.kind === 'join') {
      const [left, right] = await together([ofSource(source.left), ofSource(source.right)]);
      return left && right && merged(rendered, source, left, right);
    }
    const name = source.alias ?? (source.kind === 'table' ? source.name : undefined);
    return name && ofTable([name, '.*'], name.value);
  };
  const lists = await together(
    items.map((item) => {
      if (!item.isStar) return [{ label: mysqlLabel(sql, item) }];
      const table = item.path?.at(-1);
      return from && (table ? ofTable([item], table.value) : ofSource(from));
    }),
  );
  return lists.includes(undefined) ? undefined : (lists as Output[][]).flat();
}

/** Every column of the call's result, in order. The database is asked only for what the SQL does not tell. */
export async function outputsOf(call: Call): Promise<Output[] | undefined> {
  const { sql, query } = call.rendered as Rendered;
  const select = firstSelect(query);
  if (!select) return undefined;
  if (sql.syntax.name === 'mysql') return mysqlOutputs(call, select);
  const each = select.items.map((item) => writtenLabel(sql, item));
  const written = each.includes(undefined) ? undefined : (each as string[]);
  const labels =
    sql.syntax.name === 'sqlite'
      ? await sqliteLabels(call, select, written)
      : (written ?? (await postgresLabels(call)));
  return labels?.map((label) => ({ label }));
}
