import type { CacheDefinition, Configuration, MapperDefinition, ParameterMapDefinition } from '@tybatis/core';
import { flag, integer, oneOf, propertiesOf, required } from '../document/attributes.js';
import { mapperGrammar } from '../document/grammar.js';
import { parseXml } from '../document/parse-xml.js';
import { childrenOf, type XmlElement } from '../document/xml-element.js';
import type { Source } from '../resources/source.js';
import { readConversion, readResultMap } from './read-result-map.js';
import { readStatement } from './read-statement.js';
import { resolveNames, type TypeOf } from './resolve-names.js';

const STATEMENTS = new Set(['select', 'insert', 'update', 'delete']);

/** The text of a mapper file as a definition. */
export async function readMapper(
  text: string,
  file: string,
  configuration: Configuration,
  source: Source,
): Promise<MapperDefinition> {
  const root = parseXml(text, { file, line: 1 }, mapperGrammar);
  const typeOf = await resolveNames(root, configuration, source);
  const [cache, cacheRef] = ['cache', 'cache-ref'].map((name) => {
    const [first, second] = childrenOf(root, name);
    if (second) configuration.logger.warn({}, `Only the first <${name}> counts (at ${file}:${second.location.line})`);
    return first;
  });
  return {
    namespace: required(root, 'namespace'),
    statements: childrenOf(root)
      .filter((child) => STATEMENTS.has(child.name))
      .map((child) => readStatement(child, typeOf)),
    resultMaps: childrenOf(root, 'resultMap').map((child) => readResultMap(child, typeOf)),
    fragments: childrenOf(root, 'sql').map((child) => ({
      id: required(child, 'id'),
      sql: child.children,
      databaseId: child.attributes.databaseId,
      location: child.location,
    })),
    parameterMaps: childrenOf(root, 'parameterMap').map((child) => readParameterMap(child, typeOf)),
    cache: cache && readCache(cache, typeOf),
    cacheRef: cacheRef && { namespace: required(cacheRef, 'namespace'), location: cacheRef.location },
    location: root.location,
  };
}

function readParameterMap(element: XmlElement, typeOf: TypeOf): ParameterMapDefinition {
  return {
    id: required(element, 'id'),
    parameters: childrenOf(element).map((child) => ({
      property: required(child, 'property'),
      mode: oneOf(child, 'mode', ['IN', 'OUT', 'INOUT']),
      resultMap: child.attributes.resultMap,
      numericScale: integer(child, 'numericScale') ?? integer(child, 'scale'),
      location: child.location,
      ...readConversion(child, typeOf),
    })),
    location: element.location,
  };
}

function readCache(element: XmlElement, typeOf: TypeOf): CacheDefinition {
  return {
    type: typeOf(element, 'type'),
    eviction: element.attributes.eviction,
    flushInterval: integer(element, 'flushInterval'),
    size: integer(element, 'size'),
    readOnly: flag(element, 'readOnly'),
    blocking: flag(element, 'blocking'),
    properties: propertiesOf(element),
    location: element.location,
  };
}
