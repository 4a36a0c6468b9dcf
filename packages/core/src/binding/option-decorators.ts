import type { SelectKeyDefinition, StatementOptions } from '../model/definitions.js';
import type { ResultMap as ResultMapModel } from '../model/result-map.js';
import type { ResultMapDefinition, ResultMappingDefinition } from '../model/result-map-definition.js';
import type { TypeSpec } from '../model/type-handler.js';
import { type MemberDecorator, memberDecorator, type Returning } from './member-decorator.js';

/** Names the method's arguments, in order, for `#{}` and expressions. An array gives one argument several names. */
export function Param(...names: (string | readonly string[])[]): MemberDecorator {
  return memberDecorator((model) => {
    model.names = names;
  });
}

/** Runs the statement with this full id, in place of the one with the method's name. */
export function StatementId(id: string): MemberDecorator {
  return memberDecorator((model) => {
    model.statementId = id;
  });
}

/** Makes a `@Select` give a `Map` of the results by this property. */
export function MapKey(
  property: string,
): MemberDecorator<Returning<Promise<ReadonlyMap<unknown, unknown>>, never, '@MapKey gives a Map'>> {
  return memberDecorator((model) => {
    model.mapKey = property;
  });
}

/** The attributes that the statement would have in XML. */
export function Options(options: StatementOptions): MemberDecorator {
  return memberDecorator((model) => {
    model.options = { ...model.options, ...options };
  });
}

export function ResultType(type: TypeSpec): MemberDecorator {
  return Options({ resultType: type });
}

/** The model of a `<resultMap>`. It shares its name with the decorator, as in MyBatis. */
export type ResultMap = ResultMapModel;

/** Names a result map of XML or of `@Results`; several, for several result sets. */
export function ResultMap(...ids: string[]): MemberDecorator {
  return Options({ resultMap: ids.join() });
}

/** The statement's result map: its mappings, or all of it. With an `id`, others can use it too. */
export function Results(results: readonly ResultMappingDefinition[] | Partial<ResultMapDefinition>): MemberDecorator {
  return memberDecorator((model) => {
    model.results = Array.isArray(results) ? { mappings: results } : (results as Partial<ResultMapDefinition>);
  });
}

export function SelectKey(selectKey: SelectKeyDefinition): MemberDecorator {
  return memberDecorator((model) => {
    model.selectKeys.push(selectKey);
  });
}
