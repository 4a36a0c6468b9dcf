import type { LanguageDriver, SelectKeyDefinition, StatementDefinition, StatementKind } from '@tybatis/core';
import { flag, integer, oneOf, required } from '../document/attributes.js';
import { childrenOf, type XmlElement } from '../document/xml-element.js';
import type { TypeOf } from './resolve-names.js';

export function readStatement(element: XmlElement, typeOf: TypeOf): StatementDefinition {
  const { attributes } = element;
  oneOf(element, 'resultSetType', ['FORWARD_ONLY', 'SCROLL_INSENSITIVE', 'SCROLL_SENSITIVE', 'DEFAULT']);
  return {
    id: required(element, 'id'),
    kind: element.name as StatementKind,
    selectKeys: childrenOf(element, 'selectKey').map((child) => readSelectKey(child, typeOf)),
    parameterType: typeOf(element, 'parameterType'),
    parameterMap: attributes.parameterMap,
    resultMap: attributes.resultMap,
    resultSets: attributes.resultSets,
    resultOrdered: flag(element, 'resultOrdered'),
    fetchSize: integer(element, 'fetchSize'),
    timeout: integer(element, 'timeout'),
    flushCache: flag(element, 'flushCache'),
    useCache: flag(element, 'useCache'),
    affectData: flag(element, 'affectData'),
    tables: attributes.tables,
    useGeneratedKeys: flag(element, 'useGeneratedKeys'),
    lang: typeOf<LanguageDriver>(element, 'lang'),
    ...readCommon(element, typeOf),
  };
}

function readSelectKey(element: XmlElement, typeOf: TypeOf): SelectKeyDefinition {
  return { order: oneOf(element, 'order', ['BEFORE', 'AFTER']), ...readCommon(element, typeOf) };
}

function readCommon(element: XmlElement, typeOf: TypeOf) {
  const { keyProperty, keyColumn, databaseId } = element.attributes;
  return {
    sql: element.children.filter((child) => !('name' in child && child.name === 'selectKey')),
    resultType: typeOf(element, 'resultType'),
    statementType: oneOf(element, 'statementType', ['STATEMENT', 'PREPARED', 'CALLABLE']),
    keyProperty,
    keyColumn,
    databaseId,
    location: element.location,
  };
}
