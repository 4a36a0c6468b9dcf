import type { Statement, StatementResult } from '../driver/connection.js';
import type { Column } from '../driver/result-set.js';
import { ParameterError } from '../errors/usage-errors.js';
import { isOutput } from '../model/bound-sql.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { inStatement } from '../model/mapped-statement.js';
import { isScalar } from '../model/parameter.js';
import { writeToParameter } from '../model/parameter-snapshot.js';
import type { ResultMap } from '../model/result-map.js';
import { accessTo, pathSegments, readPath } from '../support/property-path.js';
import { columnReader, readValue } from '../types/column-reader.js';
import type { TypeRegistry } from '../types/type-registry.js';
import { type Builder, naming } from './builder.js';
import type { Call } from './call.js';
import { unwritable } from './keys/key-targets.js';
import type { Step } from './steps.js';
/** Refuses a call whose OUT values would have nowhere to go, before the procedure runs. */
export function checkOutputs({ boundSql, parameterObject, mappedStatement }: Call, statement: Statement): Statement {
  for (const { property } of boundSql.parameterMappings.filter(isOutput)) {
    if (isScalar(parameterObject))
      throw inStatement(
        new ParameterError(`The OUT parameter '${property}' needs an object to go into.`),
        mappedStatement,
      );
    if (accessTo(parameterObject as object, pathSegments(property)) === 'refused')
      throw inStatement(unwritable(property), mappedStatement);
  }
  return statement;
}

/** The step that puts a procedure's OUT and INOUT values in the call's parameter. */
export function outputWriter(
  types: TypeRegistry,
  builder: Builder,
  resultMapFor: (statement: MappedStatement, id: string) => ResultMap,
): Step<StatementResult, StatementResult> {
  async function write(call: Call, result: StatementResult): Promise<StatementResult> {
    const { mappedStatement } = call;
    const owner = call.parameterObject as object;
    for (const [i, mapping] of call.boundSql.parameterMappings.filter(isOutput).entries()) {
      const resultSet = result.outValues?.[i];
      if (!resultSet) continue;
      const path = pathSegments(mapping.property);
      const { field, makers } = types.fields.at(owner, path);
      const id = mapping.resultMap;
      if (mapping.jdbcType === 'CURSOR' || id !== undefined) {
        const resultMap =
          id === undefined ? (mappedStatement.resultMaps[0] as ResultMap) : resultMapFor(mappedStatement, id);
        writeToParameter(owner, path, await builder.buildOther(call, resultMap, resultSet), makers);
        continue;
      }
      const handler =
        mapping.typeHandler ?? field?.handler(mapping.jdbcType) ?? types.forInitialValue(readPath(owner, path));
      const read = columnReader(resultSet.columns[0] as Column, { handler, jdbcType: mapping.jdbcType }, types);
      const value = readValue(resultSet.rows[0]?.[0] ?? null, read);
      if (value !== null || !field?.isPrimitive) writeToParameter(owner, path, value, makers);
    }
    return result;
  }
  return (call, result) => naming(call, write(call, result));
}
