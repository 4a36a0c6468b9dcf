import type { ResultSet, Row } from '../driver/result-set.js';
import { ResultMappingError } from '../errors/usage-errors.js';
import type { ResultMap, ResultMapping } from '../model/result-map.js';
import { valueKey } from '../support/value-key.js';
import { attach, type PendingLink } from './assembly.js';
import type { RowMapperCache } from './row-mapper-cache.js';

/** Builds the results of some rows, and adds their own links to the list. */
export type BuildRows = (resultMap: ResultMap, resultSet: ResultSet) => Promise<unknown[]>;

/** As in MyBatis, keys of two result sets match by their text, since one may be an INT and the other a DECIMAL. */
function keyOf(row: Row, indexes: readonly number[]): string | undefined {
  const values = indexes.map((index) => row[index]);
  if (values.length > 0 && values.every((value) => value === null)) return undefined;
  return valueKey(values.map((value) => (typeof value === 'object' ? value : String(value))));
}

/** Fills the properties that `resultSet="name"` points at this result set. */
export async function fillFromResultSet(
  name: string,
  { columns, rows }: ResultSet,
  links: readonly PendingLink[],
  mappers: RowMapperCache,
  build: BuildRows,
): Promise<void> {
  const byMapping = new Map<ResultMapping, PendingLink[]>();
  for (const link of links.filter(({ plan }) => plan.mapping.resultSet === name)) {
    const { mapping } = link.plan;
    if (!byMapping.get(mapping)?.push(link)) byMapping.set(mapping, [link]);
  }
  for (const [{ nestedResultMap, foreignColumns, property, location }, waiting] of byMapping) {
    if (!nestedResultMap)
      throw new ResultMappingError(`'${property}' needs a resultMap for its resultSet.`, { location });
    const resultMap = nestedResultMap.get();
    const indexes = foreignColumns.map((label) => mappers.get(resultMap, columns).columns.require(label, location));
    const rowsByKey = new Map<string | undefined, Row[]>();
    for (const row of rows) {
      const key = keyOf(row, indexes);
      if (key !== undefined && !rowsByKey.get(key)?.push(row)) rowsByKey.set(key, [row]);
    }

    const built = new Map<string | undefined, unknown[]>();
    for (const { plan, owner, row } of waiting) {
      const key = keyOf(
        row,
        plan.cells.map(({ index }) => index),
      );
      if (!built.has(key)) built.set(key, await build(resultMap, { columns, rows: rowsByKey.get(key) ?? [] }));
      for (const child of built.get(key) ?? []) if (child !== null) attach(owner, plan, child);
    }
  }
}
