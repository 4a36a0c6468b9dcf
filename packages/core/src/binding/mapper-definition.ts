import { type SourceLocation, withContext } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { MapperClass, MapperDefinition, StatementDefinition } from '../model/definitions.js';
import type { ResultMapDefinition } from '../model/result-map-definition.js';
import { splitList } from '../support/split-list.js';
import type { TypeRegistry } from '../types/type-registry.js';
import { classModelOf } from './mapper-decorators.js';
import type { InlineStatement, MethodModel } from './method-model.js';
import { resolveProvider } from './sql-provider.js';

export interface DefinitionTools {
  readonly types: TypeRegistry;
  readonly databaseId: string | undefined;
  /** The full id of a result map that the mapper or one of its ancestors has, else the id as it is. */
  findResultMap(id: string): string;
}

function sqlOf(
  { sql }: InlineStatement,
  name: string,
  statementId: string,
  tools: DefinitionTools,
): StatementDefinition['sql'] {
  if (typeof sql === 'string' || Array.isArray(sql)) return sql;
  const provide = resolveProvider(sql as Exclude<typeof sql, readonly unknown[]>, name, tools.types);
  const context = { statementId, databaseId: tools.databaseId };
  return (parameter) => provide(parameter as never, context);
}

function checkMethod(name: string, model: MethodModel, location: SourceLocation | undefined): void {
  const fail = (cause: string): never => {
    throw new ConfigurationError(`The method '${name}' ${cause}`, { location });
  };
  if (name === 'then') fail('would make the mapper look like a promise. Rename it.');
  if (!model.implement) fail('needs one of @Select, @SelectOne, @SelectCursor, @Insert, @Update, @Delete and @Flush.');
  if (model.statementId !== undefined && model.statements.length > 0) fail('has both SQL and a @StatementId.');
  if (model.statements.length === 0 && (model.options || model.results || model.selectKeys.length > 0)) {
    fail('has its SQL in XML, so its options, results and keys belong there too.');
  }
}

/** The statements and result maps that a class's decorators hold, as a mapper file would give them. */
export function definitionOf(
  type: MapperClass,
  methods: ReadonlyMap<string, MethodModel>,
  tools: DefinitionTools,
): MapperDefinition {
  const { namespace = '', location: classLocation, cache, cacheRef } = classModelOf(type);
  const statements: StatementDefinition[] = [];
  const resultMaps: ResultMapDefinition[] = [];

  for (const [name, model] of methods) {
    const { results, selectKeys, location = classLocation } = model;
    checkMethod(name, model, location);
    const ownMapId = results?.id ?? `${name}-results`;
    if (results) {
      const resultType = model.options?.resultType ?? model.statements[0]?.resultType;
      resultMaps.push({ type: resultType, location, ...results, id: ownMapId });
    }
    for (const statement of model.statements) {
      const statementId = `${namespace}.${name}`;
      const options = { ...model.options, ...statement };
      const resultMap = results ? ownMapId : splitList(options.resultMap).map(tools.findResultMap).join();
      try {
        statements.push({
          ...options,
          id: name,
          sql: sqlOf(statement, name, statementId, tools),
          resultMap,
          selectKeys,
        });
      } catch (error) {
        throw withContext(error, { statementId, location });
      }
    }
  }
  const reference = cacheRef === undefined ? undefined : { namespace: cacheRef, location: classLocation };
  return { namespace, statements, resultMaps, cache, cacheRef: reference, location: classLocation };
}
