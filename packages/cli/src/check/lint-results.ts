import type { MappedStatement, ResultMapping } from '@tybatis/core';
import { type Query, readSql, type SqlSyntax } from '@tybatis/sql';
import { SPLICED } from '../branches/stand-in.js';
import type { Fault } from './finding.js';

type ResultMap = MappedStatement['resultMaps'][number];

const MOST_NAMED = 6;
/** As in `distinct(name)`, which is still labelled `name`. */
const IN_PARENTHESES = /^\(\s*(?:\w+\.)*(\w+)\s*\)$/;

const joinedMap = ({ nestedResultMap, resultSet }: ResultMapping): ResultMap | undefined =>
  resultSet === undefined ? nestedResultMap?.find() : undefined;

/** The lower-case labels of a select's columns; undefined where a star or a `${}` hides some. */
function labelsOf(sql: string, syntax: SqlSyntax): string[] | undefined {
  const [statement, another] = readSql(sql, syntax).statements;
  let term: Query['terms'][number] | undefined = statement?.kind === 'query' && !another ? statement : undefined;
  while (term?.kind === 'query') term = term.terms[0];
  if (term?.kind !== 'select') return undefined;
  const labels = term.items.map(({ alias, path, start, end, isStar }) => {
    if (isStar) return undefined;
    return (alias?.value ?? path?.at(-1)?.value ?? sql.slice(start, end).replace(IN_PARENTHESES, '$1')).toLowerCase();
  });
  if (labels.some((label) => label === undefined || label.includes(SPLICED))) return undefined;
  // PostgreSQL labels `count(*)` as `count`.
  return (labels as string[]).flatMap((label) => [label, label.replace(/\s*(?:\(|::).*/s, '')]);
}

/** A nested map none of whose columns is selected has been left out on purpose, so it adds nothing. */
function unselected(map: ResultMap, prefix: string, labels: ReadonlySet<string>, path: readonly ResultMap[]): string[] {
  const own = map.mappings
    .filter(({ nestedResultMap, resultSet }) => !nestedResultMap && resultSet === undefined)
    .flatMap(({ column, composites }) => composites?.map((each) => each.column) ?? column ?? [])
    .concat(map.discriminator?.column ?? [])
    .filter(Boolean)
    .map((column) => prefix + column);
  const missing = own.filter((column) => !labels.has(column.toLowerCase()));
  if (path.length > 0 && missing.length === own.length) return [];
  const nested = map.mappings.flatMap((mapping) => {
    const child = joinedMap(mapping);
    if (!child || (!mapping.columnPrefix && (child === map || path.includes(child)))) return [];
    return unselected(child, prefix + (mapping.columnPrefix ?? ''), labels, [...path, map]);
  });
  return [...missing, ...nested];
}

/** Finds the mapped columns that none of a statement's renderings selects. */
export function lintColumns(statement: MappedStatement, sqls: readonly string[], syntax: SqlSyntax): Fault[] {
  const [map] = statement.resultMaps;
  if (!map?.mappings.length || statement.sqlCommandType !== 'SELECT' || sqls.length === 0) return [];
  const lists = sqls.map((sql) => labelsOf(sql, syntax));
  if (lists.includes(undefined)) return [];
  const missing = [...new Set(unselected(map, '', new Set(lists.flat() as string[]), []))];
  if (missing.length === 0) return [];
  const more = missing.length > MOST_NAMED ? ` and ${missing.length - MOST_NAMED} more` : '';
  const message = `${map.id.slice(map.id.lastIndexOf('.') + 1)} maps columns that are not selected: ${missing.slice(0, MOST_NAMED).join(', ')}${more}.`;
  return [{ rule: 'unselected-column', location: statement.location, message }];
}

/** Finds joined collections whose rows, or whose owner's rows, have no `<id>` to tell them apart. */
export function lintIds(statement: MappedStatement): Fault[] {
  const faults: Fault[] = [];
  // A plain value, such as a string, is its own identity.
  const isValue = ({ mappings }: ResultMap): boolean =>
    mappings.length === 1 && !mappings[0]?.property && !mappings[0]?.isConstructorArg;
  const lacksId = (map: ResultMap): boolean => !isValue(map) && !map.mappings.some(({ isId }) => isId);
  const maps = new Set(statement.resultMaps);
  for (const map of maps) {
    for (const reference of map.discriminator?.cases.values() ?? []) maps.add(reference.find() ?? map);
    for (const mapping of map.mappings) {
      const child = joinedMap(mapping);
      if (child) maps.add(child);
      if (!child || !mapping.collection) continue;
      const lacking = [lacksId(map) && 'its owner', lacksId(child) && 'its items'].filter(Boolean).join(' or ');
      if (!lacking) continue;
      const message = `The joined collection '${mapping.property}' has no <id> for ${lacking}, so rows with equal values become one object.`;
      faults.push({
        rule: 'missing-id',
        location: mapping.location ?? map.location,
        message,
        identity: mapping.property,
      });
    }
  }
  return faults;
}
