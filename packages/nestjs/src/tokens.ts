import { Inject } from '@nestjs/common';
import { ConfigurationError, type MapperClass, mapperNamespace, SqlSessionFactory } from '@tybatis/core';

export const DEFAULT_NAME = 'default';

/** Symbols, since two mappers can share both a name and a namespace. */
const mapperTokens = new WeakMap<MapperClass, Map<string, symbol>>();

/** The token of a data source's factory, for `app.get`, `inject` and `overrideProvider`. */
export function getFactoryToken(dataSource = DEFAULT_NAME): typeof SqlSessionFactory | string {
  return dataSource === DEFAULT_NAME ? SqlSessionFactory : `SqlSessionFactory of the data source '${dataSource}'`;
}

/** The token of a mapper, for `app.get`, `inject` and `overrideProvider`. */
export function getMapperToken<T extends object>(
  mapper: MapperClass<T>,
  dataSource = DEFAULT_NAME,
): MapperClass<T> | symbol {
  if (mapperNamespace(mapper) === undefined) {
    const advice = mapper ? 'Make it one with @Mapper or defineMapper.' : 'Look for an import cycle.';
    throw new ConfigurationError(`${mapper?.name ?? String(mapper)} is not a mapper. ${advice}`);
  }
  if (dataSource === DEFAULT_NAME) return mapper;
  const tokens = mapperTokens.get(mapper) ?? new Map<string, symbol>();
  const token = tokens.get(dataSource) ?? Symbol(`${mapper.name} of the data source '${dataSource}'`);
  mapperTokens.set(mapper, tokens.set(dataSource, token));
  return token;
}

export function InjectFactory(dataSource?: string): PropertyDecorator & ParameterDecorator {
  return Inject(getFactoryToken(dataSource));
}

/** For a mapper from `defineMapper`, or of a named data source. Any other is injected by its type alone. */
export function InjectMapper(mapper: MapperClass, dataSource?: string): PropertyDecorator & ParameterDecorator {
  return Inject(getMapperToken(mapper, dataSource));
}
