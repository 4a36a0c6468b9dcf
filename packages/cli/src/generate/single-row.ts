import { isJoined, type MappedStatement } from '@tybatis/core';
import type { Query, Select, Span } from '@tybatis/sql';
import { SPLICED } from '../branches/stand-in.js';
import { type Evidence, FixedRows, type RelationColumn } from './fixed-rows.js';
import { type Call, callsIn, pathOf, shapeOf } from './token-lists.js';

/** How many results a select is proved to give. `exactly-one` does not say that the result is not null. */
export type RowCount = 'many' | 'at-most-one' | 'exactly-one';

export interface QueryEvidence extends Evidence {
  /** The functions that make several rows of one, in lower case. */
  readonly setReturning: ReadonlySet<string>;
}

type ResultMap = MappedStatement['resultMaps'][number];

/** Each database's own: elsewhere, the same name may be a plain function of the user's. */
const AGGREGATES: Readonly<Record<string, RegExp>> = {
  sqlite: /^(?:count|sum|avg|min|max|total|group_concat|string_agg|jsonb?_group_(?:array|object))$/,
  mysql:
    /^(?:count|sum|avg|min|max|group_concat|json_(?:array|object)agg|bit_(?:and|or|xor)|std|variance|(?:stddev|var)_(?:pop|samp)|stddev)$/,
  postgres:
    /^(?:count|sum|avg|min|max|(?:string|array|jsonb?|jsonb?_object)_agg|(?:bool|bit)_(?:and|or)|every|variance|(?:stddev|var)_(?:pop|samp)|stddev|percentile_(?:cont|disc))$/,
};
const OFFSET = String.raw`offset (?:\w+|\?)(?: rows?)?`;
const LIMIT_ONE = new RegExp(
  String.raw`^(?:${OFFSET} )?(?:limit (?:(?:\d+|\?) , )?[01]|fetch (?:first|next) (?:[01] )?rows? only)(?: ${OFFSET})?$`,
);

export function weakest(a: RowCount, b: RowCount): RowCount {
  return a === b ? a : a === 'many' || b === 'many' ? 'many' : 'at-most-one';
}

function callsAmong(spans: readonly (Span | undefined)[], { structure }: Evidence): Call[] {
  return spans.flatMap((span) => (span ? callsIn(structure.tokensOf(span)) : []));
}

function isAggregated({ items, having }: Select, evidence: Evidence): boolean {
  const aggregates = AGGREGATES[evidence.structure.syntax.name];
  return callsAmong([...items, having], evidence).some(({ name, args, isWindow, isQualified }) => {
    // SQLite's min and max of several arguments are plain functions.
    const isScalar = /^(?:min|max)$/.test(name) && args.length > 1;
    return aggregates?.test(name) && !isWindow && !isQualified && !isScalar;
  });
}

/** Whether the select's own clauses can make more rows than its sources give. */
function addsRows(select: Select, { orderBy }: Query, evidence: QueryEvidence): boolean {
  const { items, distinct, groupBy, window } = select;
  const grouping = groupBy ? evidence.structure.textOf(groupBy) : '';
  return (
    /\b(?:rollup|cube|grouping)\b/i.test(grouping) ||
    callsAmong([...items, distinct, groupBy, window, orderBy], evidence).some(({ name }) =>
      evidence.setReturning.has(name),
    )
  );
}

const isConstant = (found: RelationColumn | undefined, rows: FixedRows): boolean =>
  found !== undefined && rows.isFixed(found.relation) && !found.relation.isOptional;

function hasOneGroup({ groupBy, items }: Select, rows: FixedRows, { structure }: Evidence): boolean {
  const aliases = items.map(({ alias }) => alias?.value.toLowerCase());
  const isFixed = (span: Span): boolean => {
    const tokens = structure.tokensOf(span);
    const mayBeAlias = tokens.length === 1 && aliases.includes(shapeOf(tokens).replace(/^["`[]|["`\]]$/g, ''));
    return !mayBeAlias && isConstant(rows.find(tokens), rows);
  };
  return groupBy?.items.every(isFixed) === true;
}

/** The column that a result map reads under this label: the first to have it. */
function labelled(
  label: string,
  { items }: Select,
  rows: FixedRows,
  { structure }: Evidence,
): RelationColumn | undefined {
  const isLabel = (name = ''): boolean => name.toUpperCase() === label.toUpperCase();
  for (const { expression, alias, path, isStar } of items) {
    const tokens = structure.tokensOf(expression);
    if (!isStar) {
      // The database names an expression that has no alias.
      if ((!alias && !path) || isLabel((alias ?? path?.at(-1))?.value)) return rows.find(tokens);
      continue;
    }
    const relations = rows.named(pathOf(tokens.slice(0, -2))?.at(-1));
    if (relations.length === 0 || relations.some(({ table }) => !table)) return undefined;
    const [found, rival] = relations.flatMap((relation) =>
      (relation.table?.columns ?? []).filter(({ name }) => isLabel(name)).map((column) => ({ relation, column })),
    );
    if (found) return rival ? undefined : found;
  }
  return undefined;
}

/** Whether all rows have the same `<id>`s, and so make one result. */
function foldsIntoOne(resultMap: ResultMap, select: Select, rows: FixedRows, evidence: Evidence): boolean {
  const { mappings, discriminator } = resultMap;
  if (discriminator || !isJoined(resultMap)) return false;
  const hasConstructor = mappings.some(({ isConstructorArg }) => isConstructorArg);
  const ids = mappings
    .filter(({ isId }) => isId)
    .map((mapping) => ({ mapping, found: labelled(mapping.column ?? '', select, rows, evidence) }));
  // Rows whose ids are NULL, or that make no object, are each a result.
  const makesObject = ({ mapping, found }: (typeof ids)[number]): boolean =>
    found?.column.isNullable === false && (hasConstructor ? mapping.isConstructorArg : mapping.property !== undefined);
  return ids.every(({ found }) => isConstant(found, rows)) && ids.some(makesObject);
}

function countOf(query: Query, evidence: QueryEvidence, resultMap?: ResultMap): RowCount {
  const { structure } = evidence;
  const { terms, limit, orderBy, body } = query;
  const [select, other] = terms;
  if (select?.kind !== 'select' || other) return 'many';
  const isLimited = limit !== undefined && LIMIT_ONE.test(shapeOf(structure.tokensOf(limit)));
  if (isLimited) return 'at-most-one';
  // Once ORDER BY has begun, a `${}` can add no rows.
  if (structure.textOf({ start: query.start, end: body.end }).includes(SPLICED)) return 'many';
  if (addsRows(select, query, evidence)) return 'many';

  const { from, where, groupBy, having } = select;
  const mayBeCut = limit || having || (orderBy && structure.textOf(orderBy).includes(SPLICED));
  if (!groupBy && (isAggregated(select, evidence) || (!from && !where)))
    return mayBeCut ? 'at-most-one' : 'exactly-one';
  const rows = new FixedRows(select, evidence);
  const isOne =
    rows.relations.every((each) => rows.isFixed(each) || (each.query && countOf(each.query, evidence) !== 'many')) ||
    hasOneGroup(select, rows, evidence) ||
    (resultMap && foldsIntoOne(resultMap, select, rows, evidence));
  return isOne ? 'at-most-one' : 'many';
}

/** What the SQL and the unique keys prove of one text's results. In doubt, they are many. */
export function rowCountOf(evidence: QueryEvidence, resultMap: ResultMap | undefined): RowCount {
  const [query, second] = evidence.structure.statements;
  return query?.kind === 'query' && !second ? countOf(query, evidence, resultMap) : 'many';
}
