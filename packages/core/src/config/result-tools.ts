import type { Column } from '../driver/result-set.js';
import type { ResultMap } from '../model/result-map.js';
import type { TypeHandler } from '../model/type-handler.js';
import { type Conversion, type OutlinedResult, outline, type ResultOutline } from '../results/outline-result.js';
import { convertedKind } from '../types/column-reader.js';
import { AssembledConfiguration, type Configuration } from './configuration.js';

/** For tools: the conversion that a handler or a jdbcType asks of a column. */
export function conversionOf(
  configuration: Configuration,
  column: Column,
  { typeHandler, jdbcType }: { readonly typeHandler?: TypeHandler; readonly jdbcType?: string },
): Conversion {
  return convertedKind(column, { handler: typeHandler, jdbcType }, AssembledConfiguration.typesOf(configuration));
}

/** For tools: plans a result as a call would, with no rows. */
export function outlineResult(
  configuration: Configuration,
  resultMap: ResultMap,
  result: OutlinedResult,
): ResultOutline {
  return outline(resultMap, result, AssembledConfiguration.typesOf(configuration));
}
