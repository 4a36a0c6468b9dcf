import type {
  DiscriminatorDefinition,
  ResultMapBody,
  ResultMapDefinition,
  ResultMappingDefinition,
  TypeHandler,
} from '@tybatis/core';
import { flag, jdbcTypeOf, oneOf, required } from '../document/attributes.js';
import { childOf, childrenOf, type XmlElement } from '../document/xml-element.js';
import type { TypeOf } from './resolve-names.js';

export function readResultMap(element: XmlElement, typeOf: TypeOf): ResultMapDefinition {
  return { id: required(element, 'id'), extends: element.attributes.extends, ...readBody(element, typeOf, 'type') };
}

/** The attributes that say how a value is converted. */
export function readConversion(element: XmlElement, typeOf: TypeOf) {
  return {
    javaType: typeOf(element, 'javaType'),
    jdbcType: jdbcTypeOf(element),
    typeHandler: typeOf<TypeHandler>(element, 'typeHandler'),
  };
}

function readBody(element: XmlElement, typeOf: TypeOf, typeAttribute?: string): ResultMapBody {
  const discriminator = childOf(element, 'discriminator');
  const mappings = childrenOf(element)
    .filter((child) => child !== discriminator)
    .flatMap((child) => (child.name === 'constructor' ? childrenOf(child) : child));
  return {
    type: typeAttribute && typeOf(element, typeAttribute),
    autoMapping: flag(element, 'autoMapping'),
    mappings: mappings.map((mapping) => readMapping(mapping, typeOf)),
    discriminator: discriminator && readDiscriminator(discriminator, typeOf),
    location: element.location,
  };
}

function readMapping(element: XmlElement, typeOf: TypeOf): ResultMappingDefinition {
  const { attributes } = element;
  const kind = element.name as ResultMappingDefinition['kind'];
  const isWrittenInPlace = (kind === 'association' || kind === 'collection') && attributes.select === undefined;
  return {
    kind,
    property: attributes.property ?? attributes.name,
    column: attributes.column,
    ofType: typeOf(element, 'ofType'),
    select: attributes.select,
    fetchType: oneOf(element, 'fetchType', ['lazy', 'eager']),
    resultMap: attributes.resultMap ?? (isWrittenInPlace ? readBody(element, typeOf) : undefined),
    columnPrefix: attributes.columnPrefix,
    notNullColumn: attributes.notNullColumn,
    resultSet: attributes.resultSet,
    foreignColumn: attributes.foreignColumn,
    location: element.location,
    ...readConversion(element, typeOf),
  };
}

function readDiscriminator(element: XmlElement, typeOf: TypeOf): DiscriminatorDefinition {
  return {
    column: required(element, 'column'),
    cases: childrenOf(element).map((child) => ({
      value: child.attributes.value ?? '',
      resultMap: child.attributes.resultMap ?? readBody(child, typeOf, 'resultType'),
    })),
    location: element.location,
    ...readConversion(element, typeOf),
  };
}
