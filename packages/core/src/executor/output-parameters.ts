import type { Column, ResultSet } from '../driver/result-set.js';
import { ParameterError } from '../errors/usage-errors.js';
import { referredId } from '../linking/id-table.js';
import type { ParameterMapping } from '../mapping/bound-sql.js';
import type { ResultMap } from '../mapping/result-map.js';
import type { PendingLink } from '../results/assembly.js';
import { isScalar } from '../scripting/parameter-scope.js';
import { pathSegments, readPath, writePath } from '../support/property-path.js';
import { columnReader, readValue } from '../types/column-reader.js';
import { buildingInto, EVERYTHING, naming, withSelects } from './build-results.js';
import type { Call } from './call.js';

export function isOutput({ mode }: ParameterMapping): boolean {
  return mode === 'OUT' || mode === 'INOUT';
}

function cursorRows(call: Call, { resultMap: id }: ParameterMapping, resultSet: ResultSet): Promise<unknown[]> {
  const { namespace, resultMaps, location } = call.mappedStatement;
  const { catalog } = call.executor.runtime.mappers;
  const resultMap =
    id === undefined ? (resultMaps[0] as ResultMap) : catalog.resultMaps.get(referredId(namespace, id), location);
  const links: PendingLink[] = [];
  return withSelects(call, links, buildingInto(call, links, EVERYTHING)(resultMap, resultSet));
}

async function write(call: Call, outValues: readonly ResultSet[]): Promise<void> {
  const { types } = call.executor.runtime;
  const owner = call.parameterObject as object;
  for (const [i, mapping] of call.boundSql.parameterMappings.filter(isOutput).entries()) {
    const resultSet = outValues[i];
    if (!resultSet) continue;
    if (isScalar(owner))
      throw new ParameterError(`The OUT parameter '${mapping.property}' needs an object to go into.`);
    const path = pathSegments(mapping.property);
    if (mapping.jdbcType === 'CURSOR' || mapping.resultMap !== undefined) {
      writePath(owner, path, await cursorRows(call, mapping, resultSet));
      continue;
    }
    const handler = mapping.typeHandler ?? types.forInitialValue(readPath(owner, path));
    const read = columnReader(resultSet.columns[0] as Column, { handler, jdbcType: mapping.jdbcType }, types);
    const value = resultSet.rows[0]?.[0] ?? null;
    writePath(owner, path, readValue(value, read));
  }
}

/** Puts a procedure's OUT and INOUT values in the call's parameter. */
export function writeOutputParameters(call: Call, outValues: readonly ResultSet[]): Promise<void> {
  return naming(call, write(call, outValues));
}
